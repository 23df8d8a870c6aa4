"""Seeded timetables of any size."""

import random

from railopt.kinds.fleet.model import FleetProblem, Trip


def shuttles(stations: int, routes: int, seed: int = 0) -> FleetProblem:
    """Routes worked both ways all day, 100 trips each, with random train sizes."""
    draw = random.Random(seed)
    trips: list[Trip] = []
    for _ in range(routes):
        ends = [f"s{station}" for station in draw.sample(range(stations), 2)]
        minutes, first = draw.randint(15, 150), draw.randint(300, 330)
        for leaves in range(first, first + 1000, 20):
            for origin, destination in (ends, ends[::-1]):
                name, times = f"t{len(trips)}", (60 * leaves, 60 * (leaves + minutes))
                size = draw.randint(1, 5)
                trips.append(Trip(name, origin, destination, *times, minutes, min_cars=size))
    return FleetProblem(tuple(trips), turnaround_minutes=8)
