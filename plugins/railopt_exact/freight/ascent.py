"""Nearly the right prices, and the first good plans, without a linear program.

Each price takes its own step: its recent overflows, over their usual size (Kingma and Ba's Adam,
2015). So a cheap segment and a dear one settle together, whatever the units of cost.
"""

import numpy as np

from railopt.toolkit import freight
from railopt.toolkit.freight.blending import NO_FLOWS, joined, merged
from railopt_exact.freight.pool import Pool
from railopt_exact.freight.standing import Standing

STEPS = 80
#: The first step, as a share of the price plus a third of a typical cost. Later ones are shorter.
FIRST_STEP = 0.2
#: A plan is made after each of these steps, from the mean routing of the few before it.
PLAN_STEPS, BLENDED = (16, 40), 8


def ascend(standing: Standing, pool: Pool, typical: float) -> None:
    """Step from the standing's prices, and keep the trips that are best near the end."""
    network, demands = standing.railroad.network, standing.railroad.demands
    prices, blend = standing.prices, NO_FLOWS
    steps = STEPS // 4 if prices.any() else STEPS
    drift, spread = np.zeros(len(prices)), np.zeros(len(prices))
    for step in range(1, steps + 1):
        if standing.proven or (routing := standing.route(prices)) is None:
            return
        left, cars = (steps + 1 - step) / STEPS, demands.cars[routing.trips.demand]
        if left < 0.5:
            pool.add(routing.trips)
        if any(0 <= last - step < BLENDED for last in PLAN_STEPS):
            blend = joined(blend, (routing.trips, cars / BLENDED))
        if step in PLAN_STEPS:
            standing.repair(merged(*blend), standing.prices)
            blend = NO_FLOWS

        excess = freight.segment_loads(network, demands, routing.trips, cars) - network.room
        excess = np.where((prices > 0) | (excess > 0), excess, 0.0)
        drift, spread = 0.7 * drift + 0.3 * excess, 0.9 * spread + 0.1 * excess**2
        direction = drift / np.sqrt(spread / (1 - 0.9**step) + 1e-12)
        prices = np.maximum(0, prices + FIRST_STEP * left * (prices + typical / 3) * direction)
