"""line-timing: when should the freight trains of one line leave? After Koopmans (1954)."""

from pathlib import Path

from railopt.kinds.line_timing import checker, flaws, views
from railopt.kinds.line_timing.generator import random_line
from railopt.kinds.line_timing.model import (
    Flow,
    LineTimingPlan,
    LineTimingProblem,
    TimedTrain,
    Train,
    Yard,
)
from railopt.plugin import Example, Kind, hookimpl

__all__ = ["Flow", "LineTimingPlan", "LineTimingProblem", "TimedTrain", "Train", "Yard"]

_EXAMPLES = {
    "seven-yards": ("Koopmans' six trains, with equal flows assumed", 23760 / 23),
    "three-alike": ("three trains on one link, best spaced evenly", 120.0),
    "interior": ("a class I structure: no two trains coincide", 1221.0),
    "not-convex": ("a line whose waiting has a saddle", 753.05119454),
    "reorder": ("a line that gains from another order of its trains", 508.64552589),
}


@hookimpl
def railopt_kinds() -> list[Kind]:
    return [
        Kind(
            summary="When should the trains of one line leave, so that cars wait least?",
            problem=LineTimingProblem,
            plan=LineTimingPlan,
            violations=checker.violations,
            score=checker.score,
            flaws=flaws.flaws,
            describe=views.describe,
            tables=views.tables,
        )
    ]


@hookimpl
def railopt_examples() -> list[Example]:
    kind, folder = LineTimingProblem.kind, Path(__file__).parent / "examples"
    small = [
        Example(name=name, kind=kind, summary=summary, source=folder / f"{name}.json", optimum=best)
        for name, (summary, best) in _EXAMPLES.items()
    ]
    large = Example(
        name="line-50",
        kind=kind,
        summary="50 yards and 200 trains in any order, generated",
        source=lambda: random_line(50, 200, reorder=True),
        large=True,
    )
    return [*small, large]
