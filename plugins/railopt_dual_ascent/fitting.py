"""Plans from flows that may not fit, or that leave room unused."""

from typing import Any

import numpy as np

from railopt.plugin import Run
from railopt.toolkit.arrays import Ints
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.freight import Demands, Railroad, best_trips, new_search
from railopt.toolkit.freight.blending import Flows, merged, topped_up
from railopt_dual_ascent.adjustment import TIE
from railopt_dual_ascent.board import delivered, new_board
from railopt_dual_ascent.leftovers import move_up, shed

#: A car that moves up leaves room for another, but each pass finds far less than the last.
MOST_PASSES = 4


def fitted(railroad: Railroad, flows: Flows, run: Run[Any]) -> Flows:
    """Take the least urgent cars off what overflows, and load all that wait where there is room."""
    network, demands, free = railroad.network, railroad.demands, railroad.no_prices()
    board = new_board(network, demands, *flows, free)
    if board.spare.min(initial=0) < 0:
        shed(board, _by_urgency(demands, board.demand[: board.parcels[0]])[::-1].copy())
        flows = delivered(board)
    order = np.flatnonzero(demands.cars)
    order = order[_by_urgency(demands, order)]
    return topped_up(railroad, flows, order, free, run.threads, stop_flag(run))


def moved_up(railroad: Railroad, flows: Flows, run: Run[Any]) -> Flows:
    """Move cars into left-over room, first those with the most to gain."""
    network, demands, free = railroad.network, railroad.demands, railroad.no_prices()
    search, stop = new_search(network), stop_flag(run)
    least = best_trips(network, demands, free, run.threads, stop).cost
    for _ in range(MOST_PASSES):
        board = new_board(network, demands, *merged(*flows), free)
        hope = board.cost * (1 - TIE) - least[board.demand]
        parcels = np.flatnonzero((board.cars > 0) & (hope > 0))
        parcels = parcels[np.argsort(-hope[parcels], kind="stable")]
        saved = move_up(network, demands, board, parcels, search, stop)
        flows = delivered(board)
        if not saved or run.should_stop:
            break
    return flows


def _by_urgency(demands: Demands, shipments: Ints) -> Ints:
    """Places in `shipments`: cars that are dear to leave, then locked, then dear to delay."""
    keys = (demands.time_rate + demands.late_rate, 1.0 * demands.locked, demands.unserved)
    return np.lexsort([-key[shipments] for key in keys])
