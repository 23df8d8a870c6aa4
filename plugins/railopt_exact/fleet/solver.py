"""One linear program a rank, each on the optimal face of those before."""

from dataclasses import replace

import numpy as np

from railopt.kinds.fleet import FleetProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.fleet import diagnosis, objective
from railopt.toolkit.fleet.flows import plan_from_flow
from railopt.toolkit.fleet.network import build_network
from railopt.toolkit.fleet.schedule import read_schedule
from railopt_exact.adapter import optimise
from railopt_exact.fleet import Options
from railopt_exact.fleet.model import circulation

# Sums of costs this large are still exact in floating point.
LARGEST_COST = 1e11


def solve(problem: FleetProblem, run: Run[Options]) -> Outcome:
    schedule = read_schedule(problem)
    if reason := diagnosis.oversized(schedule):
        return Outcome(infeasible=reason)
    network = build_network(schedule)
    ranks = objective.ranks(problem, network.arcs._asdict(), LARGEST_COST)
    model = circulation(network, np.zeros(len(network.tail)))
    flow, solved = None, 0
    for rank in ranks:
        answer = optimise(replace(model, cost=rank.cost.astype(float)), run, run.options.backend)
        if answer.status == "infeasible" and flow is None:
            return Outcome(infeasible=diagnosis.unbalanced(schedule))
        if answer.values is None or answer.reduced_costs is None:
            break
        flow, solved = np.rint(answer.values).astype(np.int64), solved + 1
        # Fixing the arcs that have a price, rather than adding a row, keeps it a network. With
        # whole costs, a vertex's prices are whole too.
        priced = np.abs(answer.reduced_costs) > 0.5
        lower, upper = np.where(priced, flow, model.lower), np.where(priced, flow, model.upper)
        model = replace(model, lower=lower, upper=upper)
    if flow is None:
        return Outcome()
    return Outcome(plan_from_flow(network, flow), objective.bound(problem, ranks[:solved], flow))
