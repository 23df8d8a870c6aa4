"""Which overflowing segment to adjust next, and by how many cars (Kraft, section 4.4.3)."""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight import DAY, Names
from railopt_dual_ascent.board import END, Board, seats_on


class Sweep(NamedTuple):
    #: The segments in the order of the sweep, and each one's place in it.
    order: Ints
    place: Ints
    look_ahead: bool
    #: One number: the place where the next sweep starts.
    start: Ints
    #: By segment: how much of its overflow the look-ahead has counted on. All 0 between calls.
    counted: Floats


def new_sweep(names: Names, earliest_first: bool, look_ahead: bool) -> Sweep:
    leaves = np.array([s.arrive if s.depart is None else s.depart for s in names.legs], dtype=int)
    order = np.argsort(leaves[names.segment_leg] + DAY * names.segment_day, kind="stable")
    order = order if earliest_first else order[::-1].copy()
    start = np.zeros(1, dtype=np.int64)
    return Sweep(order, np.argsort(order), look_ahead, start, np.zeros(len(order)))


@kernel
def next_overflow(board: Board, sweep: Sweep) -> tuple[int, float]:
    """The segment and the cars to drive off it; END if all cars fit."""
    order, spare = sweep.order, board.spare
    for start in (sweep.start[0], 0):
        for place in range(start, len(order)):
            segment = order[place]
            if spare[segment] < 0:
                later = _cured_later(board, sweep, segment) if sweep.look_ahead else 0.0
                if later < -spare[segment]:
                    # After a partial correction the sweep goes on from here, to finish the job.
                    sweep.start[0] = place if later > 0 else 0
                    return segment, -spare[segment] - later
    return END, 0.0


@kernel
def _cured_later(board: Board, sweep: Sweep, segment: int) -> float:
    """The cars that may leave a segment anyway, when those further on in the sweep are adjusted."""
    cured, here, joints = 0.0, sweep.place[segment], []
    for ours in seats_on(board, segment):
        parcel = board.parcel[ours]
        for seat in range(board.seats_start[parcel], board.seats_start[parcel + 1]):
            other = board.segment[seat]
            overflow = -board.spare[other] - sweep.counted[other]
            if overflow > 0 and sweep.place[other] > here:
                cars = min(overflow, board.cars[parcel])
                sweep.counted[other] += cars
                cured += cars
                joints.append(other)
                break
    for other in joints:
        sweep.counted[other] = 0.0
    return cured
