"""Koopmans' linear system, with restarts where its minimum may not be the only one."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from railopt.kinds.line_timing import LineTimingProblem
from railopt.plugin import Outcome, Run, close
from railopt.toolkit.arrays import Flag
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.line_timing.bounds import is_convex, order_bound
from railopt.toolkit.line_timing.line import Line, any_order_bound, car_hours, line_of, stranded
from railopt.toolkit.line_timing.structure import structure_of
from railopt.toolkit.line_timing.timing import (
    Timing,
    findings,
    first_timing,
    local_minimum,
    plan_of,
)
from railopt.toolkit.reporting import Reporter
from railopt_koopmans import Options
from railopt_koopmans.reordering import shaken

#: Restarts with `reorder` take these in turn: cool ones refine the order, and hot ones leave it.
_HEATS = (0.02, 0.1, 0.05, 0.3)


def solve(problem: LineTimingProblem, run: Run[Options]) -> Outcome:
    line, unit, stop = line_of(problem), car_hours(problem), stop_flag(run)
    if reason := stranded(problem, line):
        return Outcome(infeasible=reason)
    best = first_timing(problem, line, run.start, stop)
    bound = any_order_bound(line) if problem.reorder else best.structure.floor
    run.report(plan_of(problem, best), bound * unit)
    details: dict[str, object] = {}
    if not problem.reorder and not run.should_stop:
        details["convex"] = is_convex(best.structure)
        bound = order_bound(best, len(problem.yards), stop)
        run.report(bound=bound * unit)

    draw, reporter = np.random.default_rng(run.seed), Reporter(run)
    for restart in _restarts(problem, run):
        if close(best.waiting * unit, bound * unit):
            break
        if problem.reorder:
            found = _in_another_order(line, best, restart, draw, stop)
        else:
            found = _from_elsewhere(best, restart, draw, stop)
        if found.beats(best):
            best = found
            reporter.offer(best.waiting * unit, partial(plan_of, problem, best))
    details |= findings(problem, best)
    return Outcome(reporter.unreported(), bound * unit, details=details)


def _restarts(problem: LineTimingProblem, run: Run[Options]) -> Iterator[int]:
    """By default fewer on a long line, where each takes longer and changes more."""
    count = run.options.restarts
    if count is None:
        size = max(1, len(problem.trains) * len(problem.yards))
        count = min(100, max(4, 40_000 // size)) if problem.reorder else 300
    for restart in range(count):
        if run.should_stop:
            return
        yield restart


def _from_elsewhere(best: Timing, restart: int, draw: np.random.Generator, stop: Flag) -> Timing:
    """Start afresh now and then; otherwise delay a few trains, which pushes those behind them."""
    trains = len(best.times)
    times = best.times.copy() if restart % 4 else np.sort(draw.random(trains))
    pushed = draw.integers(trains, size=draw.integers(1, 4))
    times[pushed] += draw.random(len(pushed)) ** 2
    return local_minimum(best.structure, times, stop)


def _in_another_order(
    line: Line, best: Timing, restart: int, draw: np.random.Generator, stop: Flag
) -> Timing:
    order, times = shaken(line, best, _HEATS[restart % len(_HEATS)], draw, stop)
    return local_minimum(structure_of(line, order), times, stop)
