"""From a problem, and perhaps the plan of an hour ago, to a plan with prices and a bound."""

from typing import Any

import numpy as np

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.compiled import Floats, Ints
from railopt.toolkit.freight import (
    Railroad,
    best_trips,
    cars_left,
    lay_out,
    read_plan,
    read_prices,
)
from railopt.toolkit.freight.blending import NO_FLOWS, Flows, joined, within_demand
from railopt.toolkit.freight.tally import Tally
from railopt_dual_ascent.ascent import Ascent
from railopt_dual_ascent.fitting import fitted, moved_up
from railopt_dual_ascent.improvement import improve
from railopt_dual_ascent.options import Options


def solve(problem: CarSchedulingProblem, run: Run[Options]) -> Outcome:
    tally, options = Tally(lay_out(problem), run), run.options
    railroad = tally.railroad
    kept, prices = _old_plan(railroad, run.start)
    waiting = cars_left(railroad.demands, *kept)
    replanning = waiting.sum() < kept[1].sum()
    thorough = not replanning if options.improve is None else options.improve

    # A first plan, in which the waiting cars make do with the room that is left.
    began = run.elapsed
    tally.offer(fitted(tally, kept))
    tally.doubt()
    if thorough or not replanning:
        tally.offer_prices(railroad.no_prices())
        tally.report()
    tally.reserve = run.elapsed - began
    if tally.infeasible or run.should_stop:
        return tally.outcome({})

    ascent = Ascent(railroad, _seated(tally, kept, waiting, prices), prices, options, tally.stop)
    details = _ascend(tally, ascent, time_share=0.4 if thorough else 1.0)
    if thorough:
        tally.offer_prices(prices)
        details["improvement_rounds"] = improve(tally)
    elif options.improve is None and not tally.is_done():
        disturbed: Ints = np.union1d(ascent.diverted, np.flatnonzero(waiting))
        tally.offer(moved_up(tally, fitted(tally, ascent.flows), disturbed))
    return tally.outcome(details)


def _old_plan(railroad: Railroad, start: Any) -> tuple[Flows, Floats]:
    """The trips of a starting plan that still make sense, though they may overflow; its prices."""
    if start is None:
        return NO_FLOWS, railroad.no_prices()
    trips, cars = read_plan(railroad, start)
    return within_demand(railroad, (trips, np.floor(cars + 1e-6))), read_prices(railroad, start)


def _seated(tally: Tally, kept: Flows, waiting: Floats, prices: Floats) -> Flows:
    """The waiting cars join the rest on their favourite trips, whether or not there is room."""
    network, demands = tally.railroad.network, tally.railroad.demands
    which = np.flatnonzero(waiting)
    trips = best_trips(network, demands, prices, tally.threads, tally.stop, which).trips
    return joined(kept, (trips, waiting[trips.demand]))


def _ascend(tally: Tally, ascent: Ascent, time_share: float) -> dict[str, Any]:
    """Kraft's procedure, with its outside iterations."""
    time_is_up, outside = tally.timer(time_share), 0
    while True:
        ascent.climb(time_is_up)
        fits = ascent.fits
        tally.offer(ascent.flows if fits else fitted(tally, ascent.flows))
        tally.offer_prices(ascent.prices)
        tally.doubt(ascent.prices)
        if outside == tally.run.options.outside_iterations or not fits or not ascent.revisit():
            break
        outside += 1
    return {
        "steps": ascent.steps,
        "outside_iterations": outside,
        "ascent_finished": fits,
        "shipments_diverted": len(ascent.diverted),
    }
