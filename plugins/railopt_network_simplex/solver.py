"""The fleet problem as a minimum-cost circulation, one rank or several at a time."""

import math
from collections.abc import Iterator

import numpy as np

from railopt.kinds.fleet import FleetProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.arrays import Ints
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.fleet import diagnosis, objective
from railopt.toolkit.fleet.flows import plan_from_flow
from railopt.toolkit.fleet.network import build_network
from railopt.toolkit.fleet.schedule import read_schedule
from railopt_network_simplex.simplex import NOT_PRICED, optimise
from railopt_network_simplex.start import starting_tree
from railopt_network_simplex.tree import NONE

#: No cycle may cost more than this, so that reduced costs fit in 64 bits.
CYCLE_COST = 2**62


def solve(problem: FleetProblem, run: Run) -> Outcome:
    schedule = read_schedule(problem)
    if reason := diagnosis.oversized(schedule):
        return Outcome(infeasible=reason)
    network = build_network(schedule)
    real, longest_cycle = len(network.tail), network.nodes + 1
    ranks = objective.ranks(problem, network.arcs._asdict(), CYCLE_COST / longest_cycle / 2)
    arcs, tree = starting_tree(network)

    # To be rid of the artificial flow ranks above all else.
    costs = [np.repeat([0, 1], [real, network.nodes])]
    costs += [np.append(rank.cost, np.zeros(network.nodes, dtype=np.int64)) for rank in ranks]
    # Pivots cost far more than pricing here, so blocks are wider than the usual square root.
    block = max(32, 4 * math.isqrt(real))
    for cost in _stacked(costs, longest_cycle):
        arcs.cost[:] = cost
        finished = optimise(arcs, tree, block, stop_flag(run)) != NONE
        if arcs.flow[real:].any():
            return Outcome(infeasible=diagnosis.unbalanced(schedule) if finished else None)
        if not finished:
            break
        # Later ranks may move only the arcs that these are indifferent to.
        reduced = cost + (tree.potential[arcs.tail] - tree.potential[arcs.head])
        arcs.state[reduced != 0] = NOT_PRICED

    flow = network.lower + arcs.flow[:real]
    bound = objective.bound(problem, ranks, flow) if finished else None
    return Outcome(plan_from_flow(network, flow), bound)


def _stacked(costs: list[Ints], longest_cycle: int) -> Iterator[Ints]:
    """Fold ranks into one cost while it fits, each outweighing any cycle of the next."""

    def dearest_cycle(cost: Ints) -> int:
        return min(int(cost.max(initial=0)) * longest_cycle, int(cost.sum(dtype=np.float64) * 1.01))

    stack, dearest = costs[0], 2  # a cycle passes the root once
    for cost in costs[1:]:
        weight = dearest_cycle(cost) + 1
        if (dearest + 1) * weight < CYCLE_COST:
            stack, dearest = stack * weight + cost, (dearest + 1) * weight
        else:
            yield stack
            stack, dearest = cost, weight
    yield stack
