"""The runs of the study, each of which may take place on a worker."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import railopt
from railopt import Solution, SolverFault
from railopt.kinds.timetable import TimetablePlan, TimetableProblem, Trip
from railopt.plugin import Solver
from railopt_studies.checks import uninterrupted


@dataclass(frozen=True)
class Solving:
    """How each timetable is planned."""

    solver: Solver
    options: dict[str, Any]
    time_limit: float | None
    gap: float
    seed: int
    threads: int

    def __call__(self, problem: TimetableProblem) -> Solution:
        limits: dict[str, Any] = {k: v for k, v in vars(self).items() if k != "solver"}
        return _finished(railopt.solve(problem, self.solver, **limits))


def adapt(problem: TimetableProblem, solving: Solving) -> dict[str, Any]:
    """The worth of a timetable planned for this very population."""
    return _figures(solving(problem))


def serve(problem: TimetableProblem, trips: list[list[Any]]) -> dict[str, Any]:
    """The worth of a given timetable, whose every trip runs, to a population."""
    start = TimetablePlan(tuple(Trip(*trip) for trip in trips), ())
    options = {"method": "assign"}
    return _figures(_finished(railopt.solve(problem, "young", start=start, options=options)))


def propose(
    crowd: TimetableProblem, periods: int, tests: list[TimetableProblem], solving: Solving
) -> dict[str, Any]:
    """A candidate for the permanent timetable, and its mean worth to some other populations.

    `crowd` has the travellers of several periods. With seats and costs scaled to match, its
    timetable fits their distribution rather than the accidents of one period.
    """
    vehicles = tuple(
        replace(v, seats=v.seats * periods, distance_cost=v.distance_cost * periods)
        for v in crowd.vehicles
    )
    plan = solving(replace(crowd, vehicles=vehicles)).plan
    trips = [[trip.id, trip.vehicle, trip.service, trip.depart, trip.fare] for trip in plan.trips]
    return {"trips": trips, "mean": fmean(serve(test, trips)["objective"] for test in tests)}


def _finished(solution: Solution) -> Solution:
    if uninterrupted(solution).plan is None:
        raise SolverFault(f"solver {solution.solver.name!r} found no timetable; give it more time")
    return solution


def _figures(solution: Solution) -> dict[str, Any]:
    return {"objective": solution.objective, "metrics": dict(solution.metrics)}
