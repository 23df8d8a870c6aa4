"""What all studies share: the base of their results, and the frame of their commands."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import railopt
from railopt import InputError, Problem
from railopt.plugin import (
    Chart,
    Command,
    Result,
    Solver,
    add_outputs,
    counted,
    solvers,
    suggest,
    write_outputs,
)

if TYPE_CHECKING:
    from railopt_studies.execution import Executor

P = TypeVar("P", bound=Problem)


class Study(Result):
    """A study's answer. Its first table is the one that a CSV file holds."""

    def charts(self) -> Iterable[Chart]:
        """Its curves, for an HTML report."""
        return ()


def words(name: str) -> str:
    """A field's name as a sentence or a chart has it."""
    return name.replace("_", " ").replace(".", " ")


def figure(
    traces: Iterable[Mapping[str, Any]], across: str, up: str, **layout: Any
) -> dict[str, Any]:
    """A Plotly figure with titled axes. `layout` may say more of `xaxis` and `yaxis`."""
    for axis, title in (("xaxis", across), ("yaxis", up)):
        layout[axis] = {"title": {"text": words(title).capitalize()}, **layout.get(axis, {})}
    return {"data": list(traces), "layout": layout}


def require_kind(problem: object, expected: type[P], study: str) -> P:
    """The problem, validated, if it is of the kind that a study takes."""
    if not isinstance(problem, expected):
        given = f"a {problem.kind} problem" if isinstance(problem, Problem) else f"{problem!r:.60}"
        raise InputError(f"{study} takes a {expected.kind} problem, not {given}")
    checked: P = railopt.load(problem)
    return checked


def named_solver(kind: str, solver: str | Solver | None) -> Solver | None:
    """The solver of a name, for a study that has yet to make the problems that it will solve."""
    if not isinstance(solver, str):
        return solver
    known = {each.name: each for each in solvers(kind)}
    if solver not in known:
        raise InputError(f"there is no {kind} solver {solver!r}{suggest(solver, known)}")
    return known[solver]


def study_command(
    name: str,
    summary: str,
    configure: Callable[[ArgumentParser], None],
    run: Callable[[Namespace], Result],
) -> Command:
    """A command that also takes ``-o FILE``, and writes its result there."""

    def configure_with_output(parser: ArgumentParser) -> None:
        configure(parser)
        add_outputs(parser, "write the result")

    def run_and_write(args: Namespace) -> Result:
        result = run(args)
        write_outputs(result, args)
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


def folder_path(text: str) -> Path:
    """An argparse type for a folder to write in. It fails at once, not after the work is done."""
    try:
        Path(text).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ArgumentTypeError(f"{text}: cannot be made a folder: {error.strerror}") from error
    return Path(text)


def save_all(subjects: Mapping[str, Problem | Result], folder: Path) -> None:
    """Write each problem or solution to the JSON file of its name."""
    for name, subject in subjects.items():
        railopt.save(subject, folder / f"{name}.json")
    logging.getLogger("railopt").info("Wrote %s in %s", counted(len(subjects), "file"), folder)
