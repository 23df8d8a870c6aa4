"""A cost for leaving cars that must be delivered, so that a heuristic always has some plan."""

from dataclasses import replace

import numpy as np

from railopt.toolkit.arrays import Floats
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.routing import lagrangian_bound

#: How many times dearer than any trip it is to leave such a car.
DEARER = 100


def with_penalties(railroad: Railroad) -> Railroad:
    """The railroad on which any car may be left. A bound for it is one for the original."""
    network, demands = railroad.network, railroad.demands
    obliged = np.isinf(demands.unserved)
    if not obliged.any():
        return railroad
    seconds, yards = network.arrive.max(initial=0), len(network.standing_rate)
    rate = demands.time_rate + demands.late_rate + network.standing_rate.max()
    ride = network.handling.max(initial=0) + demands.distance_cost * network.distance.max(initial=0)
    stake = rate * seconds + ride * yards + demands.late_cost + demands.revenue
    penalty = DEARER * max(stake.max(), demands.unserved[~obliged].max(initial=0)) or 1.0
    unserved = np.where(obliged, penalty, demands.unserved)
    return replace(railroad, demands=demands._replace(unserved=unserved))


def sure_bound(railroad: Railroad, prices: Floats, cost: Floats) -> float:
    """The Lagrangian bound, less what rounding can add where prices are as vast as penalties."""
    network, priced = railroad.network, prices > 0
    tolls = float(prices[priced] @ network.room[priced])
    return lagrangian_bound(network, railroad.demands, prices, cost) - 2e-11 * tolls
