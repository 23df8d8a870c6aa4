"""The whole model where it is small enough to hold, and otherwise one over a pool of routes."""

import dataclasses
import math
from collections.abc import Sequence
from random import Random
from typing import Any

from railopt.kinds.network_design import NetworkDesignPlan, NetworkDesignProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.transit.bounds import lower_bound, obstacle, shortest_riding
from railopt.toolkit.transit.cover import first_lines
from railopt.toolkit.transit.designs import Design, assigned, fitted
from railopt.toolkit.transit.network import Line, lines_of, network_of
from railopt_exact.adapter import Answer, optimise
from railopt_exact.network_design.candidates import NoWholeModel, all_candidates, candidates_near
from railopt_exact.network_design.model import MOST_WHOLE_ENTRIES, Formulation
from railopt_exact.network_design.options import Options
from railopt_exact.network_design.pool import heuristic_plans, rides_taken
from railopt_exact.network_design.program import Program

# Beyond this many coefficients a proof is slow enough to be worth a good plan first.
_QUICK_ENTRIES = 50_000
_MOST_POOL_ENTRIES = 3_000_000
# Without a time limit.
_WHOLE_SECONDS, _POOL_SECONDS = 120.0, 20.0


def solve(problem: NetworkDesignProblem, run: Run[Options]) -> Outcome:
    search = _Search(problem, run)
    if reason := obstacle(problem, search.network):
        return Outcome(infeasible=reason)
    run.report(bound=lower_bound(search.network))
    lines = first_lines(search.network, Random(run.seed), lambda: run.should_stop)
    search.add(fitted(search.network, lines).lines)
    if run.start is not None:
        search.add_plan(run.start)
    if run.progress.gap == 0:
        return Outcome()
    try:
        return search.solve_whole()
    except NoWholeModel as reason:
        return search.solve_pool(str(reason))


class _Search:
    def __init__(self, problem: NetworkDesignProblem, run: Run[Options]) -> None:
        self.problem, self.network, self.run = problem, network_of(problem), run
        #: The valid designs found so far, the cheapest first.
        self.designs: list[Design] = []

    def add(self, lines: Sequence[Line]) -> None:
        run, began = self.run, self.run.elapsed
        design = assigned(
            self.network, lines, lambda: run.should_stop and run.elapsed > began + 0.2
        )
        if not design.faults:
            self.designs = sorted([design, *self.designs], key=lambda each: each.cost)
            if design is self.designs[0]:
                run.report(design.plan(self.problem))

    def add_plan(self, plan: NetworkDesignPlan) -> None:
        self.add(lines_of(self.problem, plan.routes))

    def solve_whole(self) -> Outcome:
        network, run = self.network, self.run
        spare_cost = math.inf
        if self.designs:
            spare_cost = self.designs[0].cost - network.ride_cost * shortest_riding(network)
        candidates = all_candidates(network, spare_cost)
        program = Program(MOST_WHOLE_ENTRIES, lambda: run.should_stop)
        formulation = Formulation(network, candidates, program)
        if formulation.model.matrix.nnz > _QUICK_ENTRIES:
            for plan in heuristic_plans(self.problem, run, 1):
                self.add_plan(plan)
        answer = self._optimise(formulation, _WHOLE_SECONDS)
        details = {"model": "every route", "candidates": len(candidates)}
        if answer.status == "infeasible" and not self.designs:
            return Outcome(infeasible=_diagnosis(self.problem), details=details)
        return Outcome(bound=answer.bound, details=details)

    def solve_pool(self, why: str) -> Outcome:
        """The pool's own bound says nothing of other plans, so none is claimed."""
        run = self.run
        for plan in heuristic_plans(self.problem, run, run.options.pool_plans):
            self.add_plan(plan)
        if run.should_stop or not self.designs:
            return Outcome()
        designs = self.designs[: run.options.pool_plans + 1]
        candidates = candidates_near(self.network, [design.lines for design in designs])
        program = Program(_MOST_POOL_ENTRIES, lambda: run.should_stop)
        try:
            formulation = Formulation(self.network, candidates, program, rides_taken(designs))
        except NoWholeModel as reason:
            return Outcome(details={"model": f"none, since {reason}"})
        self._optimise(formulation, _POOL_SECONDS)
        return Outcome(details={"model": f"a pool, since {why}", "candidates": len(candidates)})

    def _optimise(self, formulation: Formulation, seconds: float) -> Answer:
        """Costs are scaled to total about a thousand, where the back ends' tolerances suit them."""
        model, run = formulation.model, self.run
        known = self.designs[0].cost if self.designs else lower_bound(self.network)
        unit = (known or float(model.cost.max(initial=0.0)) or 1.0) / 1000
        answer = optimise(
            dataclasses.replace(model, cost=model.cost / unit, offset=model.offset / unit),
            run,
            run.options.backend,
            seconds=seconds if run.time_limit is None else math.inf,
            hint=formulation.hint(self.designs[0].lines) if self.designs else None,
            on_solution=lambda values: self.add(formulation.lines(values)),
            tune=_tune,
        )
        if answer.values is not None:
            self.add(formulation.lines(answer.values))
        bound = None if answer.bound is None else answer.bound * unit
        return dataclasses.replace(answer, bound=bound)


def _tune(parameters: Any) -> None:
    """The relaxation is tight already, and SCIP's probing and cuts only hold up its branching."""
    parameters.gscip.int_params["propagating/probing/maxprerounds"] = 0
    parameters.gscip.int_params["separating/maxroundsroot"] = 2
    parameters.gscip.int_params["separating/maxrounds"] = 0
    parameters.gscip.int_params["presolving/maxrestarts"] = 0


def _diagnosis(problem: NetworkDesignProblem) -> str:
    names = ["min_routes", "max_routes", "min_stops", "max_stops"]
    if problem.vehicle_capacity is not None:
        names += ["vehicle_capacity", "max_frequency"]
    stated = problem.to_dict()
    limits = ", ".join(f"{name} {stated[name]}" for name in names if name in stated)
    return (
        "Every set of routes from the major stations was ruled out: none serves all the stations "
        f"and passengers that it must within the limits ({limits}). Relax one of them."
    )
