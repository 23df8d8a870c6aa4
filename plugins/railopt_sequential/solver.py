"""One pass through the shipments. A car that is loaded is never moved again."""

import math

import numpy as np

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit import freight
from railopt.toolkit.arrays import Ints
from railopt.toolkit.compiled import stop_flag
from railopt_sequential import Options


def solve(problem: CarSchedulingProblem, run: Run[Options]) -> Outcome:
    railroad, stop = freight.lay_out(problem), stop_flag(run)
    network, demands, free = railroad.network, railroad.demands, railroad.no_prices()
    wishes = freight.best_trips(network, demands, free, run.threads, stop)
    if run.should_stop:
        return Outcome()
    bound = freight.lagrangian_bound(network, demands, free, wishes.cost)
    if bound == math.inf:
        return Outcome(infeasible=freight.diagnose(railroad, None, run.threads, stop))

    order = _order(demands, run.options.priority)
    trips, cars = freight.load_in_order(
        railroad, order, free, run.threads, stop, favourites=wishes.trips
    )
    if freight.total_cost(demands, trips, cars) < math.inf:
        return Outcome(freight.write_plan(railroad, trips, cars), bound)
    full = freight.segment_loads(network, demands, trips, cars) >= network.room
    why = freight.diagnose(railroad, np.where(full, 1.0, 0.0), run.threads, stop)
    return Outcome(infeasible=why) if why else Outcome(bound=bound)


def _order(demands: freight.Demands, priority: str) -> Ints:
    """Locked cars first, then those that must be delivered, then the rest; each by priority."""
    rank = {
        "hourly-cost": -demands.time_rate,
        "due": demands.due,
        "ready": demands.ready,
        "listed": np.arange(len(demands.cars)),
    }[priority]
    return np.lexsort((rank, np.isfinite(demands.unserved), ~demands.locked))
