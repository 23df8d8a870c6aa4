"""The fleet kind: how many cars does a timetable need?"""

from pathlib import Path

from railopt.kinds.fleet import checker, flaws, views
from railopt.kinds.fleet.model import (
    Connection,
    Consist,
    EmptyMove,
    FleetPlan,
    FleetProblem,
    Station,
    Trip,
)
from railopt.kinds.fleet.rotation import Rotation, rotations
from railopt.plugin import Example, Kind, hookimpl

__all__ = [
    "Connection",
    "Consist",
    "EmptyMove",
    "FleetPlan",
    "FleetProblem",
    "Rotation",
    "Station",
    "Trip",
    "rotations",
]

_EXAMPLES = {
    "corridor": ("Passengers, directions and turnarounds on one line", (133, 103450, 392)),
    "two-city": ("Table 1 of Fourer, Gertler and Simkowitz (1977)", (15, 4400)),
    "two-city-one-day": ("The same trips, run once", (17, 4200)),
    "two-city-empty-moves": ("Fixed train sizes, balanced by empty moves", (22, 4400)),
    "two-city-unbalanced": ("More cars must leave a city than may come back", None),
}


@hookimpl
def railopt_kinds() -> list[Kind]:
    fleet = Kind(
        summary="How many cars does a timetable need?",
        problem=FleetProblem,
        plan=FleetPlan,
        flaws=flaws.flaws,
        doubts=flaws.doubts,
        violations=checker.violations,
        score=checker.score,
        describe=views.describe,
        tables=views.tables,
    )
    return [fleet]


@hookimpl
def railopt_examples() -> list[Example]:
    return [
        Example(
            name=name,
            kind=FleetProblem.kind,
            summary=summary,
            source=Path(__file__).parent / "examples" / f"{name}.json",
            optimum=optimum,
            infeasible=optimum is None,
        )
        for name, (summary, optimum) in _EXAMPLES.items()
    ]
