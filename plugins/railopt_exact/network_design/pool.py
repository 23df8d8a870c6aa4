"""For larger problems: the routes of a few quick heuristic plans, for the model to recombine."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import railopt
from railopt.kinds.network_design import NetworkDesignPlan, NetworkDesignProblem
from railopt.plugin import Run, solvers
from railopt.toolkit.transit.designs import Design
from railopt_exact.network_design.model import Choices, Stops, runs_of

# The share of a time limit that making the pool may take.
_SHARE = 0.4
_MOVES_A_LINK = 2_000


def heuristic_plans(
    problem: NetworkDesignProblem, run: Run[Any], count: int
) -> Iterator[NetworkDesignPlan]:
    """Short runs of annealing from different seeds; none where that plugin is switched off."""
    if not any(s.name == "annealing" and s.kind == problem.kind for s in solvers()):
        return
    limit = None if run.time_limit is None else _SHARE * run.remaining / count
    # A move costs more the more stations there are.
    moves = min(_MOVES_A_LINK * len(problem.links), 10**8 // max(20, len(problem.stations)) ** 2)
    for number in range(count):
        if run.should_stop:
            return
        found = railopt.solve(
            problem,
            "annealing",
            time_limit=limit,
            seed=(run.seed * count + number) % 2**31,
            threads=run.threads,
            options={"moves": max(moves, 1)},
            stop=lambda: run.should_stop,
        )
        if found.plan is not None:
            yield found.plan


def rides_taken(designs: Sequence[Design]) -> Choices:
    """A pair may take any ride that it takes in one of the designs, and any direct one."""
    taken: dict[tuple[int, int], dict[Stops, None]] = defaultdict(dict)
    for design in designs:
        revised, flows = design.revised, design.flows
        for line in design.lines:
            for stops, _ in runs_of(line):
                taken[stops[0], stops[-1]][stops] = None
        begins, ends = revised.ride_ends(flows)
        for pair, legs, first, last in zip(flows.pair, flows.legs, begins, ends, strict=True):
            for start, end in zip(first.nonzero()[0], last.nonzero()[0], strict=True):
                stops = (
                    int(revised.tail[legs[start]]),
                    *revised.head[legs[start : end + 1]].tolist(),
                )
                taken[revised.origin[pair], revised.destination[pair]][stops] = None
    return lambda origin, destination: taken[origin, destination]
