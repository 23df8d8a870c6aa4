"""From a problem, and perhaps the plan of an hour ago, to a plan with prices and a bound."""

import math
from typing import Any

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.freight import lay_out
from railopt.toolkit.freight.tally import Tally
from railopt_dual_ascent.ascent import Ascent, seated
from railopt_dual_ascent.fitting import fitted
from railopt_dual_ascent.improvement import improve
from railopt_dual_ascent.old_plan import OldPlan
from railopt_dual_ascent.options import Options
from railopt_dual_ascent.replanning import replan


def solve(problem: CarSchedulingProblem, run: Run[Options]) -> Outcome:
    railroad, options = lay_out(problem), run.options
    old = OldPlan(railroad, run.start)
    tally = Tally(railroad, run, write=old.edited)
    details: dict[str, Any] = {}

    mostly_planned = 2 * old.flows[1].sum() > railroad.demands.cars.sum()
    if mostly_planned and options.improve and not options.rework:
        details = replan(tally, old.flows, old.prices)
    if not tally.has_plan:
        details = _plan(tally, old)
    if run.start is not None and tally.has_plan:
        details["shipments_changed"] = int(old.changes(tally.flows).sum())
    return tally.outcome(details)


def _plan(tally: Tally, old: OldPlan) -> dict[str, Any]:
    railroad, run = tally.railroad, tally.run
    # An ascent has no plan until it ends, so first load the cars as they come.
    began = run.elapsed
    tally.offer(fitted(railroad, old.flows, run))
    tally.offer_prices(railroad.no_prices())
    tally.doubt()
    tally.reserve = run.elapsed - began
    tally.report()
    if tally.infeasible or run.should_stop:
        return {}

    if old.prices.any():
        tally.offer_prices(old.prices)
    flows = seated(tally, old.flows, old.prices)
    details = _ascend(tally, Ascent(railroad, flows, old.prices, run.options, tally.stop))
    if run.options.improve:
        if tally.has_plan and math.isfinite(tally.bound):
            details |= {"ascent_cost": tally.cost, "ascent_bound": tally.bound}
        details["improvement_rounds"] = improve(tally)
    return details


def _ascend(tally: Tally, ascent: Ascent) -> dict[str, Any]:
    """Kraft's procedure, with its outside iterations."""
    options, outside = tally.run.options, 0
    time_is_up = tally.timer(0.35 if options.improve else 1.0)
    while True:
        ascent.climb(time_is_up, ascent.most_steps)
        fits = ascent.fits
        tally.offer(ascent.flows if fits else fitted(tally.railroad, ascent.flows, tally.run))
        tally.offer_prices(ascent.prices)
        tally.doubt(ascent.prices)
        if outside == options.outside_iterations or not fits or not ascent.revisit():
            return {"steps": ascent.steps, "ascent_finished": fits, "outside_iterations": outside}
        outside += 1
