"""The fleet network as a linear program: a variable for each arc, a balance for each node."""

import numpy as np

from railopt.kinds.fleet import FleetProblem
from railopt.toolkit.arrays import Floats
from railopt.toolkit.fleet import objective
from railopt.toolkit.fleet.network import Network, build_network
from railopt.toolkit.fleet.schedule import UNLIMITED, read_schedule
from railopt_exact.model import LinearModel, ModelBuilder


def circulation(network: Network, cost: Floats) -> LinearModel:
    builder = ModelBuilder()
    upper = np.where(network.upper < UNLIMITED, network.upper, np.inf)
    flow = builder.variables(len(cost), cost=cost, lower=network.lower, upper=upper)
    balance = builder.rows(network.nodes, lower=0, upper=0)
    builder.add(balance[network.head], flow, 1)
    builder.add(balance[network.tail], flow, -1)
    return builder.build()


def whole_model(problem: FleetProblem) -> LinearModel:
    """Of a ranked objective, the first rank. Every vertex is whole."""
    network = build_network(read_schedule(problem))
    weights = objective.rank_weights(problem)[0]
    return circulation(network, objective.weigh(weights, network.arcs._asdict()))
