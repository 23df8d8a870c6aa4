"""From the linear program's prices to whole cars.

At any prices, a plan costs their bound, plus what each car's trip costs more than its best, plus
the price of the room left empty. So a better plan than one in hand uses only trips within the gap
of their shipment's best. Where those can be listed, an integer program over them gives a proof.
Where it is too large, parts of it are solved in turn, around the places that cause the gap.
"""

import math

import numpy as np

from railopt.toolkit import freight
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.freight.diagnosis import name_segments, name_shipments
from railopt_exact.car_scheduling.alternatives import near_best_trips
from railopt_exact.car_scheduling.choice import Choice
from railopt_exact.freight.pool import Pool
from railopt_exact.freight.relaxation import Infeasible
from railopt_exact.freight.standing import Standing

#: Trips to list, beyond three a shipment.
SPARE_TRIPS = 20_000
#: The most moves in an integer program. Each size is kept until it has failed a few times running.
PART_SIZES = (500, 1500, 4000)
PATIENCE = 4
#: Without a time limit, the parts have this many moves in all.
MOST_MOVES = 40_000
PART_NODES, WHOLE_NODES = 50, 5000


def close_gap(standing: Standing, pool: Pool) -> None:
    if _done(standing):
        return
    margin = _list_alternatives(standing, pool)
    draw, parts = np.random.default_rng(standing.run.seed), 0
    moves_left = MOST_MOVES if standing.run.time_limit is None else math.inf
    for size in PART_SIZES:
        failures = 0
        while failures < PATIENCE and moves_left > 0 and not _done(standing):
            choice, before = Choice(standing, pool), standing.cost
            if before == math.inf or choice.options.sum() <= size:
                _solve_whole(choice, margin)
                return
            choice.solve(choice.neighbourhood(size, draw), PART_NODES)
            failures = 0 if standing.cost < before - 1e-10 * before else failures + 1
            parts, moves_left = parts + 1, moves_left - size
            standing.details["integer_programs"] = parts


def _done(standing: Standing) -> bool:
    return standing.proven or standing.run.should_stop


def _list_alternatives(standing: Standing, pool: Pool) -> float:
    """Add to the pool every trip within some margin of its best, and give that margin."""
    most = SPARE_TRIPS + 3 * len(standing.railroad.shipments)
    gap = standing.cost - standing.price_bound
    usual = float(np.median(pool.trips.cost)) + standing.prices.max(initial=0) * 1e-3
    for margin in (gap, *(min(gap, usual) / 4**power for power in range(1, 6))):
        # The hair's breadth keeps rounding from losing a trip at the very edge.
        wider = margin + 1e-9 * (margin + usual)
        trips = near_best_trips(
            standing.railroad, standing.prices, wider, most, stop_flag(standing.run)
        )
        if trips is not None:
            pool.add(trips)
            return margin
    return 0.0


def _solve_whole(choice: Choice, margin: float) -> None:
    standing = choice.standing
    answer = choice.solve(np.ones(len(choice.options), dtype=bool), WHOLE_NODES)
    if answer.status == "infeasible":
        if margin == math.inf:
            raise Infeasible(only_in_fractions(standing.railroad))
    elif answer.bound is not None:
        standing.raise_bound(min(answer.bound, standing.price_bound + margin))


def only_in_fractions(railroad: freight.Railroad) -> str:
    """The diagnosis once it is proven that whole cars do not fit, though fractions of them may."""
    network, demands = freight.costless(railroad)
    order = np.flatnonzero(demands.cars)
    trips, cars = freight.load_in_order(railroad, order, railroad.no_prices())
    left = np.flatnonzero(freight.cars_left(demands, trips, cars))
    full = freight.segment_loads(network, demands, trips, cars) >= network.room
    return (
        "There is no way to fit whole cars on the trains. Loading them in the order listed leaves "
        f"behind cars of {name_shipments(railroad, left)}.\n"
        f"Segments that are then full: {name_segments(railroad, np.flatnonzero(full))}."
    )
