"""The `conform` command."""

from argparse import ArgumentParser, Namespace

from railopt.plugin import Command, Result, hookimpl
from railopt_conformance.suite import conform


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("solver", metavar="SOLVER")
    parser.add_argument("--kind", help="where several kinds have a solver of that name")
    parser.add_argument("--check", action="append", metavar="NAME", help="default: all of them")


def _run(args: Namespace) -> Result:
    return conform(args.solver, args.kind, checks=args.check)


@hookimpl
def railopt_commands() -> list[Command]:
    summary = "Put a solver through the conformance suite."
    return [Command(name="conform", summary=summary, configure=_configure, run=_run)]
