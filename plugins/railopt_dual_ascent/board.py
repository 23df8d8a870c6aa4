"""The plan in the making: which cars are on which segments, at what prices.

A *parcel* is some cars of one shipment with one trip and one tabu list; without a trip they are
undelivered. It has a *seat* on each segment of its trip. A parcel never changes its trip: cars that
move form a new one, and an empty parcel stays behind until the board is next renewed.
"""

import math
from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight import (
    SHIPMENT,
    Demands,
    Network,
    Trips,
    cars_left,
    pick_trips,
    ride_tolls,
    trip_terms,
)

#: The end of a linked list.
END = -1
#: Free places on a new board, beyond as many again as are taken.
ELBOW_ROOM = 4096


class Board(NamedTuple):
    # By segment.
    prices: Floats
    #: The room that is left; negative where it overflows.
    spare: Floats
    first_seat: Ints

    #: By ride.
    tolls: Floats

    # By parcel.
    demand: Ints
    cars: Floats
    #: For a car, without tolls.
    cost: Floats
    first_tabu: Ints
    rides_start: Ints
    rides: Ints
    seats_start: Ints

    # By seat.
    segment: Ints
    parcel: Ints
    next_seat: Ints
    #: What the parcel's best way round the segment cost when last asked. It can only have risen.
    detour: Floats

    # By tabu. The parts of a split parcel share the tail of their lists.
    tabu_segment: Ints
    next_tabu: Ints

    # One number each: how many there are.
    parcels: Ints
    tabus: Ints


def new_board(
    network: Network, demands: Demands, trips: Trips, cars: Floats, prices: Floats
) -> Board:
    """These cars on these trips, whether or not they fit. All other cars are undelivered."""
    left = cars_left(demands, trips, cars)
    waiting = np.flatnonzero(left)
    parcels = trips._replace(
        demand=np.concatenate((trips.demand, waiting)),
        start=np.pad(trips.start, (0, len(waiting)), "edge"),
    )
    cars = np.concatenate((cars, left[waiting]))
    return _board(network, demands, parcels, cars, prices, np.full(len(cars), END), 0)


def renewed(network: Network, demands: Demands, old: Board) -> Board:
    """The same board without its empty parcels, and with space for more."""
    live, tabus = np.flatnonzero(old.cars), int(old.tabus[0])
    parcels, cars = _trips(old, live), old.cars[live]
    new = _board(network, demands, parcels, cars, old.prices, old.first_tabu[live], tabus)
    new.tabu_segment[:tabus], new.next_tabu[:tabus] = (
        old.tabu_segment[:tabus],
        old.next_tabu[:tabus],
    )
    return new


def delivered(board: Board) -> tuple[Trips, Floats]:
    """The trips in use, and the cars on each."""
    live = np.flatnonzero(board.cars)
    live = live[board.rides_start[live + 1] > board.rides_start[live]]
    return _trips(board, live), board.cars[live]


def _trips(board: Board, parcels: Ints) -> Trips:
    whole = np.ones(len(board.cost))
    return pick_trips(
        Trips(board.demand, board.rides_start, board.rides, board.cost, whole), parcels
    )


def _board(
    network: Network,
    demands: Demands,
    trips: Trips,
    cars: Floats,
    prices: Floats,
    first_tabu: Ints,
    tabus: int,
) -> Board:
    parcels = 2 * len(cars) + ELBOW_ROOM
    seats = int((network.end_segment - network.first_segment)[trips.rides].sum())
    seats = 2 * seats + len(network.room) + 4 * ELBOW_ROOM

    def ints(size: int, value: int = 0) -> Ints:
        return np.full(size, value, dtype=np.int64)

    board = Board(
        prices=prices.copy(),
        spare=network.room.copy(),
        first_seat=ints(len(prices), END),
        tolls=ride_tolls(network, prices, SHIPMENT),
        demand=ints(parcels),
        cars=np.zeros(parcels),
        cost=np.zeros(parcels),
        first_tabu=ints(parcels),
        rides_start=ints(parcels + 1),
        rides=ints(seats),
        seats_start=ints(parcels + 1),
        segment=ints(seats),
        parcel=ints(seats),
        next_seat=ints(seats),
        detour=np.full(seats, -math.inf),
        tabu_segment=ints(tabus + parcels),
        next_tabu=ints(tabus + parcels),
        parcels=ints(1),
        tabus=ints(1, tabus),
    )
    _add_all(network, demands, board, trips, cars, first_tabu)
    return board


@kernel
def _add_all(
    network: Network, demands: Demands, board: Board, trips: Trips, cars: Floats, first_tabu: Ints
) -> None:
    for trip in range(len(cars)):
        if cars[trip] > 0:
            rides = trips.rides[trips.start[trip] : trips.start[trip + 1]]
            put_on(network, demands, board, trips.demand[trip], cars[trip], rides, first_tabu[trip])


@kernel
def has_space(board: Board) -> bool:
    """Whether one more parcel fits, however long its trip."""
    parcels = board.parcels[0]
    seats_left = len(board.segment) - board.seats_start[parcels]
    return bool(parcels < len(board.cars) and seats_left >= len(board.spare))


@kernel
def put_on(
    network: Network,
    demands: Demands,
    board: Board,
    demand: int,
    cars: float,
    rides: Ints,
    first_tabu: int,
) -> None:
    """Make a parcel."""
    parcel = board.parcels[0]
    place, seat = board.rides_start[parcel], board.seats_start[parcel]
    for ride in rides:
        board.rides[place] = ride
        place += 1
        for segment in range(network.first_segment[ride], network.end_segment[ride]):
            board.segment[seat], board.parcel[seat] = segment, parcel
            board.next_seat[seat], board.first_seat[segment] = board.first_seat[segment], seat
            board.spare[segment] -= cars
            seat += 1
    board.rides_start[parcel + 1], board.seats_start[parcel + 1] = place, seat
    board.demand[parcel], board.cars[parcel], board.first_tabu[parcel] = demand, cars, first_tabu
    board.cost[parcel] = (
        trip_terms(network, demands, demand, rides)[0] if len(rides) else demands.unserved[demand]
    )
    board.parcels[0] += 1


@kernel
def take_off(board: Board, parcel: int, cars: float) -> None:
    board.cars[parcel] -= cars
    for seat in range(board.seats_start[parcel], board.seats_start[parcel + 1]):
        board.spare[board.segment[seat]] += cars


@kernel
def seats_on(board: Board, segment: int) -> list[int]:
    """The seats that hold cars, newest first. Empty ones leave the segment's list here."""
    seats, before, seat = [], END, board.first_seat[segment]
    while seat != END:
        if board.cars[board.parcel[seat]] > 0:
            seats.append(seat)
            before = seat
        elif before == END:
            board.first_seat[segment] = board.next_seat[seat]
        else:
            board.next_seat[before] = board.next_seat[seat]
        seat = board.next_seat[seat]
    return seats


@kernel
def priced_cost(board: Board, parcel: int) -> float:
    """What a car's trip costs with its tolls."""
    cost: float = board.cost[parcel]
    for place in range(board.rides_start[parcel], board.rides_start[parcel + 1]):
        cost += board.tolls[board.rides[place]]
    return cost
