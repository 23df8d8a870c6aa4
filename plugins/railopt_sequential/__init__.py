"""Loading by priority: the industry's baseline for car scheduling (Kraft, 1998, section 3.2)."""

from collections.abc import Iterator
from typing import Literal

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run, Solver, column, hookimpl, record


@record
class Options:
    priority: Literal["hourly-cost", "due", "ready", "listed"] = column(
        "Who loads first: the dearest cars, those due or ready soonest, or those listed first.",
        default="hourly-cost",
    )


def _solve(problem: CarSchedulingProblem, run: Run[Options]) -> Outcome:
    from railopt_sequential.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="sequential",
        kind=CarSchedulingProblem.kind,
        summary="Loads shipments by priority, each on the best trains that still have room",
        solve=_solve,
        options=Options,
        priority=10,
    )
