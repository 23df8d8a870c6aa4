"""line-timing, solved to its global minimum in continuous time."""

from collections.abc import Iterator
from typing import Literal

from railopt.kinds.line_timing import LineTimingProblem
from railopt.plugin import Outcome, Run, Solver, column, hookimpl, record

MOST_TRAINS = 20
MOST_TRAINS_REORDERED = 8


@record
class Options:
    backend: Literal["scip", "highs"] = column("The solver inside OR-Tools.", default="scip")


def _declines(problem: LineTimingProblem) -> str | None:
    most = MOST_TRAINS_REORDERED if problem.reorder else MOST_TRAINS
    if len(problem.trains) <= most:
        return None
    return (
        f"it proves at most {most} trains{' with reorder' if problem.reorder else ''}, "
        f"and this line has {len(problem.trains):,}; use koopmans"
    )


def _solve(problem: LineTimingProblem, run: Run[Options]) -> Outcome:
    from railopt_exact.line_timing.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="ortools-mip",
        kind=LineTimingProblem.kind,
        solve=_solve,
        summary="The optimality conditions as an integer program, for each order of the trains",
        exact=True,
        options=Options,
        declines=_declines,
        priority=50,
    )
