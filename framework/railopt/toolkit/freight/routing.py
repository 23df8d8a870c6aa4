"""Every demand's best trip at given prices, on several threads, and the bound that follows."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import NO_STOP, Flag, Floats, Ints
from railopt.toolkit.freight.demands import Demands
from railopt.toolkit.freight.limits import FORECAST, SHIPMENT
from railopt.toolkit.freight.network import Network
from railopt.toolkit.freight.search import new_search, search_many
from railopt.toolkit.freight.tolls import ride_tolls
from railopt.toolkit.freight.trips import Trips, join_trips, make_trips

#: Demands times rides: below this, starting a thread takes longer than the search.
WORTH_A_THREAD = 1_000_000


class Routing(NamedTuple):
    #: One for each demand that is better served than not, in no particular order.
    trips: Trips
    #: By demand: what its best choice costs a car, tolls included. 0 if it was not asked for.
    cost: Floats


def best_trips(
    network: Network,
    demands: Demands,
    prices: Floats,
    threads: int = 1,
    stop: Flag = NO_STOP,
    which: Ints | None = None,
) -> Routing:
    """Route `which` demands, or all that have cars. The answer does not depend on `threads`.

    Once `stop` is set, the answer is incomplete: do not take a bound from it.
    """
    which = np.flatnonzero(demands.cars) if which is None else which
    keys = (demands.distance_cost, demands.traffic, demands.locked, demands.first_ride)
    which = which[np.lexsort([key[which] for key in keys])]
    threads = max(1, min(threads, len(which) * len(network.depart) // WORTH_A_THREAD))
    jobs: list[tuple[Ints, Floats]] = []
    for side in (SHIPMENT, FORECAST):
        if len(ours := which[demands.side[which] == side]):
            tolls = ride_tolls(network, prices, side)
            jobs += [(part, tolls) for part in np.array_split(ours, 4 * threads - 3)]
    cost = np.zeros(len(demands.cars))

    def route(job: tuple[Ints, Floats]) -> Trips:
        part, tolls = job
        found = search_many(network, demands, part, tolls, new_search(network), stop)
        cost[part], lengths, rides = found
        return make_trips(network, demands, part[lengths > 0], lengths[lengths > 0], rides)

    if threads == 1:
        return Routing(join_trips([route(job) for job in jobs]), cost)
    with ThreadPoolExecutor(threads) as pool:
        return Routing(join_trips(list(pool.map(route, jobs))), cost)


def lagrangian_bound(network: Network, demands: Demands, prices: Floats, cost: Floats) -> float:
    """No plan costs less than this, if `cost` is each demand's best at these finite prices."""
    priced, wanted = prices > 0, demands.cars > 0
    paid = (demands.cars[wanted] * cost[wanted]).sum()
    return float(paid - (prices[priced] * network.room[priced]).sum())
