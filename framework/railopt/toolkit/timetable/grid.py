"""A timetable problem as arrays on its time grid, and the way back to a plan."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railopt.kinds.timetable import Boarding, TimetablePlan, TimetableProblem, Traveller, Trip
from railopt.toolkit.arrays import Floats, Ints, ints

#: Half of what the checker forgives, in hours and as a share of the fare.
ROUNDING = 0.5e-9
ANYWHERE = -1


class Network(NamedTuple):
    """The supply side. Money is weighted as in the objective, except for `fares` itself."""

    steps: int
    stations: int
    #: By service.
    origin: Ints
    destination: Ints
    #: By vehicle: its rank among the distinct speeds, its seats, and its first station.
    speed: Ints
    seats: Ints
    start: Ints
    #: By vehicle and service: a trip's cost, and the steps until the vehicle may leave again.
    cost: Floats
    busy: Ints
    #: The fares worth charging, in rising order.
    fares: Floats
    revenue_weight: float
    willingness_weight: float


class Departure(NamedTuple):
    """A trip, by positions in the network's arrays."""

    vehicle: int
    step: int
    service: int
    fare: int


@dataclass(frozen=True)
class Grid:
    problem: TimetableProblem
    network: Network
    step_seconds: int
    speeds: Floats
    #: By origin, destination and time, so that those who share a trip are near in memory.
    travellers: list[Traveller]
    counts: Ints

    @property
    def models(self) -> Ints:
        """A label for each vehicle, shared by those that differ only in where they start."""
        labels: dict[tuple[float, ...], int] = {}
        keys = ((v.seats, v.speed, v.distance_cost) for v in self.problem.vehicles)
        return np.array([labels.setdefault(key, len(labels)) for key in keys], dtype=np.int64)

    def plan(
        self, departures: Iterable[Departure], riders: Iterable[tuple[int, int, int, int]]
    ) -> TimetablePlan:
        """`riders` holds a vehicle, a step, a traveller and a count for each boarding."""
        trips = {
            (vehicle, step): Trip(
                f"T{number}",
                self.problem.vehicles[vehicle].id,
                self.problem.services[service].id,
                step * self.step_seconds,
                float(self.network.fares[fare]),
            )
            for number, (vehicle, step, service, fare) in enumerate(
                sorted(departures, key=lambda trip: (trip.step, trip.vehicle)), start=1
            )
        }
        boardings = (
            Boarding(self.travellers[traveller].id, trips[vehicle, step].id, count)
            for vehicle, step, traveller, count in riders
        )
        return TimetablePlan(tuple(trips.values()), tuple(boardings))

    def departures(self, plan: TimetablePlan) -> dict[str, Departure]:
        """A valid plan's trips by id. A fare not worth charging gives way to the one below."""
        vehicles = {vehicle.id: row for row, vehicle in enumerate(self.problem.vehicles)}
        services = {service.id: row for row, service in enumerate(self.problem.services)}
        return {
            trip.id: Departure(
                vehicles[trip.vehicle],
                trip.depart // self.step_seconds,
                services[trip.service],
                int(np.searchsorted(self.network.fares, trip.fare, side="right")) - 1,
            )
            for trip in plan.trips
        }


def lay_out(problem: TimetableProblem) -> Grid:
    step_seconds = round(problem.step_minutes * 60)
    speeds = np.unique(np.array([vehicle.speed for vehicle in problem.vehicles], dtype=float))
    travellers = sorted(
        (traveller for traveller in problem.travellers if traveller.count),
        key=lambda traveller: (traveller.origin, traveller.destination, traveller.preferred),
    )
    counts = ints(traveller.count for traveller in travellers)
    network = _network(problem, speeds, step_seconds / 3600)
    return Grid(problem, network, step_seconds, speeds, travellers, counts)


def _network(problem: TimetableProblem, speeds: Floats, step_hours: float) -> Network:
    services, vehicles = problem.services, problem.vehicles
    stations = {station.id: row for row, station in enumerate(problem.stations)}
    steps = math.ceil((problem.horizon_hours - 3 * ROUNDING) / step_hours)
    destination = ints(stations[service.stops[-1]] for service in services)
    length = np.array([sum(service.distances) for service in services], dtype=float)
    dwell = np.array([service.dwell_minutes * (len(service.stops) - 2) for service in services])
    turnaround = np.array([station.turnaround_minutes for station in problem.stations])
    speed = np.array([vehicle.speed for vehicle in vehicles], dtype=float)
    hours = length / speed[:, None] + (dwell + turnaround[destination]) / 60
    rates = np.array([vehicle.distance_cost for vehicle in vehicles], dtype=float)
    fares = np.unique(np.array(problem.fares, dtype=float))
    return Network(
        steps=steps,
        stations=len(stations),
        origin=ints(stations[service.stops[0]] for service in services),
        destination=destination,
        speed=ints(np.searchsorted(speeds, speed)),
        seats=ints(vehicle.seats for vehicle in vehicles),
        start=ints(ANYWHERE if v.start is None else stations[v.start] for v in vehicles),
        cost=problem.cost_weight * np.outer(rates, length),
        busy=np.ceil(np.minimum((hours - ROUNDING) / step_hours, steps + 1)).astype(np.int64),
        # Unless fares count as income, a higher one loses riders and gains nothing.
        fares=fares if problem.revenue_weight > 0 else fares[:1],
        revenue_weight=float(problem.revenue_weight),
        willingness_weight=float(problem.willingness_weight),
    )
