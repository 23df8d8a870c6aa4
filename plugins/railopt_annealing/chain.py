"""One thread's walk through sets of routes, and the rule by which it takes a step."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railopt.toolkit.compiled import Floats, Ints
from railopt.toolkit.transit.lean import lean_kernel
from railopt.toolkit.transit.network import Line, Network
from railopt_annealing.routes import Routes, copy_route, count_routes, routes_of

#: How far a set of routes is from a valid plan (0 if it is one), and its cost.
Standing = tuple[float, float]

# While no plan is known, a step may add about this share to the faults.
_FAULT_HEAT = 0.08


class Chain(NamedTuple):
    routes: Routes
    #: The two routes that a move changes, as they were.
    saved: Routes
    best: Routes
    #: The `Standing` of `best`.
    record: Floats
    #: See `tally`.
    uses: Ints


def chain_from(network: Network, lines: Sequence[Line], slots: int) -> Chain:
    return Chain(
        routes=routes_of(network, lines, slots),
        saved=routes_of(network, (), 2),
        best=routes_of(network, lines, slots),
        record=np.full(2, np.inf),
        uses=np.zeros(network.minutes.shape, dtype=np.int64),
    )


@lean_kernel
def save(chain: Chain, slot: int, other: int) -> None:
    """Before a move. `other` is -1 where it changes one route."""
    copy_route(chain.routes, slot, chain.saved, 0)
    if other >= 0:
        copy_route(chain.routes, other, chain.saved, 1)


@lean_kernel
def undo(chain: Chain, slot: int, other: int) -> None:
    copy_route(chain.saved, 0, chain.routes, slot)
    if other >= 0:
        copy_route(chain.saved, 1, chain.routes, other)


@lean_kernel
def miscount(network: Network, routes: Routes) -> int:
    """The routes that are lacking. There are never too many, for want of slots."""
    return max(0, network.min_routes - count_routes(routes))


@lean_kernel
def threshold(now: Standing, temperature: float) -> Standing:
    """The worst that the next step may be. Faults come first, and once gone never return."""
    luck = -math.log(1.0 - np.random.random())
    if now[0] > 0:
        return now[0] * (1 + _FAULT_HEAT * luck), math.inf
    return 0.0, now[1] + temperature * luck


@lean_kernel
def within(standing: Standing, limit: Standing) -> bool:
    return standing[0] <= limit[0] and standing[1] <= limit[1]


@lean_kernel
def keep_if_best(chain: Chain, standing: Standing) -> None:
    faults, cost = standing
    if faults < chain.record[0] or (faults == chain.record[0] and cost < chain.record[1]):
        chain.record[0], chain.record[1] = faults, cost
        for slot in range(len(chain.routes.length)):
            copy_route(chain.routes, slot, chain.best, slot)
