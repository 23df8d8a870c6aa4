"""Trips for one shipment at a time, on a timetable that is laid out once."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railopt.kinds.car_scheduling import CarSchedulingProblem, Price, Shipment
from railopt.toolkit import freight
from railopt.toolkit.arrays import Floats

#: Rides by their numbers in the toolkit's network, in the order taken.
Rides = tuple[int, ...]


class Trip(NamedTuple):
    cars: int
    rides: Rides


class Ride(NamedTuple):
    """One day's block, in the problem's words."""

    train: str
    day: int
    origin: str
    destination: str
    depart: int
    arrive: int
    #: When its cars have been classified at the destination, and may leave again.
    classified: int
    segments: range


class Router:
    def __init__(self, problem: freight.FreightProblem, days: int) -> None:
        #: The trains, and no cars. Room on it is the capacity, whatever the booking limits.
        self.timetable = CarSchedulingProblem(
            problem.yards, problem.trains, problem.stops, problem.blocks, (), days
        )
        self.railroad = freight.lay_out(self.timetable)
        self.network = self.railroad.network
        self.rides = list(self._rides())
        closed = [getattr(stop, "booking_limit", None) == 0 for stop in self.railroad.names.legs]
        #: By segment: whether new cars may be booked on it at all.
        self.on_sale = ~np.array(closed, dtype=bool)[self.railroad.names.segment_leg]
        self._legs = {(s.train, s.yard): leg for leg, s in enumerate(self.railroad.names.legs)}
        self._search = freight.new_search(self.network)
        self._no_tolls = np.zeros(len(self.rides))

    def _rides(self) -> Iterator[Ride]:
        network, names = self.network, self.railroad.names
        blocks = list(names.blocks)
        connection = {
            yard.id: math.ceil((yard.connection_hours - 1e-9) * 3600)
            for yard in self.timetable.yards
        }
        arrays = (names.ride_block, names.ride_day, network.depart, network.arrive)
        table = np.column_stack((*arrays, network.first_segment, network.end_segment))
        for block, day, depart, arrive, first, end in table.tolist():
            train, origin, to = blocks[block]
            classified = arrive + connection[to]
            yield Ride(train, day, origin, to, depart, arrive, classified, range(first, end))

    def demand(self, shipment: Shipment) -> freight.Demands:
        return self.railroad.carrying([shipment]).demands

    def best(self, demand: freight.Demands, prices: Floats | None = None) -> Rides:
        """The best trip at these prices, or no rides. An infinite price closes a segment."""
        tolls = self._no_tolls
        if prices is not None:
            tolls = freight.ride_tolls(self.network, prices, freight.SHIPMENT)
        length = freight.best_trip(self.network, demand, 0, tolls, self._search)[1]
        return tuple(self._search.rides[:length].tolist())

    def fit(self, demand: freight.Demands, cars: int, prices: Floats, room: Floats) -> list[Trip]:
        """Fill the best trip that has room, then the next best, until the cars or the trips end."""
        trips, room = [], room.copy()
        while cars and (rides := self.best(demand, open_prices(prices, room))):
            segments = self.segments(rides)
            taken = int(min(cars, room[segments].min()))
            trips.append(Trip(taken, rides))
            room[segments] -= taken
            cars -= taken
        return trips

    def cost(self, demand: freight.Demands, rides: Rides) -> float:
        """What a car of a shipment costs on a trip."""
        return freight.trip_terms(self.network, demand, 0, np.array(rides, dtype=np.int64))[0]

    def delivery(self, rides: Rides) -> int:
        return self.rides[rides[-1]].arrive

    def segments(self, rides: Rides) -> list[int]:
        return [segment for ride in rides for segment in self.rides[ride].segments]

    def spelled(
        self, rides: Rides, first_day: int = 0
    ) -> tuple[tuple[str, ...], tuple[str, ...], tuple[int, ...]]:
        """A trip's `via`, `trains` and `days`, in a problem that begins on `first_day`."""
        taken = [self.rides[ride] for ride in rides]
        via = (taken[0].origin, *(ride.destination for ride in taken))
        return via, tuple(r.train for r in taken), tuple(r.day - first_day for r in taken)

    def numbered(
        self, via: Sequence[str], trains: Sequence[str], days: Sequence[int], first_day: int = 0
    ) -> Rides:
        """The reverse of `spelled`. A ride that does not run is -1."""
        legs = zip(trains, via, via[1:], days, strict=False)
        return tuple(self.railroad.names.ride(t, a, b, day + first_day) for t, a, b, day in legs)

    def read_prices(self, prices: Iterable[Price], first_day: int = 0) -> Floats:
        """By segment. One with a booking limit has a price even if it has no capacity."""
        by_segment, segment_of = self.railroad.no_prices(), self.railroad.names.segment_of
        for row in prices:
            leg, day = self._legs.get((row.train, row.yard)), row.day + first_day
            if leg is not None and 0 <= day < segment_of.shape[1] and segment_of[leg, day] >= 0:
                by_segment[segment_of[leg, day]] = max(0.0, row.price)
        return by_segment

    def write_prices(self, prices: Floats, days: range) -> tuple[Price, ...]:
        rows = freight.write_prices(self.railroad, prices)
        return tuple(replace(row, day=row.day - days.start) for row in rows if row.day in days)


def open_prices(prices: Floats, room: Floats) -> Floats:
    """The prices, with every segment closed that has no room for a whole car."""
    return np.where(room >= 1, prices, math.inf)
