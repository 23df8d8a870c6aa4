"""Where a search stands: its best plan, and the prices that give its best bound."""

import math
from typing import Any

import numpy as np

from railopt.plugin import Outcome, Run
from railopt.toolkit import freight
from railopt.toolkit.compiled import Floats, stop_flag
from railopt.toolkit.freight.arrays import owners

#: Checking plans takes at most about one part in this many of the time.
REPORT_SPACING = 6


class Standing:
    def __init__(self, railroad: freight.Railroad, run: Run[Any]) -> None:
        self.railroad, self.run = railroad, run
        self.trips, self.cars, self.cost = freight.NO_TRIPS, np.zeros(0), math.inf
        self.prices, self.price_bound, self.bound = railroad.no_prices(), -math.inf, -math.inf
        self.details: dict[str, Any] = {}
        self._next_report = 0.0
        demands = railroad.demands
        must = np.isinf(demands.unserved)
        self._order = np.lexsort((-demands.time_rate, -demands.revenue, ~must, ~demands.locked))

    @property
    def proven(self) -> bool:
        return self.cost < math.inf and self.cost - self.bound <= 1e-9 * max(1, abs(self.cost))

    def route(self, prices: Floats) -> freight.Routing | None:
        """Each demand's best trip at these prices, which gives a bound. None once told to stop."""
        network, demands, run = self.railroad.network, self.railroad.demands, self.run
        routing = freight.best_trips(network, demands, prices, run.threads, stop_flag(run))
        if run.should_stop:
            return None
        bound = freight.lagrangian_bound(network, demands, prices, routing.cost)
        if self.price_bound < bound < math.inf:
            self.prices, self.price_bound = prices, bound
            self.raise_bound(bound)
        return routing

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.run.report(bound=self.railroad.objective(bound))

    def repair(self, trips: freight.Trips, cars: Floats, prices: Floats) -> None:
        """Make a plan: take cars off where they do not fit, and load what is left at `prices`."""
        railroad, run = self.railroad, self.run
        network, demands = railroad.network, railroad.demands
        riding = np.flatnonzero((cars > 0) & (np.diff(trips.start) > 0))
        trips = freight.pick_trips(trips, riding)
        cars = self._whole(cars[riding])
        cars = self._whole(cars * self._share_that_fits(trips, cars))
        more, more_cars = freight.load_in_order(
            *(railroad, self._order, prices, run.threads, stop_flag(run)),
            wanted=freight.cars_left(demands, trips, cars),
            room=network.room - freight.segment_loads(network, demands, trips, cars),
        )
        self.offer(freight.join_trips([trips, more]), np.concatenate([cars, more_cars]))

    def offer(self, trips: freight.Trips, cars: Floats) -> None:
        """Keep a plan that fits, if it is the best."""
        cost, run = freight.total_cost(self.railroad.demands, trips, cars), self.run
        if cost < self.cost:
            self.trips, self.cars, self.cost = trips, cars, cost
            near_enough = cost - self.bound <= run.gap * abs(cost)
            if (near_enough or run.elapsed >= self._next_report) and not run.should_stop:
                began = run.elapsed
                run.report(self._plan())
                self._next_report = began + REPORT_SPACING * (run.elapsed - began)

    def outcome(self) -> Outcome:
        return Outcome(self._plan() if self.cost < math.inf else None, details=self.details)

    def _plan(self) -> freight.FreightPlan:
        return freight.write_plan(self.railroad, self.trips, self.cars, self.prices)

    def _whole(self, cars: Floats) -> Floats:
        return cars if self.railroad.pricing else np.floor(cars + 1e-6)

    def _share_that_fits(self, trips: freight.Trips, cars: Floats) -> Floats:
        room = self.railroad.network.room
        usage = freight.usage_matrix(self.railroad.network, self.railroad.demands, trips)
        loads = usage @ cars
        over = loads - room > (1e-8 * room + 1e-10 if self.railroad.pricing else 0)
        fits = np.divide(room, loads, out=np.ones(len(room)), where=over)
        share = np.ones(len(cars))
        np.minimum.at(share, owners(usage.indptr), np.where(usage.data > 0, fits[usage.indices], 1))
        return share
