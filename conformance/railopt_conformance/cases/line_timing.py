"""Awkward line-timing problems. Cars for n evenly spaced trains wait a period over 2n."""

from functools import partial
from typing import Any

from railopt.kinds.line_timing import Flow, LineTimingProblem, Train, Yard
from railopt.kinds.line_timing.generator import random_line
from railopt.plugin import Example, hookimpl


def _line(yards: str, runs: str, flows: dict[str, float], **settings: Any) -> LineTimingProblem:
    """Yards are letters, and a run or a flow is two of them."""
    return LineTimingProblem(
        yards=tuple(Yard(name, 2.0 * number) for number, name in enumerate(yards)),
        trains=tuple(Train(f"t{n}", run[0], run[1]) for n, run in enumerate(runs.split())),
        flows=tuple(Flow(pair[0], pair[1], cars) for pair, cars in flows.items()),
        **settings,
    )


def _case(name: str, summary: str, source: Any, **known: Any) -> Example:
    kind = LineTimingProblem.kind
    return Example(
        name=f"line-{name}", kind=kind, summary=summary, source=source, listed=False, **known
    )


@hookimpl
def railopt_examples() -> list[Example]:
    return [
        _case("empty", "no yards, trains or flows", partial(_line, "", "", {}), optimum=0),
        _case(
            "no-cars",
            "a flow of no cars needs no train",
            partial(_line, "ABC", "AB AB", {"AC": 0}, reorder=True),
            optimum=0,
        ),
        _case("one-train", "nothing to choose", partial(_line, "AB", "AB", {"AB": 5}), optimum=60),
        _case(
            "relay",
            "three trains that should meet, so that no car waits on the way",
            partial(_line, "ABCD", "AB BC CD", {"AD": 10}),
            optimum=120,
        ),
        _case(
            "relay-backwards",
            "the same in reverse order, so that times must span two periods",
            partial(_line, "ABCD", "CD BC AB", {"AD": 10}),
            optimum=120,
        ),
        _case(
            "two-parts",
            "two stretches that share no yard, and a period of a week",
            partial(_line, "ABCD", "AB CD AB CD CD", {"AB": 1, "CD": 0.5}, period_hours=168),
            optimum=42 + 14,
        ),
        _case(
            "misordered",
            "two relays that only another order lets run half a day apart",
            partial(_line, "ABC", "AB AB BC BC", {"AC": 10}, reorder=True),
            optimum=60,
        ),
        _case(
            "gap",
            "no train crosses the middle link",
            partial(_line, "ABCD", "AB CD", {"AD": 1}),
            infeasible=True,
        ),
        _case(
            "eight-reordered",
            "as many orders as an exact solver can try",
            partial(random_line, 7, 8, seed=1, reorder=True),
            large=True,
        ),
    ]
