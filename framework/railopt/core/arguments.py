"""Command-line flags that the core's commands and plugins' commands share."""

import argparse
import os
from pathlib import Path
from typing import Any

from railopt.core import registry
from railopt.core.errors import InputError
from railopt.core.problem import Problem
from railopt.core.results import Result
from railopt.core.solution import Solution
from railopt.core.storage import example, load, save, writer_for


class Unwritten(InputError):
    """The work was done, and a file could not be written. The result is still worth showing."""

    def __init__(self, message: str, subject: Problem | Result) -> None:
        super().__init__(message)
        self.subject = subject


def key_value(text: str) -> tuple[str, str]:
    """An argparse type for ``KEY=VALUE``."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form KEY=VALUE")
    return key.strip().replace("-", "_"), value


def output_path(text: str) -> Path:
    """An argparse type for a file to write. It fails at once, not after the work is done."""
    try:
        writer_for(Path(text))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return Path(text)


def add_pairs(parser: argparse.ArgumentParser, flag: str, purpose: str) -> None:
    parser.add_argument(
        flag, type=key_value, action="append", default=[], metavar="KEY=VALUE", help=purpose
    )


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """``PROBLEM`` and ``--set``. Read them with `problem_from`."""
    parser.add_argument("problem", metavar="PROBLEM", help="a file, a folder or an example's name")
    add_pairs(parser, "--set", "override a setting of the problem or an option of its reader")


def add_limit_arguments(parser: argparse.ArgumentParser) -> None:
    """``--time-limit``, ``--gap``, ``--seed`` and ``--threads``. Read them with `limits_from`."""
    add = parser.add_argument
    add("--time-limit", type=float, metavar="S", help="seconds that a solver may take")
    add("--gap", type=float, default=0.0, metavar="G", help="stop this near the bound: 0.01 is 1%%")
    add("--seed", type=int, default=0, metavar="N", help="of random choices (default: 0)")
    add("--threads", type=int, metavar="N", help="default: one a core")


def limits_from(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("time_limit", "gap", "seed", "threads")}


def source_from(args: argparse.Namespace) -> Any:
    """What ``PROBLEM`` names. A file wins over an example of the same name."""
    settings = dict(args.set)
    if not Path(args.problem).exists() and args.problem in registry.examples():
        return example(args.problem, **settings)
    return load(args.problem, **settings)


def problem_from(args: argparse.Namespace) -> Any:
    outputs = getattr(args, "output", None)
    for path in outputs if isinstance(outputs, list) else ():
        if _is_input(path, args):
            raise InputError(f"{path}: the problem is read from there; write to another file")
    problem = source_from(args)
    if not isinstance(problem, Problem):
        raise InputError(f"{args.problem}: is a solution; the problem's file goes here")
    return problem


def _is_input(path: Path, args: argparse.Namespace) -> bool:
    """Whether a file is the problem, a table in its folder, or named by a reader's option."""
    if any(same_file(path, given) for given in (args.problem, *dict(args.set).values())):
        return True
    is_table = path.is_file() and not {".csv", ".tsv"}.isdisjoint(map(str.lower, path.suffixes))
    return is_table and same_file(path.parent, args.problem)


def same_file(path: Path, other: str) -> bool:
    return os.path.exists(path) and os.path.exists(other) and path.samefile(other)


def solution_from(path: str) -> Solution:
    solution = load(path)
    if not isinstance(solution, Solution):
        raise InputError(f"{path}: is a problem; a solution's file goes here")
    return solution


def add_outputs(parser: argparse.ArgumentParser, purpose: str) -> None:
    """``-o FILE``. Write them with `write_outputs`."""
    parser.add_argument(
        *("-o", "--output"),
        type=output_path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"{purpose}; the ending picks the format; may be repeated",
    )


def write_outputs(subject: Problem | Result, args: argparse.Namespace) -> None:
    """Write every file that can be written, and then report those that could not."""
    source = Path(args.problem) if "problem" in args and Path(args.problem).exists() else None
    failures = []
    for path in args.output:
        try:
            save(subject, path, source=source)
            registry.log.info("Wrote %s", path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise Unwritten("\n".join(failures), subject)
