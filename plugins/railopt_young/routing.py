"""One vehicle's best trips: Young's dynamic program over stations and steps (3.3 and 6.2 to 6.6).

It values each trip on its own, so it counts a traveller twice where two trips of the vehicle suit
them. Young kept fares high enough to rule that out. Here `extend` boards the program's trips one by
one, and plans again around those that are aboard whenever a later trip's riders are gone.
"""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.compiled import kernel, lean_kernel
from railopt.toolkit.timetable.grid import ANYWHERE, Network
from railopt.toolkit.timetable.offers import Offers, departure_of
from railopt_young.boarding import NOISE, Queue, admit, board, line_up
from railopt_young.schedule import NONE, Schedule


class Desk(NamedTuple):
    """The problem, and room to work in."""

    network: Network
    offers: Offers
    queue: Queue
    stop: Flag
    #: By step and station: the most that can still be earned, and the decision that earns it.
    future: Floats
    service: Ints
    fare: Ints
    gain: Floats


class Path(NamedTuple):
    """Trips in order of time, with what their riders gain."""

    step: Ints
    service: Ints
    fare: Ints
    gain: Floats


def new_desk(network: Network, offers: Offers, queue: Queue, stop: Flag) -> Desk:
    future, gain = np.zeros((2, network.steps + 1, network.stations))
    service, fare = np.zeros((2, network.steps + 1, network.stations), dtype=np.int64)
    return Desk(network, offers, queue, stop, future, service, fare, gain)


@kernel
def extend(
    desk: Desk, schedule: Schedule, toll: Floats, vehicle: int, early: int, late: int
) -> bool:
    """Add the best trips that leave from `early` and before `late` to those that the vehicle has.

    False if those cannot be joined up, or the run was stopped; the schedule is then of no use.
    """
    network, offers, queue = desk.network, desk.offers, desk.queue
    settled = False
    while not settled:
        path, size, joined = best_path(desk, schedule, toll, vehicle, early, late)
        if not joined:
            return False
        settled = True
        for _ in range(size):
            at = 0
            for other in range(size):
                at = other if path.gain[other] > path.gain[at] else at
            step, service, promised = path.step[at], path.service[at], path.gain[at]
            path.gain[at] = -1.0
            # A trip that only leads to others waits until they are certain.
            if not settled and promised <= network.cost[vehicle, service]:
                continue
            departure = departure_of(network, vehicle, service, step)
            waiting, _all = line_up(
                network, offers, schedule, toll, queue, departure, path.fare[at]
            )
            if admit(offers, queue, waiting, network.seats[vehicle]) < promised * (1 - 1e-9):
                settled = False
                continue
            trip = vehicle * network.steps + step
            schedule.service[trip], schedule.fare[trip] = service, path.fare[at]
            board(network, offers, schedule, queue, waiting, trip)
    return True


@kernel
def best_path(
    desk: Desk, schedule: Schedule, toll: Floats, vehicle: int, early: int, late: int
) -> tuple[Path, int, bool]:
    """The best trips for each gap between the vehicle's own, how many, and whether all join up."""
    network, steps = desk.network, desk.network.steps
    whole = np.zeros((3, late - early), dtype=np.int64)
    path, size = Path(whole[0], whole[1], whole[2], np.zeros(late - early)), 0
    station, ready = network.start[vehicle], 0
    for due in range(steps + 1):
        booked = schedule.service[vehicle * steps + due] if due < steps else NONE
        if booked == NONE and due < steps:
            continue
        goal = network.origin[booked] if due < steps else ANYWHERE
        step, end = max(ready, early), min(due, late)
        if step < end:
            _look_back(desk, schedule, toll, vehicle, step, end, goal, due)
            if station == ANYWHERE:
                station = 0
                for other in range(network.stations):
                    if desk.future[step, other] > desk.future[step, station]:
                        station = other
        while step < end:
            service = desk.service[step, station]
            if service == NONE:
                step += 1
                continue
            path.step[size], path.service[size] = step, service
            path.fare[size], path.gain[size] = desk.fare[step, station], desk.gain[step, station]
            size += 1
            station = network.destination[service]
            step = ready = step + network.busy[vehicle, service]
        if due < steps:
            if ready > due or (station != goal and station != ANYWHERE):
                return path, size, False
            station, ready = network.destination[booked], due + network.busy[vehicle, booked]
    return path, size, not desk.stop[0]


@lean_kernel
def _look_back(
    desk: Desk,
    schedule: Schedule,
    toll: Floats,
    vehicle: int,
    begin: int,
    end: int,
    goal: int,
    due: int,
) -> None:
    """Hold or dispatch, from the last step back, so as to be at `goal` by step `due`."""
    network, offers, queue, future = desk.network, desk.offers, desk.queue, desk.future
    for station in range(network.stations):
        future[end, station] = 0.0 if goal in (ANYWHERE, station) else -np.inf
    for step in range(end - 1, begin - 1, -1):
        for station in range(network.stations):
            future[step, station], desk.service[step, station] = future[step + 1, station], NONE
        for service in range(len(network.origin)):
            ready, here = step + network.busy[vehicle, service], network.origin[service]
            if desk.stop[0] or (goal != ANYWHERE and ready > due):
                continue
            onward = future[min(ready, end), network.destination[service]]
            if onward == -np.inf:
                continue
            onward -= network.cost[vehicle, service]
            departure = departure_of(network, vehicle, service, step)
            for fare in range(len(network.fares)):
                needed = future[step, here] - onward + NOISE * abs(onward)
                waiting, gain = line_up(network, offers, schedule, toll, queue, departure, fare)
                if gain > needed:  # else it loses even with a seat for everyone
                    gain = admit(offers, queue, waiting, network.seats[vehicle])
                if gain > needed:
                    future[step, here], desk.gain[step, here] = onward + gain, gain
                    desk.service[step, here], desk.fare[step, here] = service, fare
