"""Who would ride each possible departure, and what they would pay for it."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railopt.kinds.timetable import Service
from railopt.plugin import Declined
from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.timetable.grid import ROUNDING, Grid, Network

#: About a gigabyte.
MOST_OFFERS = 60_000_000


class Offers(NamedTuple):
    """An offer is a traveller on a departure, at the lowest fare or more.

    A departure is a speed, a service and a step; see `departure_of`. Its offers come ride by ride.
    A ride is the part of one service between two of its stops.
    """

    #: By departure, with one more entry for the end.
    first: Ints
    traveller: NDArray[np.int32]
    ride: NDArray[np.int32]
    willingness: Floats
    #: By ride: positions in the service's stops.
    board: Ints
    alight: Ints


class _Rides(NamedTuple):
    service: Ints
    board: Ints
    alight: Ints
    #: The range of travellers who want it.
    begin: Ints
    end: Ints
    #: Distance and hours of dwell, before the ride and during it.
    distance_before: Floats
    dwell_before: Floats
    distance: Floats
    dwell: Floats


class _Tastes(NamedTuple):
    preferred: Floats
    orientation: Floats
    max_fare: Floats
    tolerance: Floats
    exponent: Floats
    shape: Floats
    #: The most inconvenience at which a ride can still add to the objective.
    patience: Floats


@kernel
def departure_of(network: Network, vehicle: int, service: int, step: int) -> int:
    return int((network.speed[vehicle] * len(network.origin) + service) * network.steps + step)


@kernel
def worth(willingness: float, fare: float, revenue_weight: float, weight: float) -> float:
    """What a rider adds to the objective; 0 for one who will not pay the fare."""
    if willingness < fare * (1 - ROUNDING):
        return 0.0
    return revenue_weight * fare + weight * willingness


def list_offers(grid: Grid, stop: Flag, most: int = MOST_OFFERS) -> Offers:
    """Raises `Declined` past `most`. If `stop` is raised meanwhile, the result is of no use."""
    network, rides, tastes = grid.network, _rides(grid), _tastes(grid)
    size = len(network.origin) * network.steps
    _refuse_past(most, len(grid.speeds) * size)
    step_hours, steps = grid.step_seconds / 3600, network.steps
    first = np.zeros(len(grid.speeds) * size + 1, dtype=np.int64)
    for rank, speed in enumerate(grid.speeds):
        _count(rides, tastes, speed, step_hours, steps, first[rank * size + 1 :], stop)
    # The first sum turns the windows' ends into counts, and the second the counts into positions.
    first = np.cumsum(np.cumsum(first))
    total = int(first[-1])
    _refuse_past(most, total)
    travellers, on_rides = np.zeros((2, total), dtype=np.int32)
    offers = Offers(first, travellers, on_rides, np.zeros(total), rides.board, rides.alight)
    for rank, speed in enumerate(grid.speeds):
        cursor = first[rank * size : (rank + 1) * size].copy()
        _fill(rides, tastes, speed, step_hours, steps, cursor, offers, stop)
    return offers


def _refuse_past(most: int, size: int) -> None:
    if size > most:
        raise Declined(
            f"this solver weighs at most {most:,} pairs of a traveller and a departure, and the "
            f"problem needs {size:,}; take a longer step, raise the lowest fare, give the vehicles "
            "fewer distinct speeds, or group like travellers with count"
        )


def _rides(grid: Grid) -> _Rides:
    wanting, begin = {}, 0
    for pair, group in groupby(grid.travellers, lambda t: (t.origin, t.destination)):
        end = begin + sum(1 for _ in group)
        wanting[pair], begin = (begin, end), end
    positions, amounts = [], []
    for row, service in enumerate(grid.problem.services):
        dwell, legs = service.dwell_minutes / 60, service.distances
        for pair, board, alight in _stop_pairs(service):
            if pair in wanting:
                positions.append((row, board, alight, *wanting[pair]))
                during = sum(legs[board:alight]), dwell * (alight - board - 1)
                amounts.append((sum(legs[:board]), dwell * board, *during))
    return _Rides(
        *np.array(positions, dtype=np.int64).reshape(-1, 5).T.copy(),
        *np.array(amounts, dtype=float).reshape(-1, 4).T.copy(),
    )


def _stop_pairs(service: Service) -> Iterator[tuple[tuple[str, str], int, int]]:
    """For each pair of stations, the first ride between them that passes neither."""
    seen, last_call = set(), dict[str, int]()
    for alight, destination in enumerate(service.stops):
        for origin, board in last_call.items():
            if (origin, destination) not in seen:
                seen.add((origin, destination))
                yield (origin, destination), board, alight
        last_call[destination] = alight


def _tastes(grid: Grid) -> _Tastes:
    rows = [
        (t.preferred / 3600, t.orientation, t.max_fare, t.tolerance_hours, t.exponent, t.shape)
        for t in grid.travellers
    ]
    preferred, orientation, max_fare, tolerance, exponent, shape = (
        np.array(rows, dtype=float).reshape(-1, 6).T.copy()
    )
    least = _least_willingness(grid)
    patience = tolerance * np.sqrt(np.log(np.maximum(max_fare, least)) - math.log(least))
    return _Tastes(preferred, orientation, max_fare, tolerance, exponent, shape, patience)


def _least_willingness(grid: Grid) -> float:
    network = grid.network
    fares, weight = network.fares, network.willingness_weight
    if fares[0] > 0:
        return float(fares[0] * (1 - 2 * ROUNDING))
    # Anyone takes a free ride. Leave out those worth so little that they could not add up to much.
    least = 1e-9 / (max(weight, 1e-300) * max(1, grid.counts.sum()))
    return float(min(least, fares[1:].min(initial=math.inf) * (1 - 2 * ROUNDING)))


@kernel
def _ideal(
    rides: _Rides, tastes: _Tastes, speed: float, ride: int, who: int
) -> tuple[float, float]:
    """When this traveller would have the trip leave its first stop, and the ride's tedium."""
    before = rides.distance_before[ride] / speed + rides.dwell_before[ride]
    riding = rides.distance[ride] / speed + rides.dwell[ride]
    leaves = tastes.preferred[who] - (1 - tastes.orientation[who]) * riding - before
    return leaves, riding / tastes.shape[who]


@kernel
def _window(
    leaves: float, tedium: float, patience: float, exponent: float, step_hours: float, steps: int
) -> tuple[int, int]:
    """The range of steps at which the inconvenience is within a traveller's patience."""
    if tedium >= patience:
        return 0, 0
    reach = patience * (1 - (tedium / patience) ** exponent) ** (1 / exponent) + ROUNDING
    begin = math.ceil(min(max((leaves - reach) / step_hours, 0.0), steps))
    return begin, max(begin, math.floor(min(max((leaves + reach) / step_hours + 1, 0.0), steps)))


@kernel
def _count(
    rides: _Rides,
    tastes: _Tastes,
    speed: float,
    step_hours: float,
    steps: int,
    ends: Ints,
    stop: Flag,
) -> None:
    for ride in range(len(rides.service)):
        base = rides.service[ride] * steps
        for who in range(rides.begin[ride], rides.end[ride]):
            leaves, tedium = _ideal(rides, tastes, speed, ride, who)
            patience, exponent = tastes.patience[who], tastes.exponent[who]
            begin, end = _window(leaves, tedium, patience, exponent, step_hours, steps)
            if begin < end:
                ends[base + begin] += 1
                if base + end < len(ends):
                    ends[base + end] -= 1
        if stop[0]:
            return


@kernel
def _fill(
    rides: _Rides,
    tastes: _Tastes,
    speed: float,
    step_hours: float,
    steps: int,
    cursor: Ints,
    offers: Offers,
    stop: Flag,
) -> None:
    for ride in range(len(rides.service)):
        base = rides.service[ride] * steps
        for who in range(rides.begin[ride], rides.end[ride]):
            if stop[0]:
                return
            leaves, tedium = _ideal(rides, tastes, speed, ride, who)
            patience, exponent = tastes.patience[who], tastes.exponent[who]
            begin, end = _window(leaves, tedium, patience, exponent, step_hours, steps)
            for step in range(begin, end):
                bother = _norm(abs(step * step_hours - leaves), tedium, exponent)
                share = math.exp(-((bother / tastes.tolerance[who]) ** 2))
                offer = cursor[base + step]
                cursor[base + step] += 1
                offers.traveller[offer], offers.ride[offer] = who, ride
                offers.willingness[offer] = tastes.max_fare[who] * share


@kernel
def _norm(a: float, b: float, exponent: float) -> float:
    if exponent == 2:
        return math.sqrt(a * a + b * b)
    if exponent == 1 or a == 0 or b == 0:
        return a + b
    return float(max(a, b) * (1 + (min(a, b) / max(a, b)) ** exponent) ** (1 / exponent))
