"""The guideway algorithm: open, close or swap links, and run the route algorithm on the result."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.sparse import csgraph, csr_array

from railopt.toolkit.compiled import Bools
from railopt.toolkit.transit.designs import Design
from railopt.toolkit.transit.network import Line, Network, link_graph
from railopt_insertion_deletion.judge import Change, Judge
from railopt_insertion_deletion.parameters import covered, parameters, sound_line
from railopt_insertion_deletion.routes import improved_routes

Ends = tuple[int, int]

# The links that a phase tries before it gives up. The thesis tries one.
_CANDIDATES = 3


def improved_guideways(
    judge: Judge, design: Design, open_links: Bools, on_gain: Callable[[Design], None]
) -> Design:
    network = judge.network
    design = improved_routes(judge, design, open_links, on_gain)
    phases = (_insertions, _deletions, _swaps)
    phase = idle = 0
    while idle < len(phases) and not judge.spent():
        for links in phases[phase](judge, design, open_links):
            if judge.spent():
                break
            lines = [piece for line in design.lines for piece in _adjusted(network, line, links)]
            trial = design if lines == design.lines else judge.assess(Change(lines, refit=True))
            trial = improved_routes(judge, trial, links, on_gain)
            if trial.beats(design):
                # A link that no route uses is not built, and so counts as closed.
                design, open_links, idle = trial, links & in_use(network, trial.lines), -1
                break
        phase, idle = (phase + (idle >= 0)) % len(phases), idle + 1
    return design


def in_use(network: Network, lines: list[Line]) -> Bools:
    """The links that lines cover, and those that are free to build."""
    return covered(network, lines) | (np.isfinite(network.minutes) & (network.build_cost == 0))


def _insertions(judge: Judge, design: Design, open_links: Bools) -> Iterator[Bools]:
    for link in _worth_opening(judge, design, open_links):
        yield _switched(open_links, link)


def _deletions(judge: Judge, design: Design, open_links: Bools) -> Iterator[Bools]:
    for link in islice(_worth_closing(design, open_links), _CANDIDATES):
        yield _switched(open_links, link)


def _swaps(judge: Judge, design: Design, open_links: Bools) -> Iterator[Bools]:
    """Open a link, and close one that meets it: either change alone may be a loss."""
    for opened in _worth_opening(judge, design, open_links):
        wider = _switched(open_links, opened)
        beside = (link for link in _worth_closing(design, wider) if len({*link, *opened}) == 3)
        for closed in islice(beside, 2):
            yield _switched(wider, closed)


def _switched(open_links: Bools, link: Ends) -> Bools:
    links = open_links.copy()
    links[link] = links[link[::-1]] = not open_links[link]
    return links


def _worth_opening(judge: Judge, design: Design, open_links: Bools) -> list[Ends]:
    """Closed links, by what zero-level routes on them would save less their cost."""
    network = judge.network
    linked = np.isfinite(network.minutes)
    if not (closed := np.argwhere(np.triu(linked & ~open_links)).tolist()):
        return []
    savings = parameters(judge, design.lines, linked).links
    gain = savings + savings.T - network.build_cost
    return sorted(((a, b) for a, b in closed), key=lambda link: -gain[link])[:_CANDIDATES]


def _worth_closing(design: Design, open_links: Bools) -> Iterator[Ends]:
    """Built links that nothing depends on alone, by their passengers over their cost."""
    revised, costs = design.revised, design.revised.network.build_cost
    flow = np.zeros(costs.shape)
    np.add.at(flow, (revised.tail, revised.head), revised.loads(design.flows))
    built = np.triu(covered(revised.network, design.lines) & (costs > 0))
    links = [(a, b) for a, b in np.argwhere(built).tolist()]
    for a, b in sorted(links, key=lambda link: (flow[link] + flow.T[link]) / costs[link]):
        _, group = csgraph.connected_components(csr_array(_switched(open_links, (a, b))))
        if group[a] == group[b] or not flow[a, b] + flow[b, a]:
            yield a, b


def _adjusted(network: Network, line: Line, open_links: Bools) -> list[Line]:
    """A line that crosses a closed link goes round it if it can, and is otherwise cut there."""
    gap = next((k for k, section in enumerate(line.sections) if not open_links[section]), None)
    if gap is None:
        return [line]
    (a, b), frequency = line.sections[gap], line.frequencies[0]
    before, after = line.stops[: gap + 1], line.stops[gap + 1 :]
    minutes = np.where(open_links, network.minutes, np.inf)
    minutes[:, [stop for stop in line.stops if stop != a]] = np.inf
    _, towards = csgraph.dijkstra(link_graph(minutes), indices=b, return_predecessors=True)
    detour, stop = [], int(towards[a])
    while stop >= 0 and stop != b:
        detour.append(stop)
        stop = int(towards[stop])
    if detour and (
        round_it := sound_line(network, (*before, *detour, *after), frequency, line.loop)
    ):
        return [round_it]
    pieces = [after + before] if line.loop else [before, after]
    return [piece for stops in pieces if (piece := sound_line(network, stops, frequency))]
