"""Plans in the making: joining them, cutting them down to what fits, and topping them up."""

import numpy as np

from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.freight.loading import load_in_order
from railopt.toolkit.freight.railroad import Railroad
from railopt.toolkit.freight.trips import (
    NO_TRIPS,
    Trips,
    cars_left,
    join_trips,
    pick_trips,
    segment_loads,
    trip_segments,
)

#: Trips, and the cars on each.
Flows = tuple[Trips, Floats]
NO_FLOWS: Flows = (NO_TRIPS, np.empty(0))


def joined(*parts: Flows) -> Flows:
    return join_trips([trips for trips, _ in parts]), np.concatenate([cars for _, cars in parts])


def merged(trips: Trips, cars: Floats) -> Flows:
    """The same cars with each trip listed once, in order of demand."""
    if not len(cars):
        return trips, cars
    # A trip is known by its demand and a 64-bit digest of its rides.
    digest = (trips.rides.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    digest = (digest ^ (digest >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    digest = np.add.reduceat(digest ^ (digest >> np.uint64(32)), trips.start[:-1])
    order = np.lexsort((digest, trips.demand))
    differs = (np.diff(digest[order]) != 0) | (np.diff(trips.demand[order]) != 0)
    firsts = np.flatnonzero(np.append(True, differs))
    return pick_trips(trips, order[firsts]), np.add.reduceat(cars[order], firsts)


def in_use(trips: Trips, cars: Floats) -> Flows:
    used = np.flatnonzero(cars > 0)
    return pick_trips(trips, used), cars[used]


def within_demand(railroad: Railroad, flows: Flows) -> Flows:
    """No more cars than each demand has, as an old plan may hold. Its last trips give way."""
    trips, cars = flows
    wanted = railroad.demands.cars.copy()
    over = np.bincount(trips.demand, cars, minlength=len(wanted)) > wanted
    cars = cars.copy()
    for trip in np.flatnonzero(over[trips.demand]).tolist():
        cars[trip] = min(cars[trip], wanted[trips.demand[trip]])
        wanted[trips.demand[trip]] -= cars[trip]
    return trips, cars


def room_left(railroad: Railroad, flows: Flows) -> Floats:
    loads = segment_loads(railroad.network, railroad.demands, *flows)
    return np.maximum(railroad.network.room - loads, 0.0)


def trimmed(railroad: Railroad, flows: Flows, room: Floats) -> Flows:
    """What stays if each trip gives way in proportion on its most crowded segment."""
    trips, cars = flows
    if not len(cars):
        return flows
    loads = segment_loads(railroad.network, railroad.demands, trips, cars)
    share = np.divide(room, loads, out=np.ones(len(room)), where=loads > room)
    segments, start, _ = trip_segments(railroad.network, railroad.demands, trips)
    return trips, cars * np.minimum.reduceat(share[segments], start[:-1])


def topped_up(
    railroad: Railroad, flows: Flows, order: Ints, prices: Floats, threads: int, stop: Flag
) -> Flows:
    """Flows that fit, with these demands' other cars loaded into the room that is left."""
    wanted, room = cars_left(railroad.demands, *flows), room_left(railroad, flows)
    more = load_in_order(railroad, order, prices, threads, stop, wanted=wanted, room=room)
    return joined(flows, more)
