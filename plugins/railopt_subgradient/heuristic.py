"""The Lagrangian heuristic (Kraft, section 4.5.2): a plan that fits, from prices."""

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.freight import DAY, SHIPMENT, acceptance, best_trips
from railopt.toolkit.freight.blending import (
    NO_FLOWS,
    Flows,
    in_use,
    joined,
    room_left,
    topped_up,
    trimmed,
)
from railopt.toolkit.freight.tally import Tally


class Loader:
    """Makes plans, and offers them to the tally."""

    def __init__(self, tally: Tally) -> None:
        self._tally, self._railroad = tally, tally.railroad
        demands = self._railroad.demands
        self._is_shipment = demands.side == SHIPMENT
        self._order = _by_priority(tally)

    def load(self, prices: Floats, outline: Flows = NO_FLOWS) -> None:
        """Keep as much of an outline as fits, and load the other cars in order of priority."""
        railroad, (trips, cars) = self._railroad, outline
        self._finish(trimmed(railroad, outline, railroad.network.room), prices)
        moving = self._is_shipment[trips.demand]
        if moving.any():
            # Giving way to forecasts can strand cars that are moving, so also try with them first.
            flows = trimmed(railroad, in_use(trips, cars * moving), railroad.network.room)
            flows = self._top_up(flows, self._order[self._is_shipment[self._order]], prices)
            offers = trimmed(railroad, in_use(trips, cars * ~moving), room_left(railroad, flows))
            self._finish(joined(flows, offers), prices)

    def _finish(self, flows: Flows, prices: Floats) -> None:
        flows = self._top_up(flows, self._order, prices)
        if prices.any():  # room that nobody took at its price is better sold cheaply than not
            flows = self._top_up(flows, self._order, self._railroad.no_prices())
        self._tally.offer(flows)

    def _top_up(self, flows: Flows, order: Ints, prices: Floats) -> Flows:
        tally = self._tally
        return topped_up(self._railroad, flows, order, prices, tally.threads, tally.stop)


def _by_priority(tally: Tally) -> Ints:
    """Shipments, then forecasts, each by what a day's delay would cost a car."""
    railroad = tally.railroad
    network, demands = railroad.network, railroad.demands
    margin = -best_trips(network, demands, railroad.no_prices(), tally.threads, tally.stop).cost
    staying = np.array([acceptance(DAY, patience) for patience in demands.patience.tolist()])
    loss = (1 - staying) * margin + staying * DAY * (demands.time_rate + demands.late_rate)
    return np.lexsort((-loss, ~demands.locked, -demands.unserved, demands.side))
