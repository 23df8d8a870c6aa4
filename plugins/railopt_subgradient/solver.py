"""Rounds of subgradient steps, each aimed at the best plan so far."""

from dataclasses import replace

import railopt
from railopt.kinds.car_scheduling import CarSchedulingProblem, Stop
from railopt.kinds.segment_pricing import SegmentPricingProblem
from railopt.plugin import Outcome, Run, solvers
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.freight import lay_out, read_plan, read_prices
from railopt.toolkit.freight.blending import NO_FLOWS, Flows, in_use, within_demand
from railopt.toolkit.freight.price_search import PriceSearch
from railopt.toolkit.freight.tally import Tally
from railopt_subgradient import Options
from railopt_subgradient.heuristic import Loader

#: Steps between two plans.
STRIDE = 25
#: A trip with less than this share of its demand's cars is not worth a row of the plan.
SLIVER = 0.002


def solve(problem: SegmentPricingProblem, run: Run[Options]) -> Outcome:
    railroad = lay_out(problem, run.threads, stop_flag(run))
    if run.should_stop:
        return Outcome()
    tally, options = Tally(railroad, run), run.options
    loader = Loader(tally)

    tally.offer_prices(railroad.no_prices())
    if run.start is not None:
        tally.offer_prices(read_prices(railroad, run.start))
        loader.load(tally.prices, within_demand(railroad, read_plan(tally.railroad, run.start)))
    began = run.elapsed
    loader.load(tally.prices)
    tally.doubt()
    if not tally.has_plan and not tally.is_done():
        loader.load(tally.prices, _car_schedule(problem, tally))
    tally.reserve = run.elapsed - began
    tally.report()

    steps = 0
    while steps < options.max_steps and not tally.is_done(options.tolerance):
        gap = tally.gap
        steps += _round(tally, loader, options, options.max_steps - steps)
        if tally.gap >= gap:
            break
    return tally.outcome({"steps": steps})


def _round(tally: Tally, loader: Loader, options: Options, most_steps: int) -> int:
    """Step from the best prices until they settle, making plans on the way. Gives the steps."""
    search = PriceSearch(tally.railroad, tally.prices, tally.cost, options.momentum)
    time_is_up, next_report = tally.timer(1.0), STRIDE
    while not (search.settled or search.steps == most_steps or tally.is_done(options.tolerance)):
        last = min(search.steps + STRIDE, most_steps)
        while search.steps < last and not search.settled and not time_is_up():
            search.step(tally.threads, tally.stop)
        tally.offer_prices(search.best_prices, search.bound)
        if tally.run.should_stop:
            break
        trips, cars = search.mean_flows()
        worth_a_row = cars >= SLIVER * tally.railroad.demands.cars[trips.demand]
        loader.load(search.best_prices, in_use(trips, cars * worth_a_row))
        tally.doubt(search.best_prices)
        if search.steps >= next_report:  # checking a plan takes as long as dozens of steps
            tally.report()
            next_report *= 2
    if not tally.is_done(options.tolerance):
        loader.load(search.best_prices)
    return search.steps


def _car_schedule(problem: SegmentPricingProblem, tally: Tally) -> Flows:
    """Trips for the cars that are moving, from dual ascent, where loading in order strands some."""
    if not any(solver.name == "dual-ascent" for solver in solvers()):
        return NO_FLOWS
    run = tally.run
    stops = tuple(
        Stop(s.train, s.yard, s.arrive, s.depart, s.distance, s.capacity) for s in problem.stops
    )
    moving = CarSchedulingProblem(
        problem.yards, problem.trains, stops, problem.blocks, problem.shipments
    )
    plan = railopt.solve(
        replace(moving, horizon_days=problem.horizon_days),
        "dual-ascent",
        time_limit=run.remaining / 2,
        threads=run.threads,
        stop=lambda: run.should_stop,
    ).plan
    return NO_FLOWS if plan is None else read_plan(tally.railroad, plan)
