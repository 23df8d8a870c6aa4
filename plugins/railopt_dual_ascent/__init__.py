"""Kraft's tabu dual adjustment for scheduling freight cars."""

from collections.abc import Iterator

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl
from railopt_dual_ascent.options import Options


def _solve(problem: CarSchedulingProblem, run: Run[Options]) -> Outcome:
    from railopt_dual_ascent.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="dual-ascent",
        kind=CarSchedulingProblem.kind,
        solve=_solve,
        summary="Kraft's tabu dual adjustment: prices drive cars off full trains; replans fast",
        options=Options,
        priority=60,
        repairs=True,
    )
