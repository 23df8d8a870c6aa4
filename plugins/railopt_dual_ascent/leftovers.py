"""Moves that take no notice of prices: off segments that overflow, and into room that is left."""

import math

import numpy as np

from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight import (
    SHIPMENT,
    Demands,
    Network,
    Search,
    best_trip,
    ride_tolls,
    update_tolls,
)
from railopt_dual_ascent.adjustment import TIE
from railopt_dual_ascent.board import Board, has_space, put_on, take_off


@kernel
def shed(board: Board, parcels: Ints) -> None:
    """Take cars off these parcels in turn, until no segment overflows."""
    for parcel in parcels:
        overflow = 0.0
        for seat in range(board.seats_start[parcel], board.seats_start[parcel + 1]):
            overflow = max(overflow, -board.spare[board.segment[seat]])
        take_off(board, parcel, min(overflow, board.cars[parcel]))


@kernel
def move_up(
    network: Network, demands: Demands, board: Board, parcels: Ints, search: Search, stop: Flag
) -> float:
    """Move these parcels' cars, in turn, to cheaper trips that have room. Gives what that saves."""
    closed = np.zeros(len(board.spare))
    for segment in range(len(closed)):
        closed[segment] = math.inf if board.spare[segment] <= 0 else 0.0
    tolls, saved = ride_tolls(network, closed, SHIPMENT), 0.0
    for parcel in parcels:
        demand = board.demand[parcel]
        while board.cars[parcel] > 0 and has_space(board) and not stop[0]:
            # The cars may keep their own seats, so look with them lifted off.
            cars = board.cars[parcel]
            take_off(board, parcel, cars)
            _close_if_full(network, board, parcel, closed, tolls)
            cost, length = best_trip(network, demands, demand, tolls, search)
            gain, rides = board.cost[parcel] - cost, search.rides[:length]
            moving = _room_on(network, board, rides, cars) if gain > TIE * cost else 0.0
            take_off(board, parcel, moving - cars)
            if moving > 0:
                put_on(network, demands, board, demand, moving, rides, board.first_tabu[parcel])
                _close_if_full(network, board, board.parcels[0] - 1, closed, tolls)
                saved += gain * moving
            _close_if_full(network, board, parcel, closed, tolls)
            if moving == 0:
                break
    return saved


@kernel
def _room_on(network: Network, board: Board, rides: Ints, cars: float) -> float:
    for ride in rides:
        for segment in range(network.first_segment[ride], network.end_segment[ride]):
            cars = min(cars, board.spare[segment])
    return cars


@kernel
def _close_if_full(
    network: Network, board: Board, parcel: int, closed: Floats, tolls: Floats
) -> None:
    """Close the full segments of a parcel's trip, and open the others."""
    for seat in range(board.seats_start[parcel], board.seats_start[parcel + 1]):
        segment = board.segment[seat]
        price = math.inf if board.spare[segment] <= 0 else 0.0
        if price != closed[segment]:
            closed[segment] = price
            update_tolls(network, closed, SHIPMENT, segment, tolls)
