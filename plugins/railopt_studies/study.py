"""What all studies share: the base of their results, and the frame of their commands."""

import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import railopt
from railopt import InputError
from railopt.plugin import Chart, Command, Result, output_path

if TYPE_CHECKING:
    from railopt_studies.execution import Executor

log = logging.getLogger("railopt")


class Study(Result):
    """A study's answer. Its first table is the one that a CSV file holds."""

    def charts(self) -> Iterable[Chart]:
        """Its curves, for an HTML report."""
        return ()


def study_command(
    name: str,
    summary: str,
    configure: Callable[[ArgumentParser], None],
    run: Callable[[Namespace], Result],
) -> Command:
    """A command that also takes ``-o FILE``, and writes its result there."""

    def configure_with_output(parser: ArgumentParser) -> None:
        configure(parser)
        parser.add_argument(
            *("-o", "--output"),
            type=output_path,
            action="append",
            default=[],
            metavar="FILE",
            help="write the result as .csv, .xlsx, .json or .html; may be repeated",
        )

    def run_and_write(args: Namespace) -> Result:
        source = Path(args.problem) if "problem" in args else None
        for path in args.output:
            if source and source.exists() and path.exists() and path.samefile(source):
                raise InputError(f"{path}: is the study's input; write the result to another file")
        result = run(args)
        for path in args.output:
            railopt.save(result, path)
            log.info("Wrote %s", path)
        return result

    return Command(name=name, summary=summary, configure=configure_with_output, run=run_and_write)


def add_executor_arguments(parser: ArgumentParser) -> None:
    """``--workers``, ``--scheduler`` and ``--runs``. Read them with `executor_from`."""
    add = parser.add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--runs", type=Path, metavar="FOLDER", help="keep each run here, and reuse those there")


def executor_from(args: Namespace) -> "Executor":
    from railopt_studies.execution import Executor

    return Executor(workers=args.workers, scheduler=args.scheduler, runs=args.runs)
