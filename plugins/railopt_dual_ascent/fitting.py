"""Plans from flows that may not fit, or that leave room unused."""

import numpy as np

from railopt.toolkit.compiled import Ints
from railopt.toolkit.freight import Demands, best_trips, new_search
from railopt.toolkit.freight.blending import Flows, merged, topped_up
from railopt.toolkit.freight.tally import Tally
from railopt_dual_ascent.adjustment import TIE
from railopt_dual_ascent.board import delivered, new_board
from railopt_dual_ascent.leftovers import move_up, shed

#: A car that moves up leaves room for another, but each pass finds far less than the last.
MOST_PASSES = 4


def fitted(tally: Tally, flows: Flows) -> Flows:
    """Take the least urgent cars off what overflows, and load all that wait where there is room."""
    railroad = tally.railroad
    network, demands, free = railroad.network, railroad.demands, railroad.no_prices()
    board = new_board(network, demands, *flows, free)
    if board.spare.min(initial=0) < 0:
        shed(board, _by_urgency(demands, board.demand[: board.parcels[0]])[::-1].copy())
        flows = delivered(board)
    order = _by_urgency(demands, np.arange(len(demands.cars)))
    return topped_up(railroad, flows, order, free, tally.threads, tally.stop)


def moved_up(tally: Tally, flows: Flows, shipments: Ints) -> Flows:
    """Move these shipments' cars into left-over room, first those with the most to gain."""
    railroad = tally.railroad
    network, demands, free = railroad.network, railroad.demands, railroad.no_prices()
    least = np.full(len(demands.cars), np.inf)
    routing = best_trips(network, demands, free, tally.threads, tally.stop, shipments)
    least[shipments] = routing.cost[shipments]
    search, time_is_up = new_search(network), tally.timer(1.0)
    for _ in range(MOST_PASSES):
        board = new_board(network, demands, *merged(*flows), free)
        hope = board.cost * (1 - TIE) - least[board.demand]
        parcels = np.flatnonzero((board.cars > 0) & (hope > 0))
        parcels = parcels[np.argsort(-hope[parcels], kind="stable")]
        saved = move_up(network, demands, board, parcels, search, tally.stop)
        flows = delivered(board)
        if not saved or time_is_up():
            break
    return flows


def _by_urgency(demands: Demands, shipments: Ints) -> Ints:
    """Places in `shipments`: cars that are dear to leave, then locked, then dear to delay."""
    keys = (demands.time_rate + demands.late_rate, 1.0 * demands.locked, demands.unserved)
    return np.lexsort([-key[shipments] for key in keys])
