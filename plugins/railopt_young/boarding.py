"""Who should board one trip? Those who add most to what they have now, as far as seats allow.

Without stops on the way that is Young's priority rule. With them, riders compete only where their
rides overlap, and the best choice is a flow of seats along the line (his section 6.3).
"""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.compiled import lean_kernel
from railopt.toolkit.timetable.grid import Network
from railopt.toolkit.timetable.offers import Offers, worth
from railopt_young.schedule import NONE, Schedule, int64, seat

#: Differences below this share of the values compared are rounding.
NOISE = 1e-11


class Queue(NamedTuple):
    """Room for the candidates of one trip, ride by ride. Each is a party, or a group's idle."""

    offer: Ints
    party: Ints
    people: Ints
    gain: Floats
    taken: Ints
    #: Candidates by position; each ride's best come last.
    order: Ints
    #: By ride: its stops, the ends of its sorted candidates, and the best who is not yet aboard.
    rides: Ints
    #: By stop: the seats that leave it empty; and the stop before, the ride (NONE: an empty seat)
    #: and the candidate by which the best path comes, with its gain.
    stops: Ints
    reach: Floats


def empty_queue(offers: Offers, schedule: Schedule) -> Queue:
    size = len(schedule.idle) + len(schedule.people)
    offer, party, count, taken, order = np.zeros((5, size), dtype=np.int64)
    calls = int(offers.alight.max(initial=0)) + 1
    rides, stops = np.zeros((5, calls**2), dtype=np.int64), np.zeros((4, calls), dtype=np.int64)
    return Queue(offer, party, count, np.zeros(size), taken, order, rides, stops, np.zeros(calls))


@lean_kernel
def line_up(
    network: Network,
    offers: Offers,
    schedule: Schedule,
    toll: Floats,
    queue: Queue,
    departure: int,
    fare: int,
) -> tuple[int, float]:
    """List who would gain by a departure: how many candidates, and their gain if all fitted.

    A traveller counts only for what the trip adds to their present ride, or to their `toll`.
    """
    size, total, price = 0, 0.0, network.fares[fare]
    for offer in range(offers.first[departure], offers.first[departure + 1]):
        who = offers.traveller[offer]
        willingness = offers.willingness[offer]
        value = worth(willingness, price, network.revenue_weight, network.willingness_weight)
        if value <= toll[who]:
            continue
        for party in range(schedule.begin[who] - 1, schedule.end[who]):
            at_home = party < schedule.begin[who]
            count = schedule.idle[who] if at_home else schedule.people[party]
            gain = value - (toll[who] if at_home else max(toll[who], schedule.value[party]))
            if count and gain > NOISE * value:
                queue.offer[size], queue.party[size] = offer, NONE if at_home else party
                queue.people[size], queue.gain[size] = count, gain
                size += 1
                total += count * gain
    return size, total


@lean_kernel
def admit(offers: Offers, queue: Queue, size: int, seats: int) -> float:
    """Choose how many of each candidate are `taken`, for the greatest gain, which is returned."""
    rides, people = int64(0), 0
    for at in range(size):
        queue.order[at], queue.taken[at] = at, queue.people[at]
        people += queue.people[at]
        rides += at == 0 or offers.ride[queue.offer[at]] != offers.ride[queue.offer[at - 1]]
    if people > seats:
        if rides == 1:
            _take_best(queue, int64(0), size, seats)
        else:
            _share_seats(offers, queue, size, rides, seats)
    gain = 0.0
    for at in range(size):
        gain += queue.taken[at] * queue.gain[at]
    return gain


@lean_kernel
def board(
    network: Network, offers: Offers, schedule: Schedule, queue: Queue, size: int, trip: int
) -> None:
    """Move those who were admitted onto the trip."""
    fare = network.fares[schedule.fare[trip]]
    for at in range(size):
        if queue.taken[at]:
            who = int64(offers.traveller[queue.offer[at]])
            if queue.party[at] != NONE:
                schedule.people[queue.party[at]] -= queue.taken[at]
                schedule.idle[who] += queue.taken[at]
            willingness = offers.willingness[queue.offer[at]]
            value = worth(willingness, fare, network.revenue_weight, network.willingness_weight)
            seat(schedule, who, trip, queue.taken[at], value)


@lean_kernel
def _take_best(queue: Queue, begin: int, end: int, seats: int) -> int:
    """Fill the seats by a heapsort that stops early. Returns where the sorted part begins."""
    order, gain = queue.order[begin:end], queue.gain
    for at in range(begin, end):
        queue.taken[at] = 0
    size = end - begin
    for root in range(size // 2 - 1, -1, -1):
        _sift(order, gain, root, size)
    while seats and size:
        size -= 1
        best = order[0]
        order[0], order[size] = order[size], best
        _sift(order, gain, int64(0), size)
        queue.taken[best] = min(seats, queue.people[best])
        seats -= queue.taken[best]
    return begin + size


@lean_kernel
def _sift(order: Ints, gain: Floats, root: int, size: int) -> None:
    sinking = order[root]
    while 2 * root + 1 < size:
        child = 2 * root + 1
        if child + 1 < size and gain[order[child + 1]] > gain[order[child]]:
            child += 1
        if gain[order[child]] <= gain[sinking]:
            break
        order[root], root = order[child], child
    order[root] = sinking


@lean_kernel
def _share_seats(offers: Offers, queue: Queue, size: int, rides: int, seats: int) -> None:
    """Send seats from the first stop to the last, each by the most gainful path that is left."""
    table, empty, via = queue.rides, queue.stops[0], queue.stops[1:]
    boards, alights, worst, best, next_up = table[0], table[1], table[2], table[3], table[4]
    begin, stops, scale = int64(0), int64(0), 0.0
    for ride in range(rides):
        kind, end = offers.ride[queue.offer[begin]], begin
        while end < size and offers.ride[queue.offer[end]] == kind:
            scale = max(scale, queue.gain[end])
            end += 1
        boards[ride], alights[ride] = offers.board[kind], offers.alight[kind]
        worst[ride] = _take_best(queue, begin, end, seats)
        best[ride] = next_up[ride] = end - 1
        begin, stops = end, max(stops, alights[ride] + 1)
    for at in range(size):
        queue.taken[at] = 0
    for stop in range(stops):
        empty[stop] = 0

    while seats and _best_path(queue, rides, stops, NOISE * scale):
        sent, stop = seats, stops - 1
        while stop:
            before, ride, at = via[0, stop], via[1, stop], via[2, stop]
            if ride != NONE:
                taken = queue.taken[queue.order[at]]
                sent = min(sent, queue.people[queue.order[at]] - taken if before < stop else taken)
            elif before > stop:
                sent = min(sent, empty[stop])
            stop = before
        stop = stops - 1
        while stop:
            before, ride, at = via[0, stop], via[1, stop], via[2, stop]
            change = sent if before < stop else -sent
            if ride == NONE:
                empty[min(before, stop)] += change
            else:
                candidate = queue.order[at]
                queue.taken[candidate] += change
                next_up[ride] = at - (queue.taken[candidate] == queue.people[candidate])
            stop = before
        seats -= sent


@lean_kernel
def _best_path(queue: Queue, rides: int, stops: int, noise: float) -> bool:
    """Bellman-Ford along the stops, where going back undoes a choice. False if nothing gains."""
    table, empty, via, reach = queue.rides, queue.stops[0], queue.stops[1:], queue.reach
    for stop in range(stops):
        via[0, stop], via[1, stop], reach[stop] = stop - 1, NONE, 0.0
    changed = True
    while changed:
        changed = False
        for arc in range(2 * (rides + stops - 1)):
            ride, backward = arc // 2, arc % 2
            if ride < rides:
                here, there, at = table[0, ride], table[1, ride], table[4, ride]
                if backward and (at < table[2, ride] or queue.taken[queue.order[at]] == 0):
                    at += 1
                if not table[2, ride] <= at <= table[3, ride]:
                    continue
                gain = queue.gain[queue.order[at]]
            else:
                here = ride - rides
                there, ride, at, gain = here + 1, NONE, 0, 0.0
                if backward and empty[here] == 0:
                    continue
            if backward:
                here, there, gain = there, here, -gain
            if there and reach[here] + gain > reach[there] + noise:
                reach[there], changed = reach[here] + gain, True
                via[0, there], via[1, there], via[2, there] = here, ride, at
    return bool(reach[stops - 1] > noise)
