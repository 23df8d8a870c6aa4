"""The shortest-path kernel.

What a trip costs up to a ride does not depend on when the car will be delivered, and the rest (the
car's hours, lateness, the customer's answer) depends on nothing else. So one scan of the rides in
order of departure labels each with the first part, and the second is added at the destination. The
scan goes only as far as a better delivery is possible, and demands that start alike share it.
"""

import math
from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Bools, Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight.demands import Demands
from railopt.toolkit.freight.limits import FORECAST
from railopt.toolkit.freight.network import Network

#: The steepness of Kraft's logit: 90% accept at half their patience, and 10% at one and a half.
STEEPNESS = 4.394
#: A later delivery must be cheaper by this share to count as cheaper.
TIE = 1e-11


class Search(NamedTuple):
    """The working memory of one thread."""

    #: The trip that was found last, in its first places.
    rides: Ints
    #: By ride: the least cost of a car that has taken it, and of one that has just come for it.
    aboard: Floats
    incoming: Floats
    #: By yard: the least cost of a car that stood there at its last departure.
    standing: Floats
    #: One number: the rides below it are labelled.
    scanned: Ints


def new_search(network: Network) -> Search:
    size = len(network.depart) + 1
    rides, scanned = np.empty(size, dtype=np.int64), np.zeros(1, dtype=np.int64)
    standing = np.empty(len(network.standing_rate))
    return Search(rides, np.empty(size), np.empty(size), standing, scanned)


@kernel
def best_trip(
    network: Network, demands: Demands, demand: int, tolls: Floats, search: Search
) -> tuple[float, int]:
    """The cost of a car's best trip, tolls included, and how many of `search.rides` it takes.

    `tolls` is by ride, never negative, and infinite to close one. Where it is better to leave the
    car unserved, or nothing else is possible, the answer is that cost and no rides.
    """
    _begin(network, demands, demand, tolls, search)
    return _finish(network, demands, demand, tolls, search)


@kernel
def trip_terms(network: Network, demands: Demands, demand: int, rides: Ints) -> tuple[float, float]:
    """What a car that is given a trip costs without tolls, and the share of it that travels."""
    cost, came = 0.0, demands.ready[demand]
    for ride in rides:
        cost += network.standing_rate[network.origin[ride]] * (network.depart[ride] - came)
        cost += network.handling[ride] + demands.distance_cost[demand] * network.distance[ride]
        came = network.arrive[ride]
    late = came - demands.due[demand]
    cost += demands.time_rate[demand] * (came - demands.ready[demand]) - demands.revenue[demand]
    if late > 0:
        cost += demands.late_cost[demand] + demands.late_rate[demand] * late
    share = acceptance(late, demands.patience[demand])
    return share * cost, share


@kernel
def acceptance(delay: int, patience: float) -> float:
    """The share of customers who accept a delay. A patience of 0 marks a shipment: all go."""
    if delay <= 0 or patience == 0:
        return 1.0
    return 1 / (1 + math.exp(min(STEEPNESS * (delay / patience - 1), 700.0)))


@kernel
def _begin(network: Network, demands: Demands, demand: int, tolls: Floats, search: Search) -> None:
    """Put a car in front of its first ride."""
    first = demands.first_ride[demand]
    incoming, standing = search.incoming[first:], search.standing
    for ride in range(len(incoming)):
        incoming[ride] = math.inf
    for yard in range(len(standing)):
        standing[yard] = math.inf
    incoming[0] = 0.0
    search.scanned[0] = first
    if demands.locked[demand] and first < len(tolls):
        takes = network.takes[demands.traffic[demand]]
        scan(network, takes, demands.distance_cost[demand], tolls, search, first + 1)
        standing[demands.origin[demand]] = math.inf


@kernel
def scan(
    network: Network, takes: Bools, distance_cost: float, tolls: Floats, search: Search, end: int
) -> None:
    """Take the latest search on, up to ride `end`. The hot loop: no branch, no predecessors."""
    aboard, incoming, standing = search.aboard, search.incoming, search.standing
    # Unsigned numbers spare each look-up the test for an index from the end.
    for ride in range(np.uint64(search.scanned[0]), np.uint64(end)):
        yard, onward = np.uint64(network.origin[ride]), np.uint64(network.onward[ride])
        cost = min(standing[yard] + network.standing_cost[ride], incoming[ride])
        standing[yard] = cost
        fare = network.handling[ride] + distance_cost * network.distance[ride] + tolls[ride]
        cost += fare if takes[ride] else math.inf
        aboard[ride] = cost
        incoming[onward] = min(incoming[onward], cost + network.onward_cost[ride])
    search.scanned[0] = end


@kernel
def _finish(
    network: Network, demands: Demands, demand: int, tolls: Floats, search: Search
) -> tuple[float, int]:
    """Try each ride into the destination by time of arrival, scanning on as needed."""
    first, ready = demands.first_ride[demand], demands.ready[demand]
    best, last = demands.unserved[demand], -1
    if first == len(tolls):
        return best, 0
    takes, yard = network.takes[demands.traffic[demand]], demands.destination[demand]
    fixed = network.standing_rate[demands.origin[demand]] * (network.depart[first] - ready)
    fixed -= demands.revenue[demand]
    # A shipment would sooner be delivered than not, at equal cost.
    to_beat = best if demands.side[demand] == FORECAST else best * (1 + TIE) + 1e-300
    for place in range(network.arrivals_start[yard], network.arrivals_start[yard + 1]):
        ride = network.arrivals[place]
        if ride < first:
            continue
        late = network.arrive[ride] - demands.due[demand]
        cost = fixed + demands.time_rate[demand] * (network.arrive[ride] - ready)
        if late > 0:
            cost += demands.late_cost[demand] + demands.late_rate[demand] * late
        share = acceptance(late, demands.patience[demand])
        if share * cost >= to_beat:
            break
        if ride >= search.scanned[0]:
            scan(network, takes, demands.distance_cost[demand], tolls, search, ride + 1)
        cost = share * (cost + search.aboard[ride])
        if cost < to_beat:
            best, last, to_beat = cost, ride, cost - TIE * abs(cost)
    if last < 0:
        return best, 0
    return best, _trace(network, first, demands.locked[demand], last, search)


@kernel
def _trace(network: Network, first: int, locked: bool, last: int, search: Search) -> int:
    """Walk back from the last ride, finding each time the arrival that gave it its label."""
    rides, length, ride = search.rides, 0, last
    while ride >= 0:
        rides[length] = ride
        length += 1
        if ride == first:
            break
        yard, leaves = network.origin[ride], network.depart[ride]
        rate, least, before = network.standing_rate[yard], math.inf, -1
        if yard == network.origin[first] and not locked:
            least = rate * (leaves - network.depart[first])
        for place in range(network.arrivals_start[yard], network.arrivals_start[yard + 1]):
            other = network.arrivals[place]
            if network.onward[other] > ride:
                break
            if other >= first:
                cost = search.aboard[other] + rate * (leaves - network.arrive[other])
                if cost < least:
                    least, before = cost, other
        ride = before
    for place in range(length // 2):
        rides[place], rides[length - 1 - place] = rides[length - 1 - place], rides[place]
    return length


@kernel
def search_many(
    network: Network, demands: Demands, which: Ints, tolls: Floats, search: Search, stop: Flag
) -> tuple[Floats, Ints, Ints]:
    """`best_trip` for each demand: the costs, the trips' lengths, and all their rides."""
    costs, lengths = np.zeros(len(which)), np.zeros(len(which), dtype=np.int64)
    rides, used, before = np.empty(4 * len(which), dtype=np.int64), 0, -1
    for place in range(len(which)):
        if stop[0]:
            break
        demand = which[place]
        if before < 0 or not _start_alike(demands, before, demand):
            _begin(network, demands, demand, tolls, search)
        costs[place], length = _finish(network, demands, demand, tolls, search)
        rides = append(rides, used, search.rides[:length])
        lengths[place], used, before = length, used + length, demand
    return costs, lengths, rides[:used]


@kernel
def _start_alike(demands: Demands, one: int, other: int) -> bool:
    return bool(
        demands.first_ride[one] == demands.first_ride[other]
        and demands.locked[one] == demands.locked[other]
        and demands.traffic[one] == demands.traffic[other]
        and demands.distance_cost[one] == demands.distance_cost[other]
    )


@kernel
def append(buffer: Ints, used: int, items: Ints) -> Ints:
    """Write after a buffer's first `used` places. Gives the buffer, or a larger one."""
    if used + len(items) > len(buffer):
        larger = np.empty(2 * (used + len(items)), dtype=np.int64)
        for place in range(used):
            larger[place] = buffer[place]
        buffer = larger
    for place in range(len(items)):
        buffer[used + place] = items[place]
    return buffer
