"""`ortools-lp` for fleet problems."""

from collections.abc import Iterator
from typing import Literal

from railopt.kinds.fleet import FleetProblem
from railopt.plugin import Outcome, Run, Solver, column, hookimpl, record


@record
class Options:
    backend: Literal["glop", "highs"] = column("The simplex code to use.", default="highs")


def _solve(problem: FleetProblem, run: Run[Options]) -> Outcome:
    from railopt_exact.fleet.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="ortools-lp",
        kind=FleetProblem.kind,
        summary="The merged network as a linear program, rank by rank",
        solve=_solve,
        exact=True,
        options=Options,
        priority=50,
    )
