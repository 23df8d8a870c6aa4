"""The `timetable` kind: which trips serve these travellers best? See docs/timetable.md."""

from functools import partial
from pathlib import Path

from railopt.kinds.timetable import checker, flaws, views
from railopt.kinds.timetable.model import (
    Boarding,
    Service,
    Station,
    TimetablePlan,
    TimetableProblem,
    Traveller,
    Trip,
    Vehicle,
)
from railopt.kinds.timetable.synthetic import corridor
from railopt.plugin import Example, Kind, hookimpl

__all__ = [
    "Boarding",
    "Service",
    "Station",
    "TimetablePlan",
    "TimetableProblem",
    "Traveller",
    "Trip",
    "Vehicle",
]

_FILES = (
    ("shuttle-fare-12", "Young's helicopter shuttle, run for its travellers' benefit", 134.9082),
    ("shuttle-profit", "The same shuttle, run for profit", 844),
    ("shuttle-low-fare", "The same shuttle, at a fare too low for Young's program", 604.8548),
    ("local-express", "Three stations, locals and expresses, and a choice of fares", 378),
)


@hookimpl
def railopt_kinds() -> list[Kind]:
    return [
        Kind(
            summary="Which trips serve these travellers best?",
            problem=TimetableProblem,
            plan=TimetablePlan,
            maximise=True,
            violations=checker.violations,
            score=checker.score,
            flaws=flaws.flaws,
            doubts=flaws.doubts,
            describe=views.describe,
            tables=views.tables,
        )
    ]


@hookimpl
def railopt_examples() -> list[Example]:
    folder = Path(__file__).with_name("examples")
    example = partial(Example, kind=TimetableProblem.kind)
    return [
        *(
            example(name=name, summary=summary, source=folder / f"{name}.json", optimum=optimum)
            for name, summary, optimum in _FILES
        ),
        example(
            name="shuttle-50000",
            summary="A generated shuttle with 50,000 travellers and 50 vehicles",
            source=partial(corridor, "shuttle-50000", travellers=50_000, vehicles=50, seats=50),
            large=True,
        ),
    ]
