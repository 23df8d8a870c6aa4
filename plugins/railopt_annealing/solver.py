"""From a problem to a plan: a start, the cooling, and the exact assignment."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from railopt.kinds.network_design import NetworkDesignProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit.transit.bounds import lower_bound, obstacle
from railopt.toolkit.transit.cover import first_lines
from railopt.toolkit.transit.designs import Design, fitted
from railopt.toolkit.transit.network import Network, lines_of, network_of
from railopt_annealing.chain import Chain, chain_from
from railopt_annealing.cooling import Search, cool, leader
from railopt_annealing.options import Options
from railopt_annealing.polish import carried, polished
from railopt_annealing.route_search import RouteSearch
from railopt_annealing.service_search import ServiceSearch
from railopt_annealing.trips import tariff_for

# Efforts are nominal nanoseconds, which do not depend on the machine or its load.
_UNLIMITED_EFFORT = 15 * 10**9
_MOST_SLOTS = 5_000
_MOST_CHAINS = 64
# For each station and link. A chain that cools more slowly than this ends little better.
_AMPLE_MOVES = 1500


def solve(problem: NetworkDesignProblem, run: Run[Options]) -> Outcome:
    network = network_of(problem)
    if reason := obstacle(problem, network):
        return Outcome(infeasible=reason)
    bound = lower_bound(network)
    began = run.elapsed
    design = _start(problem, network, run)
    plan = None if design.faults else design.plan(problem)
    # Leave time to make the last plan like the first, and to polish it where vehicles fill.
    reserve = 1.5 * (run.elapsed - began)
    reserve += 0.05 * min(run.remaining, 60) * math.isfinite(network.capacity)
    run.report(plan, bound)
    moves, hurried = 0, False
    if not run.should_stop and (design.faults or design.cost > bound):
        design, moves, hurried = _anneal(problem, run, design, bound, reserve)
    if not design.faults:
        design = polished(design, run)
    if hurried:
        run.expire()
    return Outcome(None if design.faults else design.plan(problem), details={"moves": moves})


def _anneal(
    problem: NetworkDesignProblem, run: Run[Options], start: Design, bound: float, reserve: float
) -> tuple[Design, int, bool]:
    """The best design, the moves tried, and whether the clock cut them short."""
    network = start.revised.network
    slots = _count_slots(network, start)
    new_search = _search_for(network, start, slots)
    count, moves = _budget(network, new_search().move_effort, run)
    searches = [new_search() for _ in range(count)]
    chains = [chain_from(network, start.lines, slots) for _ in searches]
    reporter = _Reporter(problem, network, run, searches[0], chains)
    moves, hurried = cool(
        searches,
        chains,
        run,
        moves=moves,
        seconds=max(run.remaining - reserve, run.remaining / 2),
        bound=bound,
        after_stage=reporter.now_and_then,
    )
    best = reporter.design(exact=True)
    return start if start.beats(best) else best, moves * len(chains), hurried


def _start(problem: NetworkDesignProblem, network: Network, run: Run[Options]) -> Design:
    if run.start is None:
        return fitted(network, first_lines(network, Random(run.seed), lambda: run.should_stop))
    return carried(network, lines_of(problem, run.start.routes), run, exact=False)


def _count_slots(network: Network, start: Design) -> int:
    """Room for every route that a good plan could want."""
    wanted = 3.0 * len(network.major)
    if network.demand.any():
        wanted += 2 * network.demand.sum() / (network.capacity * network.max_frequency)
    slots = int(min(wanted, _MOST_SLOTS, network.max_routes))
    return max(slots, network.min_routes, len(start.lines))


def _search_for(network: Network, start: Design, slots: int) -> Callable[[], Search]:
    one_frequency = not network.headway_cost or network.max_frequency == 1
    if one_frequency and math.isinf(network.capacity):
        longest_trip = start.revised.costs(start.flows).max(initial=0.0)
        if tariff := tariff_for(network, longest_trip):
            return partial(RouteSearch, network, tariff)
    return partial(ServiceSearch, network, slots)


def _budget(network: Network, move_effort: int, run: Run[Options]) -> tuple[int, int]:
    """The chains, and the moves of each. Given a time limit, all but small problems use it up."""
    size = max(1, len(network.major) * int(network.degree.sum()) // 2)
    ample, threads = _AMPLE_MOVES * size, min(run.threads, _MOST_CHAINS)
    if run.options.moves:
        return threads, run.options.moves
    if run.time_limit is None:
        return threads, max(100, min(ample, _UNLIMITED_EFFORT // move_effort))
    # Time beyond an ample cooling is better spent on more chains, and on choosing among them.
    wanted = ample * max(1, size // 25)
    affordable = min(wanted, run.time_limit * 1e9 / move_effort)
    each = max(1, min(int(affordable / (2 * ample)), _MOST_CHAINS // threads))
    return threads * each, wanted // each


class _Reporter:
    """Turns the leading routes into a plan, at steps that the clock has no part in."""

    def __init__(
        self,
        problem: NetworkDesignProblem,
        network: Network,
        run: Run[Options],
        search: Search,
        chains: Sequence[Chain],
    ) -> None:
        self._problem, self._network, self._run = problem, network, run
        self._search, self._chains = search, chains
        # Checking a plan takes some 25 microseconds a journey, and may have 2% of the time.
        effort = max(5 * 10**8, 50 * 25_000 * int((network.demand > 0).sum()))
        self._interval = effort // search.move_effort
        self._due, self._reported = self._interval // 8, math.inf

    def now_and_then(self, moves: int) -> None:
        faults, cost = leader(self._chains).record
        if moves >= self._due and not faults and cost < self._reported:
            self._due, self._reported = moves + self._interval, cost
            if not self._run.should_stop and not (design := self.design(exact=False)).faults:
                self._run.report(design.plan(self._problem))

    def design(self, exact: bool) -> Design:
        lines = self._search.lines(leader(self._chains).best)
        return carried(self._network, lines, self._run, exact=exact)
