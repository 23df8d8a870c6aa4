"""The tabu dual adjustment (Kraft, section 4.4.4).

One step raises the price of an overflowing segment until enough cars would as soon go another way,
and sends them there. A parcel's tabu list holds the segments that it was driven off. They do not
count as ways out when the price is set, so two full trains cannot pass cars to and fro for nothing.
"""

import heapq
import math

from railopt.toolkit.arrays import Flag
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight import SHIPMENT, Demands, Network, Search, best_trip, update_tolls
from railopt_dual_ascent.board import (
    END,
    Board,
    has_space,
    priced_cost,
    put_on,
    seats_on,
    take_off,
)
from railopt_dual_ascent.sweep import Sweep, next_overflow

#: Costs that differ by less than this share are equal.
TIE = 1e-9


@kernel
def adjust(
    network: Network,
    demands: Demands,
    board: Board,
    sweep: Sweep,
    search: Search,
    most_steps: int,
    stop: Flag,
) -> int:
    """Take steps until all cars fit or the board is out of space. Gives their number."""
    steps = 0
    while steps < most_steps and has_space(board) and not stop[0]:
        segment, cars = next_overflow(board, sweep)
        if segment == END:
            break
        rise, leavers = _cheapest_to_divert(network, demands, board, segment, cars, search, stop)
        board.prices[segment] += rise
        update_tolls(network, board.prices, SHIPMENT, segment, board.tolls)
        for parcel, leaving in leavers:
            if has_space(board) and not stop[0]:
                _divert(network, demands, board, segment, parcel, leaving, search)
        steps += 1
    return steps


@kernel
def revisit(network: Network, demands: Demands, board: Board, search: Search, stop: Flag) -> int:
    """Put back on their cheapest trips the parcels that a tabu kept on dearer ones. How many?"""
    moved = 0
    for parcel in range(board.parcels[0]):
        demand, cars, tabus = board.demand[parcel], board.cars[parcel], board.first_tabu[parcel]
        if cars > 0 and tabus != END and has_space(board) and not stop[0]:
            cost, length = best_trip(network, demands, demand, board.tolls, search)
            if cost < priced_cost(board, parcel) * (1 - 100 * TIE):
                take_off(board, parcel, cars)
                put_on(network, demands, board, demand, cars, search.rides[:length], tabus)
                moved += 1
    return moved


@kernel
def _cheapest_to_divert(
    network: Network,
    demands: Demands,
    board: Board,
    segment: int,
    cars: float,
    search: Search,
    stop: Flag,
) -> tuple[float, list[tuple[int, float]]]:
    """The rise in price that drives off this many cars, and how many of which parcels they are.

    A detour that was found at lower prices is searched again only if it still looks cheapest
    (section 4.4.5). Among equals, the cars that came last leave first.
    """
    queue = [
        (board.detour[seat] - priced_cost(board, board.parcel[seat]), -seat, False)
        for seat in seats_on(board, segment)
    ]
    heapq.heapify(queue)
    rise, leavers = 0.0, []
    while cars > 0 and not stop[0]:
        extra, newest, is_fresh = heapq.heappop(queue)
        parcel = board.parcel[-newest]
        if is_fresh:
            leavers.append((parcel, min(cars, board.cars[parcel])))
            rise, cars = max(rise, extra), cars - board.cars[parcel]
        else:
            detour = _way_round(network, demands, board, segment, parcel, math.inf, search)[0]
            board.detour[-newest] = detour
            heapq.heappush(queue, (detour - priced_cost(board, parcel), newest, True))
    return rise, leavers


@kernel
def _divert(
    network: Network,
    demands: Demands,
    board: Board,
    segment: int,
    parcel: int,
    cars: float,
    search: Search,
) -> None:
    """Move cars to their cheapest other trip. Here a tabu only breaks ties."""
    nudge = TIE * priced_cost(board, parcel) + 1e-200
    length = _way_round(network, demands, board, segment, parcel, nudge, search)[1]
    take_off(board, parcel, cars)
    tabus = _with_tabu(board, board.first_tabu[parcel], segment)
    put_on(network, demands, board, board.demand[parcel], cars, search.rides[:length], tabus)


@kernel
def _way_round(
    network: Network,
    demands: Demands,
    board: Board,
    segment: int,
    parcel: int,
    tabu_toll: float,
    search: Search,
) -> tuple[float, int]:
    """A parcel's `best_trip` that avoids a segment, and pays extra on those of its tabu list."""
    tolls, riders, start = board.tolls, network.riders, network.riders_start
    extras, tabu = [(segment, math.inf)], board.first_tabu[parcel]
    while tabu != END:
        extras.append((board.tabu_segment[tabu], tabu_toll))
        tabu = board.next_tabu[tabu]
    for charged, toll in extras:
        for place in range(start[charged], start[charged + 1]):
            tolls[riders[place]] += toll
    found = best_trip(network, demands, board.demand[parcel], tolls, search)
    for charged, _ in extras:
        update_tolls(network, board.prices, SHIPMENT, charged, tolls)
    return found


@kernel
def _with_tabu(board: Board, first: int, segment: int) -> int:
    """A tabu list that also holds this segment."""
    tabu = first
    while tabu != END:
        if board.tabu_segment[tabu] == segment:
            return first
        tabu = board.next_tabu[tabu]
    new: int = board.tabus[0]
    board.tabu_segment[new], board.next_tabu[new] = segment, first
    board.tabus[0] += 1
    return new
