"""What convexity proves about one order of the trains."""

import numpy as np

from railopt.toolkit.arrays import Flag
from railopt.toolkit.line_timing.structure import Structure
from railopt.toolkit.line_timing.timing import ROUNDING, Timing, local_minimum, parts


def is_convex(structure: Structure) -> bool:
    return _dip(structure) <= ROUNDING


def order_bound(timing: Timing, yards: int, stop: Flag) -> float:
    """A waiting that no timing of this order beats. A convex quadratic's minimum meets it."""
    dip = _dip(timing.structure)
    if dip > ROUNDING:
        timing = local_minimum(_convex_below(timing.structure), timing.times, stop)
        dip = _dip(timing.structure)
    structure, rules = timing.structure, timing.structure.rules

    # The tangent plane's lowest point, less whatever rounding or an early stop may hide.
    prices = np.maximum(timing.prices, 0.0)
    unbalanced = structure.curvature @ timing.times + structure.slope
    np.subtract.at(unbalanced, rules.behind, prices)
    np.add.at(unbalanced, rules.ahead, prices)
    reach = 2 * yards  # in any timing, the trains of one yard lie within a period
    hidden = np.abs(unbalanced).sum() * reach + dip * len(timing.times) * reach**2 / 2
    tangent = timing.waiting - prices @ structure.headways(timing.times) - hidden
    return max(structure.floor, float(tangent))


def _dip(structure: Structure) -> float:
    """How sharply the quadratic curves down, at most."""
    return -float(np.linalg.eigvalsh(structure.curvature).min(initial=0.0))


def _convex_below(structure: Structure) -> Structure:
    """Add just enough of ``h * (h - 1)`` for each headway h, which is convex and never above 0."""
    ahead, behind, laps = structure.rules
    trains = len(structure.order)
    bowl, tilt = np.zeros((trains, trains)), np.zeros(trains)
    for one, other, sign in ((behind, ahead, 1), (ahead, behind, -1)):
        np.add.at(bowl, (one, one), 1)
        np.add.at(bowl, (one, other), -1)
        np.add.at(tilt, one, sign * (laps - 0.5))
    free = np.flatnonzero(parts(structure) != np.arange(trains))
    scale = np.linalg.inv(np.linalg.cholesky(bowl[np.ix_(free, free)]))
    weight = -np.linalg.eigvalsh(scale @ structure.curvature[np.ix_(free, free)] @ scale.T)[0]
    return structure._replace(
        curvature=structure.curvature + weight * bowl, slope=structure.slope + weight * tilt
    )
