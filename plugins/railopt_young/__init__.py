"""`young`: timetables by one vehicle's dynamic program at a time (Young, 1969)."""

from collections.abc import Iterator

from railopt.kinds.timetable import TimetableProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl
from railopt_young.options import Options


def _solve(problem: TimetableProblem, run: Run[Options]) -> Outcome:
    from railopt_young.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="young",
        kind=TimetableProblem.kind,
        summary="Young's MODEL2, then vehicles re-planned together, with an upper bound",
        solve=_solve,
        options=Options,
        priority=100,
    )
