"""Many trips at once."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints, ints, owners, ranges, starts
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight.demands import Demands
from railopt.toolkit.freight.network import Network
from railopt.toolkit.freight.search import trip_terms

if TYPE_CHECKING:
    from scipy.sparse import csc_array


class Trips(NamedTuple):
    """Trip i is for `demand[i]`, and takes `rides[start[i] : start[i + 1]]`."""

    demand: Ints
    start: Ints
    rides: Ints
    #: What a car that is given the trip costs, without tolls. For an offer, minus its earnings.
    cost: Floats
    #: The share of those cars that travel.
    share: Floats


NO_TRIPS = Trips(ints([]), ints([0]), ints([]), np.empty(0), np.empty(0))


def make_trips(
    network: Network, demands: Demands, demand: Ints, lengths: Ints, rides: Ints
) -> Trips:
    """Trips from their demands, their numbers of rides, and all their rides in a row."""
    start = starts(lengths)
    return Trips(demand, start, rides, *_terms(network, demands, demand, start, rides))


@kernel
def _terms(
    network: Network, demands: Demands, demand: Ints, start: Ints, rides: Ints
) -> tuple[Floats, Floats]:
    cost, share = np.empty(len(demand)), np.empty(len(demand))
    for trip in range(len(demand)):
        taken = rides[start[trip] : start[trip + 1]]
        cost[trip], share[trip] = trip_terms(network, demands, demand[trip], taken)
    return cost, share


def pick_trips(trips: Trips, which: Ints) -> Trips:
    places, start = ranges(trips.start[which], trips.start[which + 1])
    return Trips(
        trips.demand[which], start, trips.rides[places], trips.cost[which], trips.share[which]
    )


def join_trips(parts: Sequence[Trips]) -> Trips:
    parts = [NO_TRIPS, *parts]
    return Trips(
        np.concatenate([part.demand for part in parts]),
        starts(np.concatenate([np.diff(part.start) for part in parts])),
        np.concatenate([part.rides for part in parts]),
        np.concatenate([part.cost for part in parts]),
        np.concatenate([part.share for part in parts]),
    )


def trip_segments(network: Network, demands: Demands, trips: Trips) -> tuple[Ints, Ints, Floats]:
    """Each trip's segments and where they start, and the room that a car given it takes on each."""
    segments, start = ranges(network.first_segment[trips.rides], network.end_segment[trips.rides])
    start = start[trips.start]
    trip = owners(start)
    taken = network.weight[demands.side[trips.demand][trip], segments] * trips.share[trip]
    return segments, start, taken


def segment_loads(network: Network, demands: Demands, trips: Trips, cars: Floats) -> Floats:
    """The room that is taken on each segment when each trip is given this many cars."""
    segments, start, taken = trip_segments(network, demands, trips)
    loads = np.bincount(segments, taken * cars[owners(start)], minlength=len(network.room))
    return loads.astype(np.float64)


def usage_matrix(network: Network, demands: Demands, trips: Trips) -> "csc_array":
    """By segment and trip: the room that a car takes."""
    from scipy.sparse import csc_array

    segments, start, taken = trip_segments(network, demands, trips)
    return csc_array((taken, segments, start), shape=(len(network.room), len(trips.demand)))


def cars_left(demands: Demands, trips: Trips, cars: Floats) -> Floats:
    """By demand: the cars that have no trip."""
    left = demands.cars - np.bincount(trips.demand, cars, minlength=len(demands.cars))
    return np.where(left > 1e-9 * np.maximum(1, demands.cars), left, 0.0)


def total_cost(demands: Demands, trips: Trips, cars: Floats) -> float:
    """What a plan costs; infinite if it leaves a car that must be delivered."""
    left = cars_left(demands, trips, cars)
    return float((trips.cost * cars).sum() + (demands.unserved[left > 0] * left[left > 0]).sum())
