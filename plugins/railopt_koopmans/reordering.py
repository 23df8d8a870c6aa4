"""A search over the trains' order, which Koopmans left open: annealing on their clock times.

Any times within one period give an order. Among trains at the same time, the one that ends
first goes first, since cars only ever gain by changing to a train that goes farther.
"""

import numpy as np

from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.line_timing.line import Line
from railopt.toolkit.line_timing.sequences import begin, extend, next_turns
from railopt.toolkit.line_timing.timing import Timing

#: Times are whole ticks, so that trains can coincide exactly.
_TICKS = 1 << 30
_MOVES_A_TRAIN = 100


def shaken(
    line: Line, timing: Timing, heat: float, draw: np.random.Generator, stop: Flag
) -> tuple[Ints, Floats]:
    """Another order and its times. `heat` is the loss accepted at first, as a train's share."""
    order, trains = timing.structure.order.copy(), len(timing.times)
    ticks = np.empty(trains, dtype=np.int64)
    ticks[order] = np.round(timing.times * _TICKS).astype(np.int64) % _TICKS
    draws = draw.random((_MOVES_A_TRAIN * trains, 4))
    _anneal(line, order, ticks, heat * timing.waiting / trains, draws, stop)
    # The problem's first train stays first: those before it move to the next period.
    lead = int(np.argmin(order))
    times = ticks[order] / _TICKS + (np.arange(trains) < lead)
    return np.roll(order, -lead), np.roll(times, -lead)


@kernel
def _anneal(line: Line, order: Ints, ticks: Ints, heat: float, draws: Floats, stop: Flag) -> None:
    _sort(line, order, ticks)
    waiting, trial = _waiting(line, order, ticks), ticks.copy()
    for step in range(len(draws)):
        if stop[0]:
            break
        _move(ticks, trial, draws[step])
        _sort(line, order, trial)
        offered = _waiting(line, order, trial)
        temperature = heat * (1 - step / len(draws)) ** 2
        if offered <= waiting - temperature * np.log1p(-draws[step, 3]):
            waiting = offered
            for train in range(len(ticks)):
                ticks[train] = trial[train]
    _sort(line, order, ticks)


@kernel
def _move(ticks: Ints, trial: Ints, draws: Floats) -> None:
    """Write into `trial` the times after one random move of a train or of those that coincide."""
    trains = len(ticks)
    train, how, where = int(draws[0] * trains), draws[1], draws[2]
    other = int(where * trains)
    nudge = int((2 * where - 1) ** 3 * _TICKS / 2)
    target = ticks[other] if how < 0.6 else (ticks[train] + nudge) % _TICKS
    together = 0.5 < how < 0.8
    for each in range(trains):
        moves = each == train or (together and ticks[each] == ticks[train])
        trial[each] = target if moves else ticks[each]
    if how < 0.2:
        trial[other] = ticks[train]


@kernel
def _sort(line: Line, order: Ints, ticks: Ints) -> None:
    """By insertion, since a move leaves the order nearly sorted."""
    yards = len(line.traffic)
    for turn in range(1, len(order)):
        train, place = order[turn], turn
        rank = ticks[train] * yards + line.last[train]
        while place and ticks[order[place - 1]] * yards + line.last[order[place - 1]] > rank:
            order[place] = order[place - 1]
            place -= 1
        order[place] = train


@kernel
def _waiting(line: Line, order: Ints, ticks: Ints) -> float:
    times = np.empty(len(order))
    for turn in range(len(order)):
        times[turn] = ticks[order[turn]] / _TICKS
    following, total = next_turns(line, order), 0.0
    departures, arrivals, laps = np.empty_like(order), np.empty_like(order), np.empty_like(order)
    for origin in range(len(line.traffic)):
        length = begin(following, origin, departures, arrivals, laps)
        for yard in range(origin, line.farthest[origin]):
            length = extend(following, yard, departures, arrivals, laps, length)
            before = times[departures[length - 1]] - 1
            wait = -before - 0.5
            for pair in range(length):
                leaves = times[departures[pair]]
                wait += (leaves - before) * (times[arrivals[pair]] + laps[pair])
                before = leaves
            total += line.traffic[origin, yard + 1] * wait
    return total
