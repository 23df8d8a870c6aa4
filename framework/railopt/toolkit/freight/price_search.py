"""Subgradient steps: prices rise where cars overflow, and fall where room is left.

This is Kraft's section 4.5.1, with three changes that make it settle sooner. A step aims at the
cost of a known plan. It follows a running mean of the overflows, which damps the zigzag as cars
flip between two trains. And each overflow counts as a share of its segment's room.
"""

import math

import numpy as np

from railopt.toolkit.compiled import Flag, Floats
from railopt.toolkit.freight.blending import NO_FLOWS, Flows, joined, merged
from railopt.toolkit.freight.penalties import sure_bound
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.routing import best_trips
from railopt.toolkit.freight.trips import segment_loads

MOMENTUM = 0.7
#: After this many steps without a better bound, steps are half as long.
PATIENCE = 20
#: Once steps are this share of the first, it is better to start again and aim at a newer plan.
SHORTEST = 2.0**-5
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
        self._heading = railroad.no_prices()
        self._length, self._misses = 1.0, 0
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
        elif self._misses == PATIENCE:
            self._length, self._misses = self._length / 2, 0
        loads = segment_loads(network, demands, trips, cars)
        self._move(loads - network.room, self._aim - bound)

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

    def _move(self, overflow: Floats, shortfall: float) -> None:
        priced, size = self._prices > 0, np.maximum(self._railroad.network.room, 1)
        overflow = np.where(priced | (overflow > 0), overflow, 0.0)
        heading = self._momentum * self._heading + (1 - self._momentum) * overflow
        self._heading = np.where(priced | (heading > 0), heading, 0.0)
        slope = float((overflow**2 / size).sum())
        self.settled = slope == 0 or shortfall <= 0 or self._length < SHORTEST
        if not self.settled:
            step = self._length * shortfall / slope
            self._prices = np.maximum(self._prices + step * self._heading / size, 0.0)
