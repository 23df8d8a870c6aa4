"""Subgradient steps: prices rise where cars overflow, and fall where room is left.

This is Kraft's section 4.5.1 with another step rule. One step length for all suits only the most
crowded segments, so here each has its own *stride*: it grows while the price keeps going one way,
and shrinks when the price turns. The way to go is a running mean of the overflows, which damps the
zigzag as cars flip between two trains.
"""

import math

import numpy as np

from railopt.toolkit.arrays import Flag, Floats
from railopt.toolkit.freight.blending import NO_FLOWS, Flows, joined, merged
from railopt.toolkit.freight.penalties import sure_bound
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.routing import best_trips
from railopt.toolkit.freight.trips import segment_loads

MOMENTUM = 0.7
#: What a segment's stride is multiplied by while its price keeps its direction, and when it turns.
GROWTH, SHRINKAGE = 1.05, 0.85
#: An overflow counts as a share of the segment's largest, which fades at this rate a step.
MEMORY = 0.97
#: Strides change for this many steps. Only under fixed ones does the mean overflow die away.
LEARNING = 50
#: The shortest, first and longest stride, in units of the rise that would just close the gap.
SHORTEST, FIRST, LONGEST = 1.0, 2.5, 10.0
#: After this many steps without a better bound, it is better to start again from the best prices.
PATIENCE = 50
#: A plan that pays penalties is no guide: aim at most this share of all costs above the bound.
FURTHEST = 0.1
#: The routings of this many steps are merged at a time.
BATCH = 8


class PriceSearch:
    """A run of steps from given prices. `target` is the cost of a plan."""

    def __init__(
        self, railroad: Railroad, prices: Floats, target: float, momentum: float = MOMENTUM
    ) -> None:
        self.steps = 0
        #: No plan costs less than this, as the best prices so far show.
        self.bound, self.best_prices = -math.inf, prices
        self.settled = False
        self._railroad, self._prices = railroad, prices
        self._target = self._aim = target
        self._momentum = momentum
        self._heading = self._peak = self._stride = railroad.no_prices()
        self._misses = 0
        self._routings: list[Flows] = [NO_FLOWS]
        self._weight = 0.0

    def step(self, threads: int, stop: Flag) -> None:
        network, demands = self._railroad.network, self._railroad.demands
        trips, cost = best_trips(network, demands, self._prices, threads, stop)
        if stop[0]:
            return
        self.steps += 1
        bound, cars = sure_bound(self._railroad, self._prices, cost), demands.cars[trips.demand]
        self._remember((trips, cars))
        self._misses += 1
        if bound > self.bound:
            self.bound, self.best_prices, self._misses = bound, self._prices, 0
            costs = float(demands.cars @ np.abs(cost))
            self._aim = min(self._target, bound + FURTHEST * costs) if costs else self._target
        overflow = segment_loads(network, demands, trips, cars) - network.room
        overflow = np.where((self._prices > 0) | (overflow > 0), overflow, 0.0)
        self.settled = not overflow.any() or self._aim <= self.bound or self._misses == PATIENCE
        if not self.settled:
            self._move(overflow)

    def mean_flows(self) -> Flows:
        """The mean of the steps' routings. None of those fits, but their mean comes ever nearer."""
        self._routings = [merged(*joined(*self._routings))]
        trips, cars = self._routings[0]
        return trips, cars / (self._weight or 1.0)

    def _remember(self, routing: Flows) -> None:
        weight = float(self.steps) ** 2  # early steps were at poor prices
        self._routings.append((routing[0], weight * routing[1]))
        self._weight += weight
        if len(self._routings) > BATCH:
            self._routings = [merged(*joined(*self._routings))]

    def _move(self, overflow: Floats) -> None:
        heading = self._momentum * self._heading + (1 - self._momentum) * overflow
        heading = np.where((self._prices > 0) | (heading > 0), heading, 0.0)
        learning = self.steps < LEARNING
        self._peak = np.maximum((MEMORY if learning else 1.0) * self._peak, np.abs(overflow))
        if learning:
            self._stride = self._new_strides(heading * self._heading)
        move = self._stride * heading / np.maximum(self._peak, 1e-9)
        self._prices, self._heading = np.maximum(self._prices + move, 0.0), heading

    def _new_strides(self, agreement: Floats) -> Floats:
        unit = (self._aim - self.bound) / self._peak.sum()
        change = np.where(agreement > 0, GROWTH, np.where(agreement < 0, SHRINKAGE, 1.0))
        stride = change * (self._stride if self.steps > 1 else FIRST * unit)
        return np.clip(stride, SHORTEST * unit, np.maximum(self._prices, LONGEST * unit))
