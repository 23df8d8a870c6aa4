"""A line as arrays, in units that make the period 1 and the cars 1 in all."""

from typing import NamedTuple

import numpy as np

from railopt.kinds.line_timing import LineTimingProblem
from railopt.toolkit.arrays import Floats, Ints


class Line(NamedTuple):
    #: The yard where each train starts, and where it ends.
    first: Ints
    last: Ints
    #: Each flow's share of all cars, by origin and destination.
    traffic: Floats
    #: The last yard that the cars of each yard are bound for; itself if it has none.
    farthest: Ints


def line_of(problem: LineTimingProblem) -> Line:
    place = {yard.id: number for number, yard in enumerate(problem.yards)}
    traffic = np.zeros((len(place), len(place)))
    farthest = np.arange(len(place), dtype=np.int64)
    for flow in problem.flows:
        if flow.cars:
            origin, destination = place[flow.origin], place[flow.destination]
            traffic[origin, destination] += flow.cars
            farthest[origin] = max(farthest[origin], destination)
    return Line(
        first=np.array([place[train.origin] for train in problem.trains], dtype=np.int64),
        last=np.array([place[train.destination] for train in problem.trains], dtype=np.int64),
        traffic=traffic / (traffic.sum() or 1.0),
        farthest=farthest,
    )


def car_hours(problem: LineTimingProblem) -> float:
    """What a wait of 1, in the line's units, comes to."""
    return problem.period_hours * sum(flow.cars for flow in problem.flows)


def trains_leaving(line: Line) -> Ints:
    """How many trains leave each yard."""
    yards = np.arange(len(line.traffic))[:, None]
    return np.asarray(((line.first <= yards) & (yards < line.last)).sum(axis=1))


def stranded(problem: LineTimingProblem, line: Line) -> str | None:
    """Why no timing can carry all the cars, if that is so."""
    for yard in np.flatnonzero(trains_leaving(line) == 0):
        for origin, beyond in np.argwhere(line.traffic[: yard + 1, yard + 1 :]):
            start, end, here, there = (
                problem.yards[number].id for number in (origin, yard + 1 + beyond, yard, yard + 1)
            )
            return (
                f"No train runs from {here} to {there}, so the cars from {start} to {end} "
                "cannot get there. Add a train, or extend one."
            )
    return None


def any_order_bound(line: Line) -> float:
    """No flow waits less than it would for its thinnest link's trains, evenly spaced."""
    leaving = np.maximum(trains_leaving(line), 1)
    return sum(
        float((cars[origin + 1 :] / (2 * np.minimum.accumulate(leaving[origin:-1]))).sum())
        for origin, cars in enumerate(line.traffic)
    )
