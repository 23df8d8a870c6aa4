"""The primal network simplex method, with block pricing and strongly feasible trees.

Potentials matter only by their differences, so they may drift and wrap around in 64 bits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railopt.toolkit.arrays import Flag, Ints
from railopt.toolkit.compiled import kernel
from railopt_network_simplex.tree import NONE, Indices, Tree, apex, regraft, shift_potentials

AT_LOWER, AT_UPPER, NOT_PRICED = 1, -1, 0


class Arcs(NamedTuple):
    """Flows count from each arc's lower limit."""

    tail: Indices
    head: Indices
    cost: Ints
    room: Ints
    flow: Ints
    #: NOT_PRICED if it is in the tree or has to stay as it is.
    state: NDArray[np.int8]


@kernel
def optimise(arcs: Arcs, tree: Tree, block: int, stop: Flag) -> int:
    """Pivot until no arc improves the flow. Returns the number of pivots, or NONE if stopped."""
    _set_potentials(arcs, tree)
    position = pivots = 0
    while not stop[0]:
        entering, position = _price(arcs, tree.potential, position, block)
        if entering == NONE:
            return pivots
        _pivot(arcs, tree, entering)
        pivots += 1
    return NONE


@kernel
def _set_potentials(arcs: Arcs, tree: Tree) -> None:
    root = len(tree.parent) - 1
    tree.potential[root] = 0
    node = tree.after[root]
    while node != root:
        arc = tree.arc[node]
        cost = -arcs.cost[arc] if arcs.tail[arc] == node else arcs.cost[arc]
        tree.potential[node] = tree.potential[tree.parent[node]] + cost
        node = tree.after[node]


@kernel
def _price(arcs: Arcs, potential: Ints, position: int, block: int) -> tuple[int, int]:
    """The best arc of the next block that has an improving one, and where to go on from."""
    count, best, steepest, seen = len(arcs.tail), NONE, 0, 0
    while seen < count and best == NONE:
        end = min(position + block, count)
        for index in range(position, end):
            # Unsigned indices spare numba its test for negative ones.
            arc = np.uint64(index)
            drop = potential[np.uint32(arcs.tail[arc])] - potential[np.uint32(arcs.head[arc])]
            slope = arcs.state[arc] * (arcs.cost[arc] + drop)
            if slope < steepest:
                best, steepest = index, slope
        seen += end - position
        position = end % count
    return best, position


@kernel
def _pivot(arcs: Arcs, tree: Tree, entering: int) -> None:
    """Send flow round the cycle: from the apex down to `source`, across, and up from `target`."""
    sign = arcs.state[entering]
    source, target = np.int64(arcs.tail[entering]), np.int64(arcs.head[entering])
    if sign == AT_UPPER:
        source, target = target, source
    top = apex(tree, int(source), int(target))
    # Of the arcs that block, the last after the apex leaves. That rules out cycling.
    amount, cut = _bottleneck(arcs, tree, int(source), top, False, arcs.room[entering])
    amount, later_cut = _bottleneck(arcs, tree, int(target), top, True, amount)
    if amount:
        arcs.flow[entering] += sign * amount
        _send_up(arcs, tree, int(source), top, -amount)
        _send_up(arcs, tree, int(target), top, amount)
    if later_cut != NONE:
        cut, source, target = later_cut, target, source
    if cut == NONE:
        arcs.state[entering] = -sign
        return
    leaving, tail, head = tree.arc[cut], arcs.tail[entering], arcs.head[entering]
    arcs.state[leaving] = AT_UPPER if arcs.flow[leaving] else AT_LOWER
    arcs.state[entering] = NOT_PRICED
    reduced = arcs.cost[entering] + tree.potential[tail] - tree.potential[head]
    regraft(tree, cut, int(source), int(target), entering, top)
    shift_potentials(tree, int(source), reduced if source == head else -reduced)


@kernel
def _bottleneck(
    arcs: Arcs, tree: Tree, node: int, top: int, upward: bool, amount: int
) -> tuple[int, int]:
    """What can pass between a node and the apex, up to `amount`, and the node whose arc blocks."""
    cut = NONE
    while node != top:
        arc = tree.arc[node]
        along = (arcs.tail[arc] == node) == upward
        free = arcs.room[arc] - arcs.flow[arc] if along else arcs.flow[arc]
        if free < amount or (upward and free == amount):
            amount, cut = free, node
        node = tree.parent[node]
    return amount, cut


@kernel
def _send_up(arcs: Arcs, tree: Tree, node: int, top: int, amount: int) -> None:
    while node != top:
        arc = tree.arc[node]
        arcs.flow[arc] += amount if arcs.tail[arc] == node else -amount
        node = tree.parent[node]
