"""Loading in order: each demand in turn takes its best trips among those that still have room."""

import math

import numpy as np

from railopt.toolkit.arrays import NO_STOP, Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight.demands import Demands
from railopt.toolkit.freight.limits import FORECAST, SHIPMENT
from railopt.toolkit.freight.network import Network
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.routing import best_trips
from railopt.toolkit.freight.search import Search, append, best_trip, new_search, trip_terms
from railopt.toolkit.freight.tolls import ride_tolls, update_tolls
from railopt.toolkit.freight.trips import Trips, make_trips

#: Less room or fewer cars than this is none.
CRUMB = 1e-9


def load_in_order(
    railroad: Railroad,
    order: Ints,
    prices: Floats,
    threads: int = 1,
    stop: Flag = NO_STOP,
    *,
    wanted: Floats | None = None,
    room: Floats | None = None,
    favourites: Trips | None = None,
) -> tuple[Trips, Floats]:
    """The trips taken, and the cars on each. They fit, even if `stop` cuts the loading short.

    `wanted` (cars by demand) and `room` (by segment) are what is left of a plan in the making, and
    are not changed. `favourites` are the trips of `best_trips` at these prices, if already known.
    """
    network, demands = railroad.network, railroad.demands
    wanted = demands.cars if wanted is None else wanted
    room = (network.room if room is None else room).copy()
    order = order[wanted[order] > 0]
    prices = np.where(room <= CRUMB, math.inf, prices)
    if favourites is None:
        favourites = best_trips(network, demands, prices, threads, stop, order).trips
    # Filling a segment makes no trip cheaper, so a favourite is the best for as long as it is open.
    favourite = np.full(len(wanted), -1)
    favourite[favourites.demand] = np.arange(len(favourites.demand))
    tolls = np.stack([ride_tolls(network, prices, side) for side in (SHIPMENT, FORECAST)])
    order, search = order[favourite[order] >= 0], new_search(network)
    demand, lengths, rides, cars = _load(
        network, demands, order, wanted, favourites, favourite, room, prices, tolls, search, stop
    )
    return make_trips(network, demands, demand, lengths, rides), cars


@kernel
def _load(
    network: Network,
    demands: Demands,
    order: Ints,
    wanted: Floats,
    favourites: Trips,
    favourite: Ints,
    room: Floats,
    prices: Floats,
    tolls: Floats,
    search: Search,
    stop: Flag,
) -> tuple[Ints, Ints, Ints, Floats]:
    most = len(order) + len(room)  # each trip finishes a demand or fills a segment
    owner, lengths, cars = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    rides, count, used = np.empty(4 * len(order), np.int64), 0, 0
    for demand in order:
        left, side, first = wanted[demand], demands.side[demand], favourite[demand]
        trip = favourites.rides[favourites.start[first] : favourites.start[first + 1]]
        while left > CRUMB and len(trip) and not stop[0]:
            if _is_closed(trip, tolls[side]):
                trip = search.rides[: best_trip(network, demands, demand, tolls[side], search)[1]]
                continue
            share = trip_terms(network, demands, demand, trip)[1]
            taken = _board(network, trip, side, share, left, room, prices, tolls)
            owner[count], lengths[count], cars[count] = demand, len(trip), taken
            rides = append(rides, used, trip)
            left, count, used = left - taken, count + 1, used + len(trip)
    return owner[:count], lengths[:count], rides[:used], cars[:count]


@kernel
def _is_closed(trip: Ints, tolls: Floats) -> bool:
    toll = 0.0
    for ride in trip:
        toll += tolls[ride]
    return toll == math.inf


@kernel
def _board(
    network: Network,
    trip: Ints,
    side: int,
    share: float,
    cars: float,
    room: Floats,
    prices: Floats,
    tolls: Floats,
) -> float:
    """Put as many of the cars on a trip as fit, and close the segments that they fill."""
    tightest = -1
    for ride in trip:
        for segment in range(network.first_segment[ride], network.end_segment[ride]):
            weight = share * network.weight[side, segment]
            if weight * cars > room[segment] and weight > 0:
                cars, tightest = room[segment] / weight, segment
    for ride in trip:
        for segment in range(network.first_segment[ride], network.end_segment[ride]):
            room[segment] -= share * network.weight[side, segment] * cars
            if room[segment] <= CRUMB or segment == tightest:
                room[segment], prices[segment] = 0.0, math.inf
                for either in range(len(tolls)):
                    update_tolls(network, prices, either, segment, tolls[either])
    return cars
