"""A structure with times: its local minimum, its class and its plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from railopt.kinds.line_timing import LineTimingPlan, LineTimingProblem, TimedTrain
from railopt.kinds.line_timing.model import INSTANT
from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.line_timing.descent import descend, groups
from railopt.toolkit.line_timing.line import Line
from railopt.toolkit.line_timing.structure import Structure, settle, structure_of

ROUNDING = 1e-13


@dataclass(frozen=True)
class Timing:
    structure: Structure
    times: Floats
    prices: Floats
    waiting: float

    def beats(self, other: "Timing") -> bool:
        return self.waiting < other.waiting - ROUNDING


def local_minimum(structure: Structure, start: Floats | None, stop: Flag) -> Timing:
    """Descend from some times, which need not keep the rules, or from even spacing."""
    trains = len(structure.order)
    times = np.arange(trains) / max(trains, 1) if start is None else start.copy()
    settle(structure.rules, times)
    prices = descend(structure, times, stop)
    times -= times[parts(structure)]
    return Timing(structure, times, prices, structure.waiting(times))


def first_timing(problem: LineTimingProblem, line: Line, start: Any, stop: Flag) -> Timing:
    """The local minimum below a starting plan, or below the listed order evenly spaced."""
    order, times = np.arange(len(problem.trains), dtype=np.int64), None
    if start is not None:
        number = {train.id: index for index, train in enumerate(problem.trains)}
        order = np.array([number[train.id] for train in start.trains], dtype=np.int64)
        times = np.array([train.referred_hours for train in start.trains]) / problem.period_hours
    return local_minimum(structure_of(line, order), times, stop)


def plan_of(problem: LineTimingProblem, timing: Timing) -> LineTimingPlan:
    hours = (_spread(timing) * problem.period_hours).round(11) + 0.0
    names = (problem.trains[train].id for train in timing.structure.order)
    return LineTimingPlan(tuple(map(TimedTrain, names, hours.tolist())))


def findings(problem: LineTimingProblem, timing: Timing) -> dict[str, Any]:
    """Koopmans' class of the structure, taking this timing for its minimum."""
    structure = timing.structure
    tight = structure.headways(_spread(timing)) * problem.period_hours <= INSTANT
    if not tight.any():
        return {"structure_class": "I"}
    together: dict[int, list[str]] = {}
    leaders = groups(structure.rules, tight, len(structure.order))
    for train, leader in zip(structure.order, leaders, strict=True):
        together.setdefault(leader, []).append(problem.trains[train].id)
    coinciding = [" + ".join(names) for names in together.values() if len(names) > 1]
    return {"structure_class": "II", "coinciding": coinciding}


def _spread(timing: Timing) -> Floats:
    """Centre each train whose time changes no waiting, so that none coincides by accident."""
    structure, times = timing.structure, timing.times.copy()
    ahead, behind, laps = structure.rules
    settle(structure.rules, times)
    weight = np.abs(structure.curvature).sum(axis=1) + np.abs(structure.slope)
    idle = np.intersect1d(np.flatnonzero(weight < 1e-15), ahead)
    for turn in [*idle, *idle[::-1]] * 2:
        earliest = (times[ahead] - laps)[behind == turn].max()
        latest = (times[behind] + laps)[ahead == turn].min()
        times[turn] = (earliest + latest) / 2
    return times - times[parts(structure)]


def parts(structure: Structure) -> Ints:
    """For each train, the first on its part of the line. Parts that share no yard move freely."""
    every = np.ones(len(structure.rules.ahead), dtype=np.bool_)
    return groups(structure.rules, every, len(structure.order))
