"""`network-simplex`: the default fleet solver."""

from collections.abc import Iterator

from railopt.kinds.fleet import FleetProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl


def _solve(problem: FleetProblem, run: Run) -> Outcome:
    from railopt_network_simplex.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="network-simplex",
        kind=FleetProblem.kind,
        summary="Compiled network simplex on the merged time-space network",
        solve=_solve,
        exact=True,
        priority=100,
    )
