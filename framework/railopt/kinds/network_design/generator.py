"""Synthetic cities of any size, for the conformance suite and the benchmarks."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Any

from railopt.kinds.network_design.model import Demand, Link, NetworkDesignProblem, Station

_NEAREST = 3


def city(stations: int, seed: int = 0, **settings: Any) -> NetworkDesignProblem:
    """A connected city with build costs, waits and full vehicles."""
    random, side = Random(seed), 6 * math.sqrt(stations)
    places = [(random.uniform(0, side), random.uniform(0, side)) for _ in range(stations)]
    weights = [random.uniform(1, 4) for _ in places]

    def apart(a: int, b: int) -> float:
        return math.dist(places[a], places[b])

    linked: set[tuple[int, int]] = set()
    for here in range(stations):
        others = sorted(set(range(stations)) - {here}, key=lambda there: apart(here, there))
        # A link to the nearest earlier station keeps the city in one piece.
        earlier = [there for there in others if there < here][:1]
        linked |= {(min(here, there), max(here, there)) for there in others[:_NEAREST] + earlier}
    problem = NetworkDesignProblem(
        name=f"city-{stations}",
        vehicle_capacity=100,
        ride_minute_cost=0.03,
        wait_minute_cost=0.05,
        transfer_cost=0.3,
        vehicle_minute_cost=1,
        max_routes=max(2, stations // 2),
        max_stops=12,
        stations=tuple(
            Station(f"s{number}", number % 3 != 2, round(x, 2), round(y, 2))
            for number, (x, y) in enumerate(places)
        ),
        links=tuple(
            Link(f"s{a}", f"s{b}", 1 + round(length), round(length * random.uniform(10, 25)))
            for a, b in sorted(linked)
            for length in [apart(a, b)]
        ),
        demand=tuple(
            Demand(f"s{a}", f"s{b}", passengers)
            for a, b in permutations(range(stations), 2)
            if (passengers := round(60 * weights[a] * weights[b] / (8 + apart(a, b))))
        ),
    )
    return replace(problem, **settings)
