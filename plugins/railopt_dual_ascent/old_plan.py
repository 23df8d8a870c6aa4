"""A starting plan: what of it still holds, and the new plan as an edit of it."""

import numpy as np

from railopt.kinds.car_scheduling import CarSchedulingPlan
from railopt.toolkit.arrays import Bools, Floats
from railopt.toolkit.freight import Railroad, read_plan, read_prices, write_plan
from railopt.toolkit.freight.blending import NO_FLOWS, Flows, in_use, joined, merged, within_demand


class OldPlan:
    def __init__(self, railroad: Railroad, plan: CarSchedulingPlan | None) -> None:
        self._railroad, self._rows = railroad, plan.trip_plans if plan else ()
        self.prices = read_prices(railroad, plan) if plan else railroad.no_prices()
        self._read = trips, cars = read_plan(railroad, plan) if plan else NO_FLOWS
        #: The trips that are still possible, with whole cars that still exist. They may overflow.
        self.flows = within_demand(railroad, (trips, np.floor(cars + 1e-6)))

    def changes(self, flows: Flows) -> Bools:
        """By shipment: whether these flows send any of its cars another way."""
        trips, difference = merged(*joined(flows, (self._read[0], -self._read[1])))
        changed = np.zeros(len(self._railroad.shipments), dtype=bool)
        changed[trips.demand[difference != 0]] = True
        return changed

    def edited(self, flows: Flows, prices: Floats) -> CarSchedulingPlan:
        """The plan of these flows. It shares the rows that stay, which spares writing them."""
        railroad, (trips, cars) = self._railroad, flows
        rewrite, rows = np.ones(len(railroad.shipments), dtype=bool), []
        if len(self._rows) == len(self._read[1]):  # every row was read, and in this order
            rewrite = self.changes(flows)
            stays = ~rewrite[self._read[0].demand] & (self._read[1] > 0)
            rows = [self._rows[place] for place in np.flatnonzero(stays).tolist()]
        plan = write_plan(railroad, *in_use(trips, cars * rewrite[trips.demand]), prices)
        return CarSchedulingPlan((*rows, *plan.trip_plans), plan.prices)
