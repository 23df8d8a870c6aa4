"""From a problem to a plan and a bound, by the method that the options name."""

import random
from collections.abc import Iterable
from itertools import chain

import numpy as np

from railopt import InputError
from railopt.kinds.timetable import TimetablePlan, TimetableProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.timetable.grid import lay_out
from railopt.toolkit.timetable.offers import list_offers
from railopt_young.bounds import Bound, priced_bound, traveller_bound, vehicle_bound
from railopt_young.iterations import model1, model2
from railopt_young.options import Options
from railopt_young.planner import Draft, Planner
from railopt_young.regrouping import fresh_start, regroup
from railopt_young.schedule import as_plan

#: A plan within this share of the bound is not worth a restart.
NEAR_ENOUGH = 5e-4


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
    run.report(bound=min(bound.value for bound in bounds.values()))
    details = {name: bound.value for name, bound in bounds.items() if bound.value < np.inf}

    record = _Record(planner, run)
    if method == "model1":
        draft = record.follow(draft, model1(planner, draft, np.random.default_rng(run.seed)))
    else:
        draft = record.follow(draft, model2(planner, draft, range(planner.vehicles)))
    record.publish()
    if method == "search":
        details["first_value"] = draft.value
        bound = priced_bound(planner, bounds["traveller_bound"], draft.value)
        run.report(bound=bound.value)
        _search(planner, draft, bound, record, run)
    record.publish()
    return Outcome(details=details)


def _search(
    planner: Planner, draft: Draft, bound: Bound, record: "_Record", run: Run[Options]
) -> None:
    rng = random.Random(run.seed)
    for attempt in range(1 + run.options.restarts):
        if run.should_stop or record.best.value >= bound.value * (
            1 - NEAR_ENOUGH if attempt else 1
        ):
            return
        if attempt:
            draft = fresh_start(planner, bound.prices, rng)
            draft = record.follow(draft, model2(planner, draft, range(planner.vehicles)))
        trips = len(planner.all_trips(draft.schedule))
        patience = run.options.patience or int(min(60 + 15 * trips, 1000, 20 + 1e8 / planner.work))
        draft = record.follow(draft, regroup(planner, draft, bound.prices, rng, patience))
        record.follow(draft, [planner.assign(draft)])


class _Record:
    """Keeps the best draft, and reports it as often as a tenth of the time allows."""

    def __init__(self, planner: Planner, run: Run[Options]) -> None:
        self.best = self._published = planner.empty
        self._grid, self._run, self._due = planner.grid, run, 0.0

    def follow(self, first: Draft, later: Iterable[Draft]) -> Draft:
        """Take note of a draft and those that follow from it, and return the last."""
        for draft in chain([first], later):
            if draft.beats(self.best):
                self.best = draft
            if self._run.elapsed >= self._due:
                self.publish()
        return draft

    def publish(self) -> None:
        if self.best is not self._published:
            began, self._published = self._run.elapsed, self.best
            self._run.report(as_plan(self._grid, self.best.schedule))
            self._due = began + 10 * (self._run.elapsed - began)
