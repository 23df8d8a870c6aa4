"""The global minimum: the integer program of each order that a bound does not rule out."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np

from railopt.kinds.line_timing import LineTimingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.arrays import Ints
from railopt.toolkit.compiled import stop_flag
from railopt.toolkit.line_timing.bounds import order_bound
from railopt.toolkit.line_timing.line import Line, any_order_bound, car_hours, line_of, stranded
from railopt.toolkit.line_timing.structure import Structure, structure_of
from railopt.toolkit.line_timing.timing import (
    Timing,
    findings,
    first_timing,
    local_minimum,
    plan_of,
)
from railopt_exact.adapter import optimise
from railopt_exact.line_timing import Options
from railopt_exact.line_timing.model import conditions

#: The models' unit of waiting: the same for any traffic, and large beside a back end's tolerances.
_UNIT = 1000.0
#: An order whose bound is this near the best waiting, as a share of it, cannot matter.
_SETTLED = 1e-7


def solve(problem: LineTimingProblem, run: Run[Options]) -> Outcome:
    line, unit = line_of(problem), car_hours(problem)
    if reason := stranded(problem, line):
        return Outcome(infeasible=reason)
    best = first_timing(problem, line, run.start, stop_flag(run))
    run.report(plan_of(problem, best), any_order_bound(line) * unit)
    orders = [(best.structure.floor, best.structure)]
    if problem.reorder:
        best, orders = _screen(line, best, run)
        run.report(plan_of(problem, best))
        if run.should_stop:
            return Outcome(details=findings(problem, best))

    bounds, programs = [], 0
    for bound, structure in orders:
        if bound < best.waiting * (1 - _SETTLED) and not run.should_stop:
            found, proven = _minimum(structure, run)
            bound, programs = max(bound, proven), programs + 1
            if found and found.beats(best):
                best = found
                run.report(plan_of(problem, best))
        bounds.append(bound)
    details = {**findings(problem, best), "integer_programs": programs}
    return Outcome(plan_of(problem, best), min(bounds) * unit, details=details)


def _minimum(structure: Structure, run: Run[Options]) -> tuple[Timing | None, float]:
    """The integer program's best point, freed of its tolerances by a descent, and its bound."""
    answer = optimise(conditions(structure, _UNIT), run, run.options.backend, tune=_precise)
    bound = (answer.bound or 0.0) / _UNIT
    if answer.values is None:
        return None, bound
    return local_minimum(structure, answer.values[: len(structure.order)], stop_flag(run)), bound


def _precise(parameters: Any) -> None:
    if parameters.HasField("gscip"):
        parameters.gscip.real_params["numerics/feastol"] = 1e-8
    else:
        parameters.highs.double_options["mip_feasibility_tolerance"] = 1e-8


def _screen(
    line: Line, best: Timing, run: Run[Options]
) -> tuple[Timing, list[tuple[float, Structure]]]:
    """The best local minimum of any order, and each order with a bound, the lowest first."""
    orders, stop = [], stop_flag(run)
    for order in _distinct_orders(line):
        if run.should_stop:
            break
        structure = structure_of(line, order)
        bound = structure.floor
        if bound < best.waiting:
            found = local_minimum(structure, None, stop)
            best = found if found.beats(best) else best
            bound = order_bound(found, len(line.traffic), stop)
        orders.append((bound, structure))
    return best, sorted(orders, key=lambda entry: entry[0])


def _distinct_orders(line: Line) -> Iterator[Ints]:
    """One of each set of orders that give every yard the same sequence of runs.

    The order is a cycle, so the first train may stay first.
    """
    runs = list(zip(line.first.tolist(), line.last.tolist(), strict=True))
    yards = {first for first, _ in runs}  # trains that share a yard share one of these
    seen = set()
    for rest in permutations(range(1, len(runs))):
        order = (0, *rest)[: len(runs)]
        sequences = tuple(
            tuple(runs[train] for train in order if runs[train][0] <= yard <= runs[train][1])
            for yard in yards
        )
        if sequences not in seen:
            seen.add(sequences)
            yield np.array(order, dtype=np.int64)
