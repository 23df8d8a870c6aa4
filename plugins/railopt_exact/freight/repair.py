"""A plan from flows that may be fractional, overfull or incomplete."""

import math
from dataclasses import dataclass

import numpy as np

from railopt.toolkit import freight
from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.freight.blending import Flows, in_use, joined, room_left, topped_up, trimmed

#: Rounds of bumping, and how many in a row may strand no fewer cars.
MOST_ROUNDS, PATIENCE = 25, 4
#: A segment that cars are bumped from looks this much dearer to those that bump next.
SURCHARGE = 0.1


@dataclass(frozen=True)
class Repairer:
    railroad: freight.Railroad
    threads: int
    stop: Flag

    def repair(self, flows: Flows, prices: Floats) -> Flows:
        """Flows that fit: take cars off where they do not, and load what is left at `prices`."""
        demands, (trips, cars) = self.railroad.demands, flows
        obliged = np.isinf(demands.unserved)
        order = np.lexsort((-demands.time_rate, -demands.revenue, ~obliged, ~demands.locked))
        flows = in_use(trips, self._whole(cars) * (np.diff(trips.start) > 0))
        flows = self._top_up(self._cut(flows, self.railroad.network.room), order, prices)
        return self._bump(flows, order, prices)

    def _bump(self, flows: Flows, order: Ints, prices: Floats) -> Flows:
        """Let stranded shipments push others off their trains: those may have another to take."""
        railroad, network, demands = self.railroad, self.railroad.network, self.railroad.demands
        is_shipment, times_stranded = demands.side == freight.SHIPMENT, np.zeros(len(order))
        asked, usual = prices.copy(), float(np.abs(flows[0].cost).mean()) if len(flows[1]) else 0
        cost, fewest, misses = freight.total_cost(demands, *flows), math.inf, 0
        for _ in range(MOST_ROUNDS):
            left = freight.cars_left(demands, *flows)
            left *= is_shipment if cost < math.inf else np.isinf(demands.unserved)
            misses, fewest = 0 if left.sum() < fewest else misses + 1, min(fewest, left.sum())
            if not left.any() or misses == PATIENCE or self.stop[0]:
                break
            times_stranded += left > 0
            order = order[np.argsort(-times_stranded[order], kind="stable")]
            first = freight.load_in_order(
                railroad, order, asked, self.threads, self.stop, wanted=left
            )
            room = room_left(railroad, first)
            crowded = freight.segment_loads(network, demands, *flows) > room
            asked[crowded] += SURCHARGE * (asked[crowded] + (usual or 1) / 3)
            bumped = self._top_up(joined(first, self._cut(flows, room)), order, prices)
            if cost < math.inf and freight.total_cost(demands, *bumped) >= cost:
                break
            flows, cost = bumped, freight.total_cost(demands, *bumped)
        return flows

    def _cut(self, flows: Flows, room: Floats) -> Flows:
        trips, cars = trimmed(self.railroad, flows, room)
        return in_use(trips, self._whole(cars))

    def _top_up(self, flows: Flows, order: Ints, prices: Floats) -> Flows:
        # Room that nobody takes at its price is better given away than left empty.
        for charged in (prices, self.railroad.no_prices()):
            flows = topped_up(self.railroad, flows, order, charged, self.threads, self.stop)
        return flows

    def _whole(self, cars: Floats) -> Floats:
        return cars if self.railroad.pricing else np.floor(cars + 1e-6)
