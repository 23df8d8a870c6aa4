"""The last vehicles to save: those that are needed only while no passenger gives way."""

from collections.abc import Callable, Iterator

import numpy as np

from railopt.toolkit.transit.designs import Design, assigned
from railopt.toolkit.transit.network import Line

_MOST_TRIALS = 150


def polished(design: Design, give_up: Callable[[], bool]) -> Design:
    """Take a vehicle off one stretch at a time, and let the exact assignment make room."""
    network = design.revised.network
    tried: set[Line] = set()
    design = min(design, design.refitted(), key=lambda option: (option.faults, option.cost))
    while len(tried) < _MOST_TRIALS and not give_up():
        cuts = [cut for cut in _cuts(design) if cut[2] not in tried]
        if not cuts:
            break
        _, number, line = min(cuts)
        tried.add(line)
        lines = design.lines
        lines[number] = line
        trial = assigned(network, lines, give_up)
        if not trial.faults and (trial := trial.refitted()).beats(design):
            design = trial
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
