"""From a problem to a plan and a bound, by the method that the options name."""

import random
from collections.abc import Iterable
from functools import partial
from itertools import chain, repeat

import numpy as np

from railopt import InputError
from railopt.kinds.timetable import TimetablePlan, TimetableProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.reporting import Reporter
from railopt.toolkit.timetable.grid import lay_out
from railopt.toolkit.timetable.offers import list_offers
from railopt_young.bounds import traveller_bound, vehicle_bound
from railopt_young.iterations import model1, model2
from railopt_young.options import Options
from railopt_young.planner import Draft, Planner
from railopt_young.prices import priced_bound
from railopt_young.regrouping import fresh_start, regroup
from railopt_young.schedule import as_plan

#: By default, each restart in turn takes place if the gap is still wider than this.
RESTART_GAPS = (0.005, 0.005, 0.02, 0.02, 0.03, 0.03)
PROVEN = 1e-7
#: For the search's first few timetables: the share of the prices to begin at, and their noise.
FIRST_STARTS = ((0.96, 0.0), (0.99, 0.05), (0.8, 0.0))


def solve(problem: TimetableProblem, run: Run[Options]) -> Outcome:
    method = run.options.method
    if method == "assign" and run.start is None:
        raise InputError("the method assign keeps the trips of a valid plan; give one with --start")
    if method != "assign":
        run.report(TimetablePlan((), ()))
    grid = lay_out(problem)
    offers = list_offers(grid, stop_flag(run))
    if run.should_stop:
        return Outcome()
    if not len(offers.ride):  # so no trip can earn anything
        return Outcome(bound=0.0)

    planner = Planner(grid, offers, stop_flag(run))
    draft = planner.empty if run.start is None else planner.assign(planner.with_trips(run.start))
    if method == "assign":
        return Outcome(as_plan(grid, draft.schedule))
    bounds = {"vehicle_bound": vehicle_bound(planner), "traveller_bound": traveller_bound(planner)}
    details = {name: bound for name, bound in bounds.items() if bound < np.inf}
    run.report(bound=min(details.values(), default=None))

    record = _Record(planner, run)
    if method == "model1":
        draft = record.follow(draft, model1(planner, draft, np.random.default_rng(run.seed)))
    else:
        draft = record.follow(draft, model2(planner, draft, range(planner.vehicles)))
    record.reporter.report()
    if method == "search":
        details["model2_value"] = draft.value
        _search(planner, draft, record, run)
    return Outcome(record.reporter.unreported(), details=details)


def _search(planner: Planner, draft: Draft, record: "_Record", run: Run[Options]) -> None:
    """Start from the best of a few timetables that the prices suggest, and then from new ones."""
    bound, rng = priced_bound(planner, draft), random.Random(run.seed)
    run.report(bound=bound.value if bound.value < np.inf else None)
    restarts, patience = run.options.restarts, run.options.patience
    if patience is None:
        trips = len(planner.all_trips(draft.schedule))
        patience = int(min(200 + 10 * trips, 1000, 20 + 1e8 / planner.work))

    def within(gap: float) -> bool:
        return run.should_stop or record.best.value >= bound.value * (1 - gap)

    def started(share: float, noise: float) -> Draft:
        first = fresh_start(planner, bound.prices, share, noise, rng)
        return record.follow(first, model2(planner, first, range(planner.vehicles)))

    def improve(start: Draft) -> None:
        for better in regroup(planner, start, bound.prices, rng, patience):
            start = record.follow(better, ())
            if within(PROVEN):
                return
        record.follow(start, [planner.assign(start)])

    for share, noise in FIRST_STARTS:
        if within(PROVEN):
            return
        started(share, noise)
    record.reporter.report()
    improve(record.best)
    affordable = RESTART_GAPS[: int(5e5 / planner.work)]
    for gap in affordable if restarts is None else repeat(PROVEN, restarts):
        if within(gap):
            return
        improve(started(rng.uniform(0.7, 0.99), 0.1))


class _Record:
    """The best draft so far."""

    def __init__(self, planner: Planner, run: Run[Options]) -> None:
        self.best, self.reporter, self._grid = planner.empty, Reporter(run), planner.grid

    def follow(self, first: Draft, later: Iterable[Draft]) -> Draft:
        """Take note of a draft and those that follow from it, and return the last."""
        for draft in chain([first], later):
            if draft.beats(self.best):
                self.best = draft
                self.reporter.offer(draft.value, partial(as_plan, self._grid, draft.schedule))
            self.reporter.report_if_due()
        return draft
