"""Car scheduling on OR-Tools: by paths, and by the textbook arc model."""

from collections.abc import Iterator
from typing import Any, Literal

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run, Solver, column, hookimpl, record
from railopt_exact.freight.size import too_large


@record
class MipOptions:
    backend: Literal["scip", "highs"] = column("The solver inside OR-Tools.", default="scip")


def _solve_paths(problem: CarSchedulingProblem, run: Run[Any]) -> Outcome:
    from railopt_exact.car_scheduling.paths import solve

    return solve(problem, run)


def _solve_mip(problem: CarSchedulingProblem, run: Run[MipOptions]) -> Outcome:
    from railopt_exact.car_scheduling.mip import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="ortools-paths",
        kind=CarSchedulingProblem.kind,
        summary="Column generation for the bound and prices, then whole cars",
        solve=_solve_paths,
        priority=100,
        repairs=True,
    )
    yield Solver(
        name="ortools-mip",
        kind=CarSchedulingProblem.kind,
        summary="The textbook arc model, with a copy of the network for each shipment",
        solve=_solve_mip,
        exact=True,
        options=MipOptions,
        declines=too_large,
        priority=20,
    )
