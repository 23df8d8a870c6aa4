"""`ortools-mip` for network design: a proof on small problems, and a pool of routes on others."""

from collections.abc import Iterator

from railopt.kinds.network_design import NetworkDesignProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl
from railopt.toolkit.transit.size import too_large
from railopt_exact.network_design.options import Options

MOST_DEMAND_ROWS = 20_000


def _solve(problem: NetworkDesignProblem, run: Run[Options]) -> Outcome:
    from railopt_exact.network_design.solver import solve

    return solve(problem, run)


def _declines(problem: NetworkDesignProblem) -> str | None:
    if len(problem.demand) > MOST_DEMAND_ROWS:
        return f"it takes at most {MOST_DEMAND_ROWS:,} rows of demand; use the solver annealing"
    return too_large(problem)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="ortools-mip",
        kind=NetworkDesignProblem.kind,
        summary="An integer program over every route or, on larger problems, a pool of them",
        solve=_solve,
        exact=True,
        options=Options,
        declines=_declines,
        priority=50,
    )
