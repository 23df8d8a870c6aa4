"""Parse, run one command, print its result, and exit with its status."""

import argparse
import contextlib
import gc
import json
import os
import sys
import traceback
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from railopt.cli.terminal import logging_to_stderr
from railopt.core import registry
from railopt.core.errors import InputError, SolverFault
from railopt.core.supervision import solver_left_behind
from railopt.core.tables import SHOWN_ROWS, printable

# The commands of a first visit come first in the help; the rest follow by name.
_FIRST = ("demo", "solve", "check", "compare", "convert", "report", "solvers", "schema", "example")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\nSee `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="railopt",
        description="Plan railways and transit, and check every answer. Try `railopt demo`.",
    )
    parser.add_argument("--version", action="version", version=f"railopt {version('railopt')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    commands = registry.commands()
    for name in dict.fromkeys([*filter(commands.__contains__, _FIRST), *sorted(commands)]):
        command = commands[name]
        own = subparsers.add_parser(name, help=command.summary, description=command.summary)
        try:
            command.configure(own)
            own.add_argument("--json", action="store_true", help="print one JSON document instead")
            own.add_argument("--all", action="store_true", help="print every row of each table")
            own.set_defaults(command=command)
        except Exception as error:
            registry.log.warning("the command %r is broken (%r)", name, error)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    with logging_to_stderr():
        try:
            return _run(words)
        except InputError as error:
            return _fail(str(error), 2, words)
        except MemoryError:
            return _fail("out of memory; try a smaller problem or another solver", 2, words)
        except SolverFault as error:
            return _fail(str(error), 3, words)
        except KeyboardInterrupt:
            return _fail("interrupted", 130, words)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except Exception as error:
            module = list(traceback.walk_tb(error.__traceback__))[-1][0].f_globals.get("__name__")
            message = f"{module} raised {type(error).__name__}: {error}"
            return _fail(f"{message}\nThis is a bug; RAILOPT_DEBUG=1 shows where.", 3, words)


def _run(words: list[str]) -> int:
    parser = build_parser()
    args = parser.parse_args(words)
    if "command" not in args:
        parser.print_help()
        return 2
    # A plugin that prints must not spoil the one document on standard output.
    with contextlib.redirect_stdout(sys.stderr):
        result = args.command.run(args)
    if args.json:
        print(json.dumps(result.to_dict()), flush=True)
    else:
        print(result.to_text(None if args.all else SHOWN_ROWS), flush=True)
    return int(result.exit_status)


def _fail(message: str, status: int, words: list[str]) -> int:
    if os.environ.get("RAILOPT_DEBUG"):
        traceback.print_exc()
    print(f"error: {printable(message)}", file=sys.stderr)
    if "--json" in words:
        print(json.dumps({"error": message, "exit_status": status}))
    return status


def console() -> NoReturn:
    """The ``railopt`` program."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Importing a back end makes many objects that live to the end; looking at them is wasted time.
    gc.set_threshold(100_000, 50, 100)
    status = main()
    gc.freeze()
    if solver_left_behind():
        # A solver that would not stop must not hold up the exit.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
