"""A fleet objective as whole-number costs, so that ties between ranks are exact."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railopt.kinds.fleet import FleetProblem
from railopt.toolkit.arrays import Floats, Ints


@dataclass(frozen=True)
class Rank:
    """One rank's cost on each arc, times `scale` and rounded down: its optimum is a true bound."""

    cost: Ints
    scale: float

    def value(self, flow: Ints) -> float:
        return math.fsum((self.cost * flow.astype(np.float64)).tolist()) / self.scale


def rank_weights(problem: FleetProblem) -> list[Mapping[str, float]]:
    """The weights of each rank that the problem asks for."""
    if isinstance(problem.objective, Mapping):
        return [problem.objective]
    return [{measure: 1.0} for measure in problem.objective]


def weigh(weights: Mapping[str, float], measures: Mapping[str, ArrayLike]) -> Floats:
    parts = [weight * np.asarray(measures[name], np.float64) for name, weight in weights.items()]
    return np.asarray(np.sum(parts, axis=0))


def ranks(problem: FleetProblem, measures: Mapping[str, ArrayLike], largest: float) -> list[Rank]:
    """The ranks asked for, then cars and distance if those ignore them: nobody wants waste.

    No cost passes `largest`.
    """
    wanted = rank_weights(problem)
    ignored = [m for m in ("cars", "distance") if not any(weights.get(m) for weights in wanted)]
    return [_whole(weigh(w, measures), largest) for w in wanted + [{m: 1.0} for m in ignored]]


def bound(problem: FleetProblem, solved: list[Rank], flow: Ints) -> list[float]:
    """What a flow that is optimal for these ranks proves about the problem's own."""
    return [rank.value(flow) for rank in solved[: len(rank_weights(problem))]]


def _whole(cost: Floats, largest: float) -> Rank:
    """Scale by the least power of ten that makes every cost whole, or the greatest that fits."""
    top = float(cost.max(initial=0))
    fits = min(300, math.floor(math.log10(largest) - math.log10(top))) if top else 0
    for digits in range(min(0, fits), fits + 1):
        scaled = cost * 10.0**digits
        nearest = np.rint(scaled)
        whole = np.abs(scaled - nearest) <= 1e-15 * scaled
        if whole.all():
            break
    return Rank(np.where(whole, nearest, np.floor(scaled)).astype(np.int64), 10.0**digits)
