"""A year's patronage on a corridor. Fourer's terminals and segments; the rest is made up."""

from itertools import combinations, pairwise
from typing import NamedTuple

from railopt_studies.fleet.patronage import Band, Market, PatronageProblem, Station, Stop

_HOUR = 3600


class _Place(NamedTuple):
    #: Both from Washington.
    miles: int
    minutes: int
    size: int
    terminal: bool


_STATIONS = {
    "Washington": _Place(0, 0, 6, True),
    "Baltimore": _Place(40, 30, 3, False),
    "Wilmington": _Place(109, 79, 1, False),
    "Philadelphia": _Place(135, 98, 6, True),
    "Trenton": _Place(168, 121, 1, False),
    "New York": _Place(225, 160, 16, True),
    "New Haven": _Place(300, 234, 2, False),
    "Providence": _Place(413, 340, 2, False),
    "Boston": _Place(457, 385, 5, True),
}
#: Trains leave each terminal hourly between these hours, so the first and last run part of the way.
_OPENS, _CLOSES = 5, 21
#: From hour, to hour, and the share that leaves a larger city then, or arrives in one.
_BANDS = [(6, 9, 18, 30), (9, 12, 15, 25), (12, 16, 22, 20), (16, 19, 35, 17), (19, 22, 10, 8)]


def corridor_patronage() -> PatronageProblem:
    names = list(_STATIONS)
    stops = [
        stop
        for way, route in (("N", names), ("S", names[::-1]))
        for hour in range(_CLOSES)
        for stop in _train(f"{way}{hour}", route, hour * _HOUR)
    ]
    return PatronageProblem(
        name="corridor-patronage",
        stations=tuple(Station(name, row.terminal, row.size) for name, row in _STATIONS.items()),
        stops=tuple(stops),
        patronage=tuple(_market(one, other) for one, other in combinations(names, 2)),
        profiles=tuple(
            Band(profile, band[0] * _HOUR, band[1] * _HOUR, band[index])
            for profile, index in (("leaving", 2), ("arriving", 3))
            for band in _BANDS
        ),
        days=270,
        two_way=True,
        seats_per_car=75,
        turnaround_minutes=20,
        min_load_factor=0.5,
        section_cars=14,
    )


def _train(name: str, route: list[str], depart: int) -> list[Stop]:
    first_minute = _STATIONS[route[0]].minutes
    times = [depart + 60 * abs(_STATIONS[station].minutes - first_minute) for station in route]
    terminals = [place for place, station in enumerate(route) if _STATIONS[station].terminal]
    served = [(a, b) for a, b in pairwise(terminals) if _OPENS <= times[a] / _HOUR < _CLOSES]
    if not served:
        return []
    first, last = served[0][0], served[-1][1]
    return [
        Stop(
            name,
            route[place],
            None if place == first else times[place] - 60,
            None if place == last else times[place],
            abs(_STATIONS[route[place]].miles - _STATIONS[route[first]].miles),
        )
        for place in range(first, last + 1)
    ]


def _market(one: str, other: str) -> Market:
    start, end = _STATIONS[one], _STATIONS[other]
    passengers = round(1_500_000 * start.size * end.size / (end.miles - start.miles + 60), -3)
    return Market(one, other, passengers, "leaving", arrival_profile="arriving")
