"""From a plan's connections to rotations: the trips that each car works, in order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from railopt.kinds.fleet.model import FleetPlan, FleetProblem, Trip


class Leg(NamedTuple):
    trip: Trip
    #: When it leaves, in seconds from the start of the rotation's first period.
    depart: int


@dataclass(frozen=True)
class Rotation:
    """Cars that stay together over a sequence of trips."""

    cars: int
    legs: tuple[Leg, ...]
    #: After so many periods it starts again, so it ties up that many sets of `cars`.
    #: 1 where the trips run once.
    periods: int


@dataclass(slots=True)
class _Onward:
    """A connection, with the cars that no rotation has claimed yet."""

    trip: str
    cars: int
    periods: int


def rotations(problem: FleetProblem, plan: FleetPlan) -> list[Rotation]:
    """A valid plan's rotations, by first departure. Cars times periods add up to the fleet."""
    trips = {trip.id: trip for trip in problem.trips}
    onward: dict[str, list[_Onward]] = {name: [] for name in trips}
    # Taking the largest connection first keeps long rotations whole.
    for link in sorted(plan.connections, key=lambda link: link.cars):
        if link.cars:
            onward[link.from_trip].append(_Onward(link.to_trip, link.cars, link.periods))
    if problem.repeat:
        period = round(problem.period_hours * 3600)
        found = [_cyclic(cars, loop, trips, period) for cars, loop in _loops(onward)]
    else:
        found = list(_runs(plan, trips, onward))
    return sorted(found, key=lambda rotation: (rotation.legs[0].depart, rotation.legs[0].trip.id))


def _runs(
    plan: FleetPlan, trips: dict[str, Trip], onward: dict[str, list[_Onward]]
) -> Iterator[Rotation]:
    starting = {consist.id: consist.cars for consist in plan.trips}
    ending = dict(starting)
    for link in plan.connections:
        starting[link.to_trip] -= link.cars
        ending[link.from_trip] -= link.cars
    for first, spare in starting.items():
        while spare:
            names, links = [first], []
            while onward[names[-1]]:
                links.append(onward[names[-1]][-1])
                names.append(links[-1].trip)
            cars = min(spare, ending[names[-1]], *(link.cars for link in links))
            spare -= cars
            ending[names[-1]] -= cars
            _claim(cars, names[:-1], onward)
            yield Rotation(cars, tuple(Leg(trips[name], trips[name].depart) for name in names), 1)


def _loops(onward: dict[str, list[_Onward]]) -> Iterator[tuple[int, list[_Onward]]]:
    """Walk on until a trip comes round again, and cut that loop off the walk."""
    for first in onward:
        walk = {first: 0}
        names = [first]
        while onward[names[-1]]:
            following = onward[names[-1]][-1].trip
            if following not in walk:
                walk[following] = len(names)
                names.append(following)
                continue
            loop = names[walk[following] :]
            links = [onward[name][-1] for name in loop]
            cars = min(link.cars for link in links)
            _claim(cars, loop, onward)
            yield cars, links
            for _ in loop[1:]:
                del walk[names.pop()]


def _claim(cars: int, names: list[str], onward: dict[str, list[_Onward]]) -> None:
    for name in names:
        link = onward[name][-1]
        link.cars -= cars
        if not link.cars:
            onward[name].pop()


def _cyclic(cars: int, loop: list[_Onward], trips: dict[str, Trip], period: int) -> Rotation:
    """A loop of connections, starting with the trip that leaves earliest in its period."""
    first = min(range(len(loop)), key=lambda index: trips[loop[index].trip].depart % period)
    loop = loop[first:] + loop[:first]
    shift = -(trips[loop[0].trip].depart // period) - loop[0].periods
    legs = []
    for link in loop:
        shift += link.periods
        legs.append(Leg(trips[link.trip], trips[link.trip].depart + shift * period))
    return Rotation(cars, tuple(legs), sum(link.periods for link in loop))
