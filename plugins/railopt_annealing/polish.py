"""The last savings: sections that nobody rides, and vehicles needed only while none gives way."""

import math
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from railopt.toolkit.transit.designs import Design, assigned
from railopt.toolkit.transit.network import Line

_MOST_TRIALS = 150
_MOST_FAILURES = 20


def polished(design: Design, give_up: Callable[[], bool]) -> Design:
    """A valid design at no greater cost."""
    network = design.revised.network
    if not give_up() and (lines := _trimmed(design)) != design.lines:
        # The same journeys are still to be had, unless the assignment is cut short.
        shorter = assigned(network, lines, give_up)
        design = design if design.beats(shorter) else shorter
    return _thinned(design, give_up) if math.isfinite(network.capacity) else design


def _trimmed(design: Design) -> list[Line]:
    """Without the routes and ends of routes that nobody rides, where no rule needs them."""
    revised, network = design.revised, design.revised.network
    ridden = revised.by_section(revised.loads(design.flows)) > 0
    spare = len(revised.lines) - network.min_routes
    calls = Counter(stop for line in revised.lines for stop in line.stops)

    def release(stops: tuple[int, ...]) -> bool:
        if any(calls[stop] == 1 and network.required[stop] for stop in stops):
            return False
        calls.subtract(stops)
        return True

    lines = []
    for line, used in zip(revised.lines, np.split(ridden, revised.first[1:-1]), strict=False):
        if spare > 0 and not used.any() and release(line.stops):
            spare -= 1
            continue
        stops, first, last = line.stops, 0, len(used)
        while not line.loop and last - first >= network.min_stops:
            if not used[last - 1] and release((stops[last],)):
                last -= 1
            elif not used[first] and network.major[stops[first + 1]] and release((stops[first],)):
                first += 1
            else:
                break
        lines.append(Line(stops[first : last + 1], line.frequencies[first:last], line.loop))
    return lines


def _thinned(design: Design, give_up: Callable[[], bool]) -> Design:
    """Take a vehicle off one stretch at a time, and let the exact assignment make room."""
    network = design.revised.network
    tried: set[Line] = set()
    failures = 0
    design = min(design, design.refitted(), key=lambda option: (option.faults, option.cost))
    while len(tried) < _MOST_TRIALS and failures < _MOST_FAILURES and not give_up():
        cuts = [cut for cut in _cuts(design) if cut[2] not in tried]
        if not cuts:
            break
        _, number, line = min(cuts)
        tried.add(line)
        lines = design.lines
        lines[number] = line
        trial = assigned(network, lines, give_up)
        failures += 1
        if not trial.faults and (trial := trial.refitted()).beats(design):
            design, failures = trial, 0
    return design


def _cuts(design: Design) -> Iterator[tuple[float, int, Line]]:
    """Lines with a vehicle fewer somewhere, each with its number and the passengers displaced."""
    revised, network = design.revised, design.revised.network
    peak = revised.by_section(revised.loads(design.flows), np.maximum)
    for number, line in enumerate(revised.lines):
        room = network.capacity * (np.array(line.frequencies) - 1)
        displaced = peak[revised.first[number] : revised.first[number + 1]] - room
        for start, end in line.stretches(-1, network.max_frequency):
            # Where nobody is displaced, fitting has already weighed the cut.
            if (most := displaced[start:end].max()) > 0:
                yield most, number, line.changed(start, end, -1)
