"""Where a search stands: its best plan, and the prices that give its best bound."""

import math
from typing import Any

import numpy as np

from railopt.plugin import Outcome, Run
from railopt.toolkit import freight
from railopt.toolkit.arrays import Floats
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.freight.blending import Flows
from railopt.toolkit.reporting import Reporter
from railopt_exact.freight.repair import Repairer


class Standing:
    def __init__(self, railroad: freight.Railroad, run: Run[Any]) -> None:
        self.railroad, self.run = railroad, run
        self.trips, self.cars, self.cost = freight.NO_TRIPS, np.zeros(0), math.inf
        self.prices, self.price_bound, self.bound = railroad.no_prices(), -math.inf, -math.inf
        self.details: dict[str, Any] = {}
        self._reporter, self._written_prices = Reporter(run), self.prices
        self._repairer = Repairer(railroad, run.threads, stop_flag(run))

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
        self._reporter.report_if_due()

    def repair(self, flows: Flows, prices: Floats) -> None:
        """Make a plan that is near to these flows, and offer it."""
        self.offer(*self._repairer.repair(flows, prices))

    def offer(self, trips: freight.Trips, cars: Floats) -> None:
        """Keep a plan that fits, if it is the best."""
        cost = freight.total_cost(self.railroad.demands, trips, cars)
        if cost < self.cost:
            self.trips, self.cars, self.cost = trips, cars, cost
            self._reporter.offer(self.railroad.objective(cost), self._plan)
        self._reporter.report_if_due()

    def outcome(self) -> Outcome:
        repriced = self.cost < math.inf and self.prices is not self._written_prices
        plan = self._plan() if repriced else self._reporter.unreported()
        return Outcome(plan, details=self.details)

    def _plan(self) -> freight.FreightPlan:
        self._written_prices = self.prices
        return freight.write_plan(self.railroad, self.trips, self.cars, self.prices)
