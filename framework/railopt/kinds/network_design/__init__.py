"""Transit network design: which guideways, routes and frequencies?"""

from collections.abc import Iterator
from pathlib import Path

from railopt.kinds.network_design import checker, flaws, views
from railopt.kinds.network_design.model import (
    Demand,
    Journey,
    Link,
    NetworkDesignPlan,
    NetworkDesignProblem,
    Route,
    Station,
)
from railopt.plugin import Example, Kind, hookimpl

__all__ = [
    "Demand",
    "Journey",
    "Link",
    "NetworkDesignPlan",
    "NetworkDesignProblem",
    "Route",
    "Station",
]

# Name, summary and proven optimum. Those without one take the solvers several seconds.
_EXAMPLES = (
    ("city-4-4", "Four stations, five possible links and two routes.", 488.38),
    ("city-4-1", "Four stations, every pair of which could be linked.", 555.94),
    ("guideway-c1", "Problem C1 of the guideway thesis: twelve stations, full vehicles.", None),
    ("city-20-1", "Twenty stations, with build costs and full vehicles.", None),
)


@hookimpl
def railopt_kinds() -> Iterator[Kind]:
    yield Kind(
        summary="Which guideways, routes and frequencies carry the demand at the least cost?",
        problem=NetworkDesignProblem,
        plan=NetworkDesignPlan,
        violations=checker.violations,
        score=checker.score,
        flaws=flaws.flaws,
        doubts=flaws.doubts,
        describe=views.describe,
        tables=views.tables,
    )


@hookimpl
def railopt_examples() -> Iterator[Example]:
    for name, summary, optimum in _EXAMPLES:
        yield Example(
            name=name,
            kind=NetworkDesignProblem.kind,
            summary=summary,
            source=Path(__file__).with_name("examples") / f"{name}.json",
            optimum=optimum,
            large=optimum is None,
        )
