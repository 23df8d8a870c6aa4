"""The thesis's method from end to end: a start, then guideways around routes around assignment."""

from collections.abc import Iterator
from random import Random

import numpy as np

from railopt.kinds.network_design import NetworkDesignProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.compiled import Bools
from railopt.toolkit.transit.bounds import lower_bound, obstacle
from railopt.toolkit.transit.designs import Design, assigned
from railopt.toolkit.transit.network import Network, lines_of, network_of
from railopt_insertion_deletion.guideways import improve_guideways, in_use
from railopt_insertion_deletion.judge import Change, Judge
from railopt_insertion_deletion.options import Options
from railopt_insertion_deletion.start import first_guideways, first_routes


def solve(problem: NetworkDesignProblem, run: Run[Options]) -> Outcome:
    network = network_of(problem)
    if reason := obstacle(problem, network):
        return Outcome(infeasible=reason)
    bound = lower_bound(network)
    run.report(bound=bound)
    judge = Judge(network, _budget(network, run), run.options.patience, lambda: run.should_stop)
    best = _Best(problem, run)
    for design, open_links in _starts(problem, judge, run):
        best.offer(design)
        if design.faults or design.cost > bound:
            improve_guideways(judge, design, open_links, best.offer)
        if judge.spent() or (not best.design.faults and best.design.cost <= bound):
            break
    if not run.should_stop:  # the penalty-cost routine is good, and not always the best
        best.offer(assigned(network, best.design.lines, judge.stop))
    plan = None if best.design.faults else best.design.plan(problem)
    return Outcome(plan, details={"trials": judge.trials})


class _Best:
    """The best design so far. Reporting it gets a twentieth of the time at most."""

    design: Design

    def __init__(self, problem: NetworkDesignProblem, run: Run[Options]) -> None:
        self._problem, self._run, self._due = problem, run, 0.0

    def offer(self, design: Design) -> None:
        if hasattr(self, "design") and not design.beats(self.design):
            return
        self.design, began = design, self._run.elapsed
        if not design.faults and began >= self._due:
            self._run.report(design.plan(self._problem))
            self._due = began + max(0.3, 20 * (self._run.elapsed - began))


def _budget(network: Network, run: Run[Options]) -> int:
    """Without a time limit, the assignments that take some ten or twenty seconds."""
    if run.options.trials or run.time_limit is not None:
        return run.options.trials or 10**9
    return 12_000_000 // (2_000 + 5 * int((network.demand > 0).sum()))


def _starts(
    problem: NetworkDesignProblem, judge: Judge, run: Run[Options]
) -> Iterator[tuple[Design, Bools]]:
    """The run's starting plan alone if it has one; else a few different first sets of routes."""
    network, random = judge.network, Random(run.seed)
    if run.start is not None:
        lines = lines_of(problem, run.start.routes)
        yield judge.assess(Change(lines)), in_use(network, lines)
        return
    open_links = first_guideways(network, run.options.paths, judge.stop)
    seen = []
    for _ in range(run.options.starts):
        design = first_routes(judge, open_links, random)
        if design.faults:  # the limits on routes may need more guideways than those
            open_links = np.isfinite(network.minutes)
            design = first_routes(judge, open_links, random)
        if sorted(design.lines) not in seen:
            seen.append(sorted(design.lines))
            yield design, open_links
