"""One order of the trains, its structure: the waiting as a quadratic, and the order's rules.

Times are indexed by turn, and measured in periods.
"""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.line_timing.line import Line
from railopt.toolkit.line_timing.sequences import begin, extend, next_turns


class Rules(NamedTuple):
    """Neighbours at some yard: ``times[ahead] <= times[behind] + laps``."""

    ahead: Ints
    behind: Ints
    #: 1 where the train behind is that of the next period, and otherwise 0.
    laps: Ints


class Structure(NamedTuple):
    """The waiting is ``times @ curvature @ times / 2 + slope @ times + constant``."""

    order: Ints
    rules: Rules
    curvature: Floats
    slope: Floats
    constant: float
    #: The waiting if every flow had its departures evenly spaced, and no wait on the way.
    floor: float

    def waiting(self, times: Floats) -> float:
        bent = (self.curvature * times).sum(axis=1)
        return float(((bent / 2 + self.slope) * times).sum() + self.constant)

    def headways(self, times: Floats) -> Floats:
        """How far each rule is from tight."""
        return times[self.rules.behind] + self.rules.laps - times[self.rules.ahead]


def structure_of(line: Line, order: Ints) -> Structure:
    products, slope, constant, floor = _quadratic(line, order)
    return Structure(order, _rules(line, order), products + products.T, slope, constant, floor)


@kernel
def _quadratic(line: Line, order: Ints) -> tuple[Floats, Floats, float, float]:
    """Koopmans' equation 13. A flow's squares telescope, and leave the cars that gather for
    each departure times their arrival, less the mean time at which a car arises."""
    trains = len(order)
    products, slope, constant, floor = np.zeros((trains, trains)), np.zeros(trains), 0.0, 0.0
    following = next_turns(line, order)
    departures, arrivals, laps = np.empty_like(order), np.empty_like(order), np.empty_like(order)
    for origin in range(len(line.traffic)):
        length = begin(following, origin, departures, arrivals, laps)
        for yard in range(origin, line.farthest[origin]):
            length = extend(following, yard, departures, arrivals, laps, length)
            cars, before = line.traffic[origin, yard + 1], departures[length - 1]
            slope[arrivals[0]] += cars  # the first cars began to gather a period earlier
            slope[before] -= cars
            constant += cars * (laps[0] + 0.5)
            floor += cars / (2 * length)
            for pair in range(length):
                products[departures[pair], arrivals[pair]] += cars
                products[before, arrivals[pair]] -= cars
                slope[departures[pair]] += cars * laps[pair]
                slope[before] -= cars * laps[pair]
                before = departures[pair]
    return products, slope, constant, floor


def _rules(line: Line, order: Ints) -> Rules:
    first, last = line.first[order], line.last[order]
    pairs: set[tuple[int, int]] = set()
    for yard in range(len(line.traffic)):
        turns = np.flatnonzero((first <= yard) & (yard <= last)).tolist()
        if len(turns) > 1:
            pairs.update(zip(turns, turns[1:] + turns[:1], strict=True))
    ahead, behind = np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2).T.copy()
    return Rules(ahead, behind, (behind < ahead).astype(np.int64))


@kernel
def settle(rules: Rules, times: Floats) -> None:
    """Delay trains, as little as will do, until every rule holds."""
    moved = True
    while moved:
        moved = False
        for rule in range(len(rules.ahead)):
            earliest = times[rules.ahead[rule]] - rules.laps[rule]
            if times[rules.behind[rule]] < earliest:
                times[rules.behind[rule]], moved = earliest, True
