"""The improvement phase, which is not Kraft's.

An ascent never lowers a price, so it ends with some too high and with room unused behind them.
Subgradient steps correct those prices. The mean of their routings nearly fits, so a short ascent
from there ends far nearer to the optimum.
"""

import numpy as np

from railopt.toolkit.arrays import Floats
from railopt.toolkit.freight.blending import Flows
from railopt.toolkit.freight.price_search import PriceSearch
from railopt.toolkit.freight.tally import Tally
from railopt_dual_ascent.ascent import Ascent
from railopt_dual_ascent.fitting import fitted, moved_up

PRICE_STEPS = 100
MOST_ROUNDS = 10
#: Another round follows one that leaves less than this share of the gap.
WORTHWHILE = 0.75


def improve(tally: Tally) -> int:
    """Gives the number of rounds."""
    railroad, run = tally.railroad, tally.run
    if not tally.is_done():
        tally.offer(moved_up(railroad, tally.flows, run))
    rounds = 0
    while rounds < MOST_ROUNDS and not tally.is_done():
        tally.report()
        rounds, gap = rounds + 1, tally.gap
        flows, prices = _corrected(tally)
        if run.should_stop or tally.infeasible:
            break
        ascent = Ascent(railroad, flows, prices, run.options, tally.stop)
        ascent.climb(tally.timer(0.7), ascent.most_steps)
        tally.offer(moved_up(railroad, fitted(railroad, ascent.flows, run), run))
        tally.doubt(ascent.prices)
        if tally.has_plan and tally.gap > WORTHWHILE * gap:
            break
    return rounds


def _corrected(tally: Tally) -> tuple[Flows, Floats]:
    search, time_is_up = PriceSearch(tally.railroad, tally.prices, tally.cost), tally.timer(0.5)
    while search.steps < PRICE_STEPS and not search.settled and not time_is_up():
        search.step(tally.threads, tally.stop)
    tally.offer_prices(search.best_prices, search.bound)
    tally.doubt(search.best_prices)
    return _whole_cars(search.mean_flows()), search.best_prices


def _whole_cars(flows: Flows) -> Flows:
    """Round each shipment's cars, the largest remainders up."""
    trips, cars = flows
    whole = np.floor(cars)
    owed = np.rint(np.bincount(trips.demand, cars - whole))
    order = np.lexsort((whole - cars, trips.demand))
    demand = trips.demand[order]
    rank = np.arange(len(order)) - np.searchsorted(demand, demand)
    whole[order] += rank < owed[demand]
    return trips, whole
