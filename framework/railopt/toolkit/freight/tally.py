"""What a heuristic has found so far, and how long it may go on."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from railopt.plugin import Outcome, Run
from railopt.toolkit.arrays import Floats
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.freight.blending import NO_FLOWS, Flows
from railopt.toolkit.freight.diagnosis import diagnose
from railopt.toolkit.freight.penalties import sure_bound, with_penalties
from railopt.toolkit.freight.plans import FreightPlan, write_plan
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.routing import best_trips
from railopt.toolkit.freight.trips import total_cost

#: Makes the plan record of some flows and prices.
Writer = Callable[[Flows, Floats], FreightPlan]


class Tally:
    """The cheapest flows that fit, and the prices with the highest bound."""

    def __init__(self, railroad: Railroad, run: Run[Any], write: Writer | None = None) -> None:
        #: What the heuristic works on: here any car may be left, at a penalty.
        self.railroad = with_penalties(railroad)
        self.run, self.threads, self.stop = run, run.threads, stop_flag(run)
        self.flows, self.cost = NO_FLOWS, math.inf
        self.prices, self.bound = railroad.no_prices(), -math.inf
        #: Whether `flows` deliver every car that must be.
        self.has_plan = False
        #: The proof that no plan exists, if one was found.
        self.infeasible: str | None = None
        #: Seconds to keep in hand for making a last plan. The run keeps back the time to check it.
        self.reserve = 0.0
        self._strict = railroad
        self._write = write or (lambda flows, prices: write_plan(railroad, *flows, prices))
        self._has_news = self._hurried = False

    @property
    def gap(self) -> float:
        return self.cost - self.bound

    def is_done(self, tolerance: float = 1e-9) -> bool:
        """Whether there is no time for more, or no need."""
        near = self.has_plan and self.gap <= tolerance * abs(self.cost)
        return near or self.infeasible is not None or self.timer(1.0)()

    def timer(self, share: float) -> Callable[[], bool]:
        """A test of whether this share of the time that is now left has gone."""
        left = self.run.remaining
        last = self.reserve
        if math.isfinite(left):
            last += (1 - share) * max(left - self.reserve, 0)

        def is_up() -> bool:
            up = self.run.remaining < last
            self._hurried |= up
            return up or self.run.should_stop

        return is_up

    def offer(self, flows: Flows) -> bool:
        """Keep flows that fit, if they are the best so far."""
        cost = total_cost(self.railroad.demands, *flows)
        is_plan = math.isfinite(total_cost(self._strict.demands, *flows))
        if (not is_plan, cost) >= (not self.has_plan, self.cost):
            return False
        self.flows, self.cost, self.has_plan, self._has_news = flows, cost, is_plan, True
        return True

    def offer_prices(self, prices: Floats, bound: float | None = None) -> None:
        """Keep prices if their bound, found here unless it is known, is the best so far."""
        if bound is None:
            network, demands = self.railroad.network, self.railroad.demands
            cost = best_trips(network, demands, prices, self.threads, self.stop).cost
            bound = -math.inf if self.stop[0] else sure_bound(self.railroad, prices, cost)
        if bound > self.bound:
            self.prices, self.bound, self._has_news = prices.copy(), bound, True

    def doubt(self, prices: Floats | None = None) -> None:
        """While there is no plan, see whether these prices prove that there can be none."""
        if not self.has_plan and self.infeasible is None:
            self.infeasible = diagnose(self._strict, prices, self.threads, self.stop)

    def report(self) -> None:
        self.run.report(*self._news())

    def outcome(self, details: Mapping[str, Any]) -> Outcome:
        if self.infeasible is not None:
            return Outcome(infeasible=self.infeasible, details=details)
        if self._hurried:
            self.run.expire()
        return Outcome(*self._news(), details=details)

    def _news(self) -> tuple[FreightPlan | None, float | None]:
        if not (self.has_plan and self._has_news):
            return None, None
        self._has_news = False
        return self._write(self.flows, self.prices), self.railroad.objective(self.bound)
