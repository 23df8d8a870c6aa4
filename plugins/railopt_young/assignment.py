"""The best assignment of travellers to given trips (Young's section 3.4).

Travellers between one pair of stations are assigned optimally to the seats that the others leave.
Without intermediate stops the pairs share no trip, so the whole assignment is optimal.
"""

import numpy as np

from railopt.toolkit.compiled import Floats, Ints, kernel
from railopt.toolkit.timetable.offers import departure_of, worth
from railopt_young.boarding import admit, board, line_up
from railopt_young.routing import Desk
from railopt_young.schedule import Schedule, offers_on, seat, unseat, vacate
from railopt_young.transport import Choices, transport


@kernel
def assign(desk: Desk, schedule: Schedule, trips: Ints, pair_ends: Ints) -> None:
    """Share out the seats of some trips among their riders and those at home.

    `pair_ends` says where the travellers of each pair of stations end. If the run is stopped, the
    schedule is still valid but may be worse.
    """
    network, offers = desk.network, desk.offers
    choices, rides = list_choices(desk, schedule, trips)
    first, riders = choices.first, choices.riders
    stops = 1
    for ride in rides:
        stops = max(stops, offers.alight[ride])
    load = np.zeros((len(trips), stops), dtype=np.int64)
    for choice in range(len(riders)):
        riders[choice] = unseat(schedule, choices.group[choice], trips[choices.trip[choice]])
        _load(desk, load, choices.trip[choice], rides[choice], riders[choice])

    free, supply, begin = np.zeros(len(trips), dtype=np.int64), schedule.idle.copy(), 0
    for end in pair_ends:
        if first[begin] < first[end]:
            for choice in range(first[begin], first[end]):
                _load(desk, load, choices.trip[choice], rides[choice], -riders[choice])
                riders[choice] = 0
            for choice in range(first[begin], first[end]):
                at, ride, fullest = choices.trip[choice], rides[choice], 0
                for leg in range(offers.board[ride], offers.alight[ride]):
                    fullest = max(fullest, load[at, leg])
                free[at] = network.seats[trips[at] // network.steps] - fullest
            transport(choices, _scattered(begin, end), supply, free, desk.stop)
            for choice in range(first[begin], first[end]):
                if riders[choice]:
                    at, value = choices.trip[choice], choices.value[choice]
                    _load(desk, load, at, rides[choice], riders[choice])
                    seat(schedule, choices.group[choice], trips[at], riders[choice], value)
        begin = end


@kernel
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


@kernel
def _load(desk: Desk, load: Ints, at: int, ride: int, riders: int) -> None:
    if riders:
        for leg in range(desk.offers.board[ride], desk.offers.alight[ride]):
            load[at, leg] += riders


@kernel
def _scattered(begin: int, end: int) -> Ints:
    """A range in strides, so that trips fill evenly through the day and paths stay short."""
    order, at = np.empty(end - begin, dtype=np.int64), 0
    for offset in range(16):
        for who in range(begin + offset, end, 16):
            order[at] = who
            at += 1
    return order
