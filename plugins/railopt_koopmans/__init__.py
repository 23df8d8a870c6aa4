"""Koopmans' method for timing the freight trains of one line."""

from collections.abc import Iterator

from railopt.kinds.line_timing import LineTimingProblem
from railopt.plugin import Outcome, Run, Solver, column, hookimpl, record


@record
class Options:
    restarts: int | None = column(
        "Further searches where the first proves nothing. By default, as the line's size suggests.",
        default=None,
        minimum=0,
    )


def _solve(problem: LineTimingProblem, run: Run[Options]) -> Outcome:
    from railopt_koopmans.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="koopmans",
        kind=LineTimingProblem.kind,
        solve=_solve,
        summary="Koopmans' linear system, with active sets, restarts and a search over orders",
        options=Options,
        priority=100,
    )
