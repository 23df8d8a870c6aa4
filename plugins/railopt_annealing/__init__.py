"""Simulated annealing over routes and frequencies: the default solver for network design."""

from collections.abc import Iterator

from railopt.kinds.network_design import NetworkDesignProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl
from railopt.toolkit.transit.size import too_large
from railopt_annealing.options import Options


def _solve(problem: NetworkDesignProblem, run: Run[Options]) -> Outcome:
    from railopt_annealing.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="annealing",
        kind=NetworkDesignProblem.kind,
        summary="Compiled simulated annealing over routes and frequencies, on every core",
        solve=_solve,
        options=Options,
        declines=too_large,
        priority=100,
    )
