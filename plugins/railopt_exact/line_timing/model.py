"""The optimality conditions of one order of the trains, as an integer program.

Every minimum has prices on the order's rules that balance the quadratic's gradient, and only a
tight rule has a price. At such a point the quadratic equals a linear function of times and
prices, so the best of them is an integer program's optimum, convex or not.
"""

import numpy as np

from railopt import InputError
from railopt.kinds.line_timing import LineTimingProblem
from railopt.toolkit.arrays import Floats
from railopt.toolkit.line_timing.line import car_hours, line_of, stranded
from railopt.toolkit.line_timing.structure import Rules, Structure, structure_of
from railopt.toolkit.line_timing.timing import parts
from railopt_exact.model import LinearModel, ModelBuilder

_MOST_TRAINS_WRITTEN = 500
#: Back ends drop the tiniest coefficients, and an exact balance could then not be struck.
_PLAY = 2e-9


def whole_model(problem: LineTimingProblem) -> LinearModel:
    if problem.reorder:
        raise InputError("with reorder, each order has a model of its own; set reorder=false")
    if len(problem.trains) > _MOST_TRAINS_WRITTEN:
        raise InputError(f"the model is written for at most {_MOST_TRAINS_WRITTEN} trains")
    line = line_of(problem)
    if reason := stranded(problem, line):
        raise InputError(f"the problem has no model. {reason}")
    order = np.arange(len(problem.trains), dtype=np.int64)
    return conditions(structure_of(line, order), car_hours(problem))


def conditions(structure: Structure, unit: float) -> LinearModel:
    """The first variables are the trains' times, in periods. A wait of 1 costs `unit`."""
    trains = len(structure.order)
    ahead, behind, laps = _needed(structure.rules, trains)
    rules, lead = len(ahead), _most_lead(structure.rules, trains)
    first = parts(structure)
    earliest, latest = -lead[first, np.arange(trains)], lead[np.arange(trains), first]
    model = ModelBuilder()
    times = model.variables(trains, cost=unit * structure.slope / 2, lower=earliest, upper=latest)
    # Tight rules form no cycle, so a price is at most the gradients that point one way, and
    # by Koopmans' equation 17 those add up to no more than all the cars, which are 1.
    prices = model.variables(rules, cost=-unit * laps / 2, upper=1)
    tight = model.variables(rules, upper=1, integer=True)

    balance = model.rows(trains, lower=-structure.slope - _PLAY, upper=-structure.slope + _PLAY)
    rows, columns = np.nonzero(structure.curvature)
    model.add(balance[rows], times[columns], structure.curvature[rows, columns])
    model.add(balance[behind], prices, -1)
    model.add(balance[ahead], prices, 1)

    kept, closed = model.rows(rules, lower=-laps), model.rows(rules, upper=1 - laps)
    for headway in (kept, closed):
        model.add(headway, times[behind], 1)
        model.add(headway, times[ahead], -1)
    model.add(closed, tight, 1)

    priced = model.rows(rules, upper=0)
    model.add(priced, prices, 1)
    model.add(priced, tight, -1)
    return model.build(offset=unit * structure.constant)


def _most_lead(rules: Rules, trains: int) -> Floats:
    """For each pair of trains, the most by which the first one's time can pass the second's."""
    lead = np.full((trains, trains), np.inf)
    np.fill_diagonal(lead, 0)
    lead[rules.ahead, rules.behind] = rules.laps
    for via in range(trains):
        lead = np.minimum(lead, lead[:, via, None] + lead[via])
    return lead


def _needed(rules: Rules, trains: int) -> Rules:
    """Leave out each rule that others imply through a third train: it would cost a binary."""
    lead = _most_lead(rules, trains)
    as_strict = lead[rules.ahead] + lead.T[rules.behind] <= rules.laps[:, None]
    keep = as_strict.sum(axis=1) <= 2
    return Rules(rules.ahead[keep], rules.behind[keep], rules.laps[keep])
