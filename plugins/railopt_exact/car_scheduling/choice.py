"""Integer programs over the trips that could be in a better plan."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from railopt.toolkit import freight
from railopt.toolkit.arrays import Bools
from railopt_exact.adapter import Answer, optimise
from railopt_exact.freight.master import formulate, key_trips, list_moves
from railopt_exact.freight.pool import Pool
from railopt_exact.freight.standing import Standing

SPREADING_STEPS = 8


class Choice:
    """The pool's trips that are within the gap of their shipment's best, and the best plan."""

    def __init__(self, standing: Standing, pool: Pool) -> None:
        demands, places = standing.railroad.demands, pool.add(standing.trips)
        trips = pool.trips
        cars = np.bincount(places, standing.cars, minlength=len(pool)).astype(np.float64)
        idle = np.diff(trips.start) == 0
        cars[idle] += freight.cars_left(demands, trips, cars)[trips.demand[idle]]
        priced = trips.cost + pool.usage.T @ standing.prices
        regret = priced - priced[key_trips(trips, priced)]
        gap = standing.cost - standing.price_bound
        kept = np.flatnonzero((regret <= gap + 1e-9 * (gap + priced)) | (cars > 0))

        self.standing, self._trips = standing, freight.pick_trips(trips, kept)
        self._usage, self._cars, self._regret = pool.usage[:, kept], cars[kept], regret[kept]
        self._key = key_trips(self._trips, self._regret)
        counts = np.bincount(self._trips.demand, minlength=len(demands.cars))
        #: By shipment: its trips beyond the first.
        self.options = np.maximum(0, counts - 1)

    def neighbourhood(self, size: int, draw: np.random.Generator) -> Bools:
        """A shipment to blame for some of the gap, and those that most compete with it for room."""
        prices, room = self.standing.prices, self.standing.railroad.network.room
        demand, count = self._trips.demand, len(self.options)
        owner = sparse.csr_array(
            (np.ones(len(demand)), (np.arange(len(demand)), demand)), shape=(len(demand), count)
        )
        stakes = (abs(self._usage - self._usage[:, self._key]) @ owner).sign().tocsr()[prices > 0]
        by_segment, by_shipment = (np.maximum(1, stakes.sum(axis=axis)) for axis in (1, 0))
        waste = prices[prices > 0] * (room - self._usage @ self._cars)[prices > 0]
        blame = owner.T @ (self._cars * self._regret) + stakes.T @ (waste / by_segment) + 1e-12

        nearness = np.zeros(count)
        nearness[draw.choice(count, p=blame / blame.sum())] = 1
        for _ in range(SPREADING_STEPS):
            nearness += stakes.T @ (stakes @ (nearness / by_shipment) / by_segment)
        order = np.argsort(-(nearness / by_shipment + 1e-30) * draw.random(count), kind="stable")
        free = np.zeros(count, dtype=bool)
        free[order[np.cumsum(self.options[order]) <= size]] = True
        return free

    def solve(self, free: Bools, nodes: int) -> Answer:
        """Plan the `free` shipments afresh, and offer the result."""
        standing, trips = self.standing, self._trips
        railroad, movable = standing.railroad, free[trips.demand]
        fixed = np.where(movable, 0.0, self._cars)
        cars = np.where(movable, railroad.demands.cars[trips.demand], 0.0)
        room = railroad.network.room - self._usage @ fixed
        moves = list_moves(self._usage, self._key, cars, room, movable)

        def limit_nodes(parameters: Any) -> None:
            parameters.node_limit = nodes

        model = formulate(moves, trips.cost, whole=True)[0]
        hint = self._cars[moves.target] if standing.cost < math.inf else None
        answer = optimise(model, standing.run, "scip", hint=hint, tune=limit_nodes)
        if answer.values is not None:
            cars = fixed + moves.cars(answer.values)
            riding = np.flatnonzero((cars > 0) & (np.diff(trips.start) > 0))
            standing.offer(freight.pick_trips(trips, riding), cars[riding])
        return answer
