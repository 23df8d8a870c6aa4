"""Every trip that costs at most a margin more than its shipment's best, at given prices."""

import numpy as np

from railopt.toolkit import freight
from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight import Demands, Network, Search, best_trip
from railopt.toolkit.freight.search import append, scan


def near_best_trips(
    railroad: freight.Railroad, prices: Floats, margin: float, most: int, stop: Flag
) -> freight.Trips | None:
    """None if there are more than `most`, or on `stop`."""
    network, demands = railroad.network, railroad.demands
    tolls = freight.ride_tolls(network, prices, freight.SHIPMENT)
    found = _list(network, demands, tolls, margin, most, freight.new_search(network), stop)
    if stop[0] or len(found[0]) > most:
        return None
    # The walk lists each trip's rides backwards: turning everything round puts that right.
    return freight.make_trips(network, demands, *(part[::-1].copy() for part in found))


@kernel
def _list(
    network: Network,
    demands: Demands,
    open_tolls: Floats,
    margin: float,
    most: int,
    search: Search,
    stop: Flag,
) -> tuple[Ints, Ints, Ints]:
    owner, lengths = np.empty(most + 1, np.int64), np.empty(most + 1, np.int64)
    tolls, rides, count, used = open_tolls.copy(), np.empty(most, np.int64), 0, 0
    walk = np.empty(len(tolls), np.int64), np.empty(len(tolls), np.int64), np.empty(len(tolls))
    for demand in range(len(demands.cars)):
        if demands.cars[demand] == 0 or count > most or stop[0]:
            continue
        takes, yard = network.takes[demands.traffic[demand]], demands.destination[demand]
        # No trip goes on from its destination. With those rides closed, no walk is a dead end.
        onward = network.departures[
            network.departures_start[yard] : network.departures_start[yard + 1]
        ]
        for ride in onward:
            tolls[ride] = np.inf
        limit = best_trip(network, demands, demand, tolls, search)[0] + margin
        for place in range(network.arrivals_start[yard], network.arrivals_start[yard + 1]):
            last = network.arrivals[place]
            if last < demands.first_ride[demand]:
                continue
            budget = limit - _delivery_cost(network, demands, demand, last)
            if budget < 0 or count > most or stop[0]:
                break
            if last >= search.scanned[0]:
                scan(network, takes, demands.distance_cost[demand], tolls, search, last + 1)
            if search.aboard[last] > budget or search.aboard[last] == np.inf:
                continue
            walk[0][0], walk[1][0], walk[2][0], depth = last, -1, budget - search.aboard[last], 0
            while count <= most:
                depth = _next_trip(network, demands, demand, tolls, search.aboard, walk, depth)
                if depth < 0:
                    break
                rides = append(rides, used, walk[0][: depth + 1])
                owner[count], lengths[count] = demand, depth + 1
                count, used = count + 1, used + depth + 1
        for ride in onward:
            tolls[ride] = open_tolls[ride]
    return owner[:count], lengths[:count], rides[:used]


@kernel
def _delivery_cost(network: Network, demands: Demands, demand: int, last: int) -> float:
    """What a trip costs beyond the label of its last ride. It never falls with a later arrival."""
    ready, late = demands.ready[demand], network.arrive[last] - demands.due[demand]
    first_wait = network.depart[demands.first_ride[demand]] - ready
    cost = network.standing_rate[demands.origin[demand]] * first_wait
    cost += demands.time_rate[demand] * (network.arrive[last] - ready)
    if late > 0:
        cost += demands.late_cost[demand] + demands.late_rate[demand] * late
    return float(cost)


@kernel
def _next_trip(
    network: Network,
    demands: Demands,
    demand: int,
    tolls: Floats,
    aboard: Floats,
    walk: tuple[Ints, Ints, Floats],
    depth: int,
) -> int:
    """Go on with a depth-first walk back from the destination, until it is at the origin again.

    By depth, the walk holds a ride, the next arrival to try before it (-1: first try starting
    there), and the margin that is left. Gives the depth of the trip's first ride, or -1 at the end.
    """
    rides, tried, spare = walk
    first = demands.first_ride[demand]
    while depth >= 0:
        ride, place = rides[depth], tried[depth]
        yard, leaves = network.origin[ride], network.depart[ride]
        fare = network.handling[ride] + demands.distance_cost[demand] * network.distance[ride]
        allowed = aboard[ride] - fare - tolls[ride] + spare[depth]
        if place < 0:
            tried[depth] = network.arrivals_start[yard]
            starts = ride == first if demands.locked[demand] else yard == demands.origin[demand]
            if starts and network.standing_rate[yard] * (leaves - network.depart[first]) <= allowed:
                return depth
        elif (
            place == network.arrivals_start[yard + 1]
            or network.onward[network.arrivals[place]] > ride
        ):
            depth -= 1
        else:
            before, tried[depth] = network.arrivals[place], place + 1
            if before >= first and aboard[before] < np.inf:
                cost = aboard[before] + network.standing_rate[yard] * (
                    leaves - network.arrive[before]
                )
                if cost <= allowed:
                    depth += 1
                    rides[depth], tried[depth], spare[depth] = before, -1, allowed - cost
    return depth
