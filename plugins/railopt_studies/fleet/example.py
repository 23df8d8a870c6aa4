"""A year's patronage on a corridor. Fourer's terminals and segments; the rest is made up."""

from itertools import combinations

from railopt_studies.fleet.patronage import Band, Market, PatronageProblem, Station, Stop

_HOUR = 3600
#: Miles and minutes from Washington, size, and whether cars are switched there.
_STATIONS = {
    "Washington": (0, 0, 6, True),
    "Baltimore": (40, 30, 3, False),
    "Wilmington": (109, 79, 1, False),
    "Philadelphia": (135, 98, 6, True),
    "Trenton": (168, 121, 1, False),
    "New York": (225, 160, 16, True),
    "New Haven": (300, 234, 2, False),
    "Providence": (413, 340, 2, False),
    "Boston": (457, 385, 5, True),
}
#: From hour, to hour, and the share that leaves a larger city then, or arrives in one.
_BANDS = [(6, 9, 18, 30), (9, 12, 15, 25), (12, 16, 22, 20), (16, 19, 35, 17), (19, 22, 10, 8)]


def corridor_patronage() -> PatronageProblem:
    names = list(_STATIONS)
    stops = [
        stop
        for way, route in (("N", names), ("S", names[::-1]))
        for hour in range(5, 20)
        for stop in _train(f"{way}{hour}", route, hour * _HOUR)
    ]
    return PatronageProblem(
        name="corridor-patronage",
        stations=tuple(Station(name, row[3], row[2]) for name, row in _STATIONS.items()),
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
    first_mile, first_minute, *_ = _STATIONS[route[0]]
    stops = []
    for station in route:
        mile, minute, *_ = _STATIONS[station]
        time = depart + 60 * abs(minute - first_minute)
        arrive = None if station == route[0] else time - 60
        leave = None if station == route[-1] else time
        stops.append(Stop(name, station, arrive, leave, abs(mile - first_mile)))
    return stops


def _market(one: str, other: str) -> Market:
    (start, _, size, _), (end, _, other_size, _) = _STATIONS[one], _STATIONS[other]
    passengers = round(1_500_000 * size * other_size / (end - start + 60), -3)
    return Market(one, other, passengers, "leaving", arrival_profile="arriving")
