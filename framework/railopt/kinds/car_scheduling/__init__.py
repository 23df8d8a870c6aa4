"""Car scheduling: which trains should each freight car take? (Kraft, 1998, section 3.3)"""

from collections.abc import Iterator
from pathlib import Path

from railopt.kinds.car_scheduling import checker, flaws, generator, views
from railopt.kinds.car_scheduling.model import (
    Block,
    CarSchedulingPlan,
    CarSchedulingProblem,
    Price,
    Shipment,
    Stop,
    Train,
    TripPlan,
    Yard,
)
from railopt.plugin import Example, Kind, hookimpl

__all__ = [
    "Block",
    "CarSchedulingPlan",
    "CarSchedulingProblem",
    "Price",
    "Shipment",
    "Stop",
    "Train",
    "TripPlan",
    "Yard",
]

# Name, summary and proven optimum; None where no plan exists.
_FILES = (
    ("four-yards-6", "Kraft's four yards and two trains, with room for 6 cars a train.", 5388.15),
    ("four-yards-10", "The same with room for 10 cars a train.", 4386.15),
    ("daily-train-15", "Kraft's Figure 4.2: 15 cars, and a daily train of 10.", 285.0),
    ("daily-train-25", "Kraft's Figures 4.3 and 4.4: 25 cars, and a daily train of 10.", 755.0),
    ("daily-train-45", "45 cars, and four trains of 10: no plan exists.", None),
    ("railroad-6", "Six yards, 24 trains and 60 shipments.", 115070.2533),
)


@hookimpl
def railopt_kinds() -> Iterator[Kind]:
    yield Kind(
        summary="Which trains should each freight car take?",
        problem=CarSchedulingProblem,
        plan=CarSchedulingPlan,
        violations=checker.violations,
        score=checker.score,
        flaws=flaws.flaws,
        doubts=flaws.doubts,
        describe=views.describe,
        tables=views.tables,
    )


@hookimpl
def railopt_examples() -> Iterator[Example]:
    for name, summary, optimum in _FILES:
        yield Example(
            name=name,
            kind=CarSchedulingProblem.kind,
            summary=summary,
            source=Path(__file__).with_name("examples") / f"{name}.json",
            optimum=optimum,
            infeasible=optimum is None,
        )
    yield Example(
        name="regional",
        kind=CarSchedulingProblem.kind,
        summary="Twelve yards and 1,250 shipments, the size of Kraft's test problem.",
        source=lambda: generator.railroad(12, 1250, name="regional"),
        large=True,
    )
