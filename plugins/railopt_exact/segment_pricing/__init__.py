"""Segment pricing on OR-Tools."""

from collections.abc import Iterator
from typing import Any

from railopt.kinds.segment_pricing import SegmentPricingProblem
from railopt.plugin import Outcome, Run, Solver, hookimpl


def _solve(problem: SegmentPricingProblem, run: Run[Any]) -> Outcome:
    from railopt_exact.segment_pricing.solver import solve

    return solve(problem, run)


@hookimpl
def railopt_solvers() -> Iterator[Solver]:
    yield Solver(
        name="ortools-lp",
        kind=SegmentPricingProblem.kind,
        summary="Column generation over offers, with their acceptance probabilities",
        solve=_solve,
        exact=True,
        priority=100,
        repairs=True,
    )
