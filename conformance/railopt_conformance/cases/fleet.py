"""Fleet cases whose optima can be worked out by hand, and large ones."""

import functools
import random
from typing import Any

from railopt.plugin import Example, format_clock, hookimpl


def _trip(name: str, route: str, depart: str, arrive: str, **more: Any) -> dict[str, Any]:
    ends = {"from": route[0], "to": route[1]}
    return {"id": name, **ends, "depart": depart, "arrive": arrive, "distance": 10, **more}


def _problem(*trips: dict[str, Any], **settings: Any) -> dict[str, Any]:
    return {"kind": "fleet", "version": 1, "trips": list(trips), **settings}


_OUT, _BACK = _trip("out", "AB", "08:00", "09:00"), _trip("back", "BA", "09:00", "10:00")

_CASES: dict[str, tuple[str, dict[str, Any], tuple[float, ...] | None]] = {
    "no-trips": ("Nothing to work", _problem(), (0, 0)),
    "tie": ("A car leaves at the second that it arrives", _problem(_OUT, _BACK), (1, 20)),
    "turnaround": (
        "A turnaround that misses the connection costs a second car",
        _problem(_OUT, _BACK, turnaround_minutes=1, objective={"cars": 100, "distance": 0.5}),
        (210,),
    ),
    "through": (
        "Going on in one direction takes no turnaround and is no turn",
        _problem(
            _trip("first", "AB", "08:00", "09:00", direction="up"),
            _trip("second", "BC", "09:00", "10:00", direction="up"),
            turnaround_minutes=30,
            repeat=False,
            objective=["turns", "cars"],
        ),
        (0, 1),
    ),
    "long-trip": (
        "A round trip of 60 hours ties up three cars",
        _problem(_trip("loop", "AA", "06:00", "66:00")),
        (3, 10),
    ),
    "pools": (
        "Two pools cannot share a car",
        _problem({**_OUT, "pool": "x"}, {**_BACK, "pool": "y"}, repeat=False),
        (2, 20),
    ),
    "one-move": (
        "Two empty moves in a row would save a car, and are not allowed",
        _problem(
            _OUT,
            _trip("later", "DA", "20:00", "21:00"),
            _trip("idle", "CC", "01:00", "02:00", min_cars=0),
            repeat=False,
            empty_moves=[{"from": a, "to": b, "minutes": 5} for a, b in ("BC", "CD")],
        ),
        (2, 20),
    ),
    "free": ("Nothing costs anything", _problem(_OUT, _BACK, objective={"cars": 0}), (0,)),
    "one-way": ("No car ever comes back", _problem(_OUT), None),
    "overfull": (
        "More passengers than the train may seat",
        _problem({**_OUT, "passengers": 500, "max_cars": 2}, _BACK, seats_per_car=75),
        None,
    ),
}


def shuttles(stations: int, routes: int, seed: int = 0) -> dict[str, Any]:
    """Routes worked both ways all day, about 100 trips each, with random train sizes."""
    draw = random.Random(seed)
    trips: list[dict[str, Any]] = []
    for _ in range(routes):
        one, other = (f"s{station}" for station in draw.sample(range(stations), 2))
        minutes, first = draw.randint(15, 150), draw.randint(300, 330)
        for leaves in range(first, first + 1000, 20):
            for origin, destination in ((one, other), (other, one)):
                trip = _trip(f"t{len(trips)}", "AB", "", "", min_cars=draw.randint(1, 5))
                trip["from"], trip["to"], trip["distance"] = origin, destination, minutes
                trip["depart"] = format_clock(60 * leaves)
                trip["arrive"] = format_clock(60 * (leaves + minutes))
                trips.append(trip)
    return _problem(*trips, turnaround_minutes=8)


@hookimpl
def railopt_examples() -> list[Example]:
    case = functools.partial(Example, kind="fleet", listed=False)
    small = [
        case(name=f"fleet-{name}", summary=why, source=made.copy, optimum=best, infeasible=not best)
        for name, (why, made, best) in _CASES.items()
    ]
    large = [
        case(
            name=f"fleet-{routes * 100}",
            summary="Shuttles between random stations",
            source=functools.partial(shuttles, routes // 5, routes),
            large=True,
        )
        for routes in (250, 60)
    ]
    return small + large
