"""The best assignment of travellers to given trips (Young's section 3.4).

Travellers between one pair of stations are assigned optimally to the seats that the others leave.
Without intermediate stops the pairs share no trip, so the whole assignment is optimal.
"""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.compiled import kernel, lean_kernel
from railopt.toolkit.timetable.grid import Network
from railopt.toolkit.timetable.offers import departure_of, worth
from railopt_young.boarding import admit, board, line_up
from railopt_young.routing import Desk
from railopt_young.schedule import NONE, Schedule, int64, offers_on, seat, unseat, vacate
from railopt_young.transport import Choices, transport


@kernel
def pool_keys(network: Network, schedule: Schedule, trips: Ints) -> Ints:
    """Trips with one key are all the same to a traveller, so their seats can be pooled."""
    keys = np.empty(len(trips), dtype=np.int64)
    for at in range(len(trips)):
        vehicle, step = divmod(trips[at], network.steps)
        departure = departure_of(network, vehicle, schedule.service[trips[at]], step)
        keys[at] = departure * len(network.fares) + schedule.fare[trips[at]]
    return keys


class Pools(NamedTuple):
    """Trips in order of their keys."""

    trips: Ints
    #: By pool: its first trip, and that trip's position, with one more entry for the end.
    leader: Ints
    first: Ints


def pool(network: Network, schedule: Schedule, trips: Ints) -> Pools:
    keys = pool_keys(network, schedule, trips)
    order = keys.argsort(kind="stable")
    keys, trips = keys[order], trips[order]
    starts = np.ones(len(trips) + 1, dtype=np.bool_)
    starts[1:-1] = keys[1:] != keys[:-1]
    first = starts.nonzero()[0]
    return Pools(trips, trips[first[:-1]], first)


@kernel
def assign(desk: Desk, schedule: Schedule, pools: Pools, pair_ends: Ints) -> None:
    """Share out the seats of some trips among their riders and those at home.

    `pair_ends` says where the travellers of each pair of stations end. If the run is stopped, the
    schedule is still valid but may be worse.
    """
    choices, rides = list_choices(desk, schedule, pools.leader)
    first, trips, legs = choices.first, pools.trips, 1
    for ride in rides:
        legs = max(legs, desk.offers.alight[ride])
    # By trip and leg: the seats that are free.
    free = np.empty((len(trips), legs), dtype=np.int64)
    for at in range(len(trips)):
        for leg in range(legs):
            free[at, leg] = desk.network.seats[trips[at] // desk.network.steps]
    boards, alights = desk.offers.board, desk.offers.alight
    for choice in range(len(rides)):
        who, ride, pooled = choices.group[choice], rides[choice], choices.trip[choice]
        for party in range(schedule.begin[who], schedule.end[who]):
            for at in range(pools.first[pooled], pools.first[pooled + 1]):
                if schedule.trip[party] == trips[at]:
                    _occupy(free, at, boards[ride], alights[ride], schedule.people[party])

    room, begin = np.zeros(len(pools.leader), dtype=np.int64), int64(0)
    for end in pair_ends:
        for choice in range(first[begin], first[end]):
            who, ride, pooled = choices.group[choice], rides[choice], choices.trip[choice]
            for at in range(pools.first[pooled], pools.first[pooled + 1]):
                _occupy(free, at, boards[ride], alights[ride], -unseat(schedule, who, trips[at]))
            room[pooled] = NONE
        for choice in range(first[begin], first[end]):
            ride, pooled = rides[choice], choices.trip[choice]
            if room[pooled] == NONE:
                room[pooled] = 0
                for at in range(pools.first[pooled], pools.first[pooled + 1]):
                    room[pooled] += _room(free, at, boards[ride], alights[ride])
        if first[begin] < first[end]:
            transport(choices, begin, end, schedule.idle, room, desk.stop)
        for choice in range(first[begin], first[end]):
            who, ride, pooled = choices.group[choice], rides[choice], choices.trip[choice]
            waiting, at = choices.riders[choice], pools.first[pooled]
            while waiting:
                count = min(waiting, _room(free, at, boards[ride], alights[ride]))
                if count:
                    _occupy(free, at, boards[ride], alights[ride], count)
                    seat(schedule, who, trips[at], count, choices.value[choice])
                waiting, at = waiting - count, at + 1
        begin = end


@lean_kernel
def reboard(desk: Desk, schedule: Schedule, no_toll: Floats, trips: Ints) -> None:
    """Give each trip in turn its best riders, which weighs one pair of stations against another."""
    network, offers, queue = desk.network, desk.offers, desk.queue
    for trip in trips:
        if desk.stop[0]:
            return
        vacate(network, offers, schedule, trip)
        vehicle, step = divmod(trip, network.steps)
        departure = departure_of(network, vehicle, schedule.service[trip], step)
        size, _ = line_up(network, offers, schedule, no_toll, queue, departure, schedule.fare[trip])
        admit(offers, queue, size, network.seats[vehicle])
        board(network, offers, schedule, queue, size, trip)


@kernel
def list_choices(desk: Desk, schedule: Schedule, trips: Ints) -> tuple[Choices, Ints]:
    """Who could take which of the trips, by position among them, and the ride of each choice."""
    network, offers = desk.network, desk.offers
    first = np.zeros(len(schedule.idle) + 2, dtype=np.int64)
    whole, values = np.zeros((4, 0), dtype=np.int64), np.zeros(0)
    for filling in range(2):  # count each traveller's choices, and then fill them in
        for at in range(len(trips)):
            fare = network.fares[schedule.fare[trips[at]]]
            begin, end = offers_on(network, offers, schedule, trips[at])
            for offer in range(begin, end):
                who, willingness = offers.traveller[offer], offers.willingness[offer]
                value = worth(willingness, fare, network.revenue_weight, network.willingness_weight)
                if value > 0 and filling:
                    choice = first[who + 1]
                    first[who + 1] += 1
                    whole[0, choice], whole[1, choice] = who, at
                    whole[3, choice], values[choice] = offers.ride[offer], value
                elif value > 0:
                    first[who + 2] += 1
        if not filling:
            for who in range(2, len(first)):
                first[who] += first[who - 1]
            whole, values = np.zeros((4, first[-1]), dtype=np.int64), np.zeros(first[-1])
    return Choices(first, whole[0], whole[1], values, whole[2]), whole[3]


@lean_kernel
def _occupy(free: Ints, at: int, board: int, alight: int, riders: int) -> None:
    for leg in range(board, alight):
        free[at, leg] -= riders


@lean_kernel
def _room(free: Ints, at: int, board: int, alight: int) -> int:
    room = free[at, board]
    for leg in range(board + 1, alight):
        room = min(room, free[at, leg])
    return int(room)
