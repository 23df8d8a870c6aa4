"""A freight problem, laid out for the kernels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railopt.kinds.car_scheduling import Shipment
from railopt.kinds.segment_pricing import Forecast, SegmentPricingProblem
from railopt.toolkit.arrays import NO_STOP, Flag, Floats
from railopt.toolkit.freight.demands import Demands, build_demands
from railopt.toolkit.freight.limits import FORECAST
from railopt.toolkit.freight.network import FreightProblem, Names, Network, build_network
from railopt.toolkit.freight.routing import best_trips


@dataclass(frozen=True)
class Railroad:
    network: Network
    names: Names
    demands: Demands
    shipments: Sequence[Shipment]
    forecasts: Sequence[Forecast]
    #: Segment pricing: cars split in fractions, and the objective is minus the cost.
    pricing: bool

    def no_prices(self) -> Floats:
        return np.zeros(len(self.network.room))

    def objective(self, cost: float) -> float:
        """A cost or a bound, as the problem's kind states it."""
        return -cost if self.pricing else cost

    def carrying(
        self,
        shipments: Sequence[Shipment] = (),
        forecasts: Sequence[Forecast] = (),
        threads: int = 1,
        stop: Flag = NO_STOP,
    ) -> "Railroad":
        """The same network with other demands. This takes time for those alone."""
        demands = build_demands(self.network, self.names, shipments, forecasts)
        if forecasts:
            _set_base_deliveries(self.network, demands, threads, stop)
        return replace(self, demands=demands, shipments=shipments, forecasts=forecasts)


def lay_out(problem: FreightProblem, threads: int = 1, stop: Flag = NO_STOP) -> Railroad:
    """Once `stop` is set, the forecasts' base deliveries may be missing: return at once."""
    network, names = build_network(problem)
    forecasts = problem.forecasts if isinstance(problem, SegmentPricingProblem) else ()
    pricing = isinstance(problem, SegmentPricingProblem)
    empty = Railroad(network, names, build_demands(network, names, (), ()), (), (), pricing)
    return empty.carrying(problem.shipments, forecasts, threads, stop)


def _set_base_deliveries(network: Network, demands: Demands, threads: int, stop: Flag) -> None:
    """A forecast's base delivery is that of its cheapest trip, with every segment open."""
    count = len(demands.cars)
    at_cost = demands._replace(revenue=np.zeros(count), unserved=np.full(count, math.inf))
    all_open = network._replace(weight=np.ones_like(network.weight))
    which = np.flatnonzero(demands.side == FORECAST)
    trips = best_trips(all_open, at_cost, np.zeros(len(network.room)), threads, stop, which).trips
    demands.due[trips.demand] = network.arrive[trips.rides[trips.start[1:] - 1]]
