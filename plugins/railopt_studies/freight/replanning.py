"""New prices and new trips for the cars on the books, from any solver of each kind."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

import railopt
from railopt import Problem, Solution, SolverFault
from railopt.kinds.car_scheduling import (
    Block,
    CarSchedulingPlan,
    CarSchedulingProblem,
    Shipment,
    TripPlan,
)
from railopt.kinds.car_scheduling.model import MOST_MONEY
from railopt.kinds.car_scheduling.running import DAY, Timetable, departure
from railopt.kinds.segment_pricing import SegmentPricingPlan, SegmentPricingProblem
from railopt.plugin import choose_solver
from railopt.toolkit.arrays import Floats
from railopt_studies.freight.ledger import Ledger
from railopt_studies.freight.solvers import FreightSolvers

#: The traffic class of stand-ins, and the start of their names.
_KEPT = "<room kept for forecast traffic>"


def reprice(
    ledger: Ledger,
    solvers: FreightSolvers,
    problem: SegmentPricingProblem,
    days: range,
    old_prices: Floats,
) -> Floats:
    """What room on each segment is worth to the problem's forecasts, beside the ledger's cars."""
    held = ledger.plan(old_prices, days)
    start = SegmentPricingPlan((), held.trip_plans, held.prices)
    solution = solvers.solve(ledger.pricing_problem(problem, days), start)
    return ledger.router.read_prices(solution.plan.prices, days.start)


def replan(
    ledger: Ledger,
    solvers: FreightSolvers,
    days: range,
    *,
    newcomers: Container[str],
    old_prices: Floats,
    worth: Floats,
) -> Floats:
    """Give the ledger trips that are no worse than it has. The answer is the scheduler's prices.

    `newcomers` made do with the room that was left. `worth` is what room on each segment will earn
    from calls still to come: a car gets it only if it saves more.
    """
    problem, held = ledger.scheduling_problem(days), ledger.plan(old_prices, days)
    if kept := list(_stand_ins(ledger, problem, worth, days)):
        blocks, shipments, trip_plans = zip(*kept, strict=True)
        problem = replace(
            problem,
            blocks=(*problem.blocks, *dict.fromkeys(blocks)),
            shipments=problem.shipments + shipments,
        )
        held = replace(held, trip_plans=held.trip_plans + trip_plans)
    plan = _improved(railopt.load(problem), held, newcomers, solvers).plan
    ledger.adopt((row for row in plan.trip_plans if row.shipment in ledger.shipments), days)
    return ledger.router.read_prices(plan.prices, days.start)


def _improved(
    problem: CarSchedulingProblem,
    held: CarSchedulingPlan,
    newcomers: Container[str],
    solvers: FreightSolvers,
) -> Solution:
    if not choose_solver(problem, solvers.scheduling).repairs:
        return solvers.solve(problem, held)
    # A solver that mends plans would find nothing to mend, so let it seat the newcomers.
    settled = tuple(row for row in held.trip_plans if row.shipment not in newcomers)
    mended = solvers.solve(problem, replace(held, trip_plans=settled))
    before = checked(problem, held)
    if mended.objective is None or mended.objective > (before.objective or 0.0):
        return before
    return mended


def _stand_ins(
    ledger: Ledger, problem: CarSchedulingProblem, worth: Floats, days: range
) -> Iterator[tuple[Block, Shipment, TripPlan]]:
    """Car scheduling knows no tolls, so free room goes to a shipment that it costs to bump."""
    timetable = Timetable(problem)
    following = {
        (stop.train, stop.yard): (stop, to.yard)
        for calls in timetable.calls.values()
        for stop, to in pairwise(calls)
    }
    worth_keeping = (worth > 0) & (ledger.room >= 1) & np.isfinite(ledger.room)
    for segment in np.flatnonzero(worth_keeping).tolist():
        train, day, yard = ledger.router.railroad.names.segment(segment)
        if day not in days:
            continue
        (stop, to), day, cars = following[train, yard], day - days.start, int(ledger.room[segment])
        handling = timetable.yards[yard].handling_cost
        shipment = Shipment(
            id=f"{_KEPT} {segment}",
            origin=yard,
            destination=to,
            ready=departure(stop) + day * DAY,
            cars=cars,
            undelivered_cost=min(handling + float(worth[segment]), MOST_MONEY),
            traffic=_KEPT,
            locked_train=train,
            locked_day=day,
            locked_to=to,
        )
        trip = TripPlan(shipment.id, cars, (yard, to), (train,), (day,))
        yield Block(train, yard, to, (_KEPT,)), shipment, trip


def checked(problem: Problem, plan: CarSchedulingPlan) -> Solution:
    """A plan of the study's own making, once the checker has passed it."""
    verdict = railopt.check(problem, plan)
    if verdict.solution is None:
        raise SolverFault(f"the study's own plan is invalid: {verdict.violations[0]}")
    return verdict.solution
