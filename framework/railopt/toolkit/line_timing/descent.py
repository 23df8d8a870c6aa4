"""From any valid timing down to a local minimum, by active sets.

Trains that a *held* rule keeps together move as a group. Conjugate gradients solve Koopmans'
linear system for the groups. A rule that stands in the way is held, and one whose trains would
rather part is released. Where the quadratic curves down, the step goes to the boundary.
"""

from typing import NamedTuple

import numpy as np

from railopt.toolkit.arrays import Bools, Flag, Floats, Ints
from railopt.toolkit.compiled import kernel
from railopt.toolkit.line_timing.structure import Rules, Structure

#: A gradient this small is rounding: the line's units make the largest possible one 1.
_LEVEL = 1e-14


class _Terms(NamedTuple):
    """The quadratic without its zeros."""

    rows: Ints
    columns: Ints
    values: Floats
    slope: Floats


def descend(structure: Structure, times: Floats, stop: Flag) -> Floats:
    """Improve valid `times` in place. Returns each rule's price: what loosening it would save."""
    rows, columns = (index.copy() for index in np.nonzero(structure.curvature))
    terms = _Terms(rows, columns, structure.curvature[rows, columns], structure.slope)
    return _descend(terms, structure.rules, times, stop)


@kernel
def _descend(terms: _Terms, rules: Rules, times: Floats, stop: Flag) -> Floats:
    held, prices = np.zeros(len(rules.ahead), dtype=np.bool_), np.zeros(len(rules.ahead))
    patience = 20 * (len(times) + len(held)) + 100
    for step in range(patience):
        if stop[0]:
            break
        obstacle = _solve_for_groups(terms, rules, groups(rules, held, len(times)), times, stop)
        if obstacle >= 0:
            held[obstacle] = True
            continue
        prices = _prices(rules, held, _gradient(terms, times))
        release = -1
        for rule in range(len(held)):
            if prices[rule] < (-10 * _LEVEL if release < 0 else prices[release]):
                release = rule
                if 2 * step > patience:
                    break  # always releasing the first rule ends a cycle
        if release < 0:
            break
        held[release] = False
    return prices


@kernel
def groups(rules: Rules, held: Bools, trains: int) -> Ints:
    """For each train, the first of those that the held rules tie it to."""
    leader = np.arange(trains)
    for rule in range(len(held)):
        if held[rule]:
            one, other = rules.ahead[rule], rules.behind[rule]
            while leader[one] != one:
                one = leader[one]
            while leader[other] != other:
                other = leader[other]
            leader[max(one, other)] = min(one, other)
    for train in range(trains):
        leader[train] = leader[leader[train]]
    return leader


@kernel
def _solve_for_groups(terms: _Terms, rules: Rules, leader: Ints, times: Floats, stop: Flag) -> int:
    """Move the groups to their best times and return -1, or return the rule in the way."""
    trains = len(times)
    gradient, move, previous = _gradient(terms, times), np.zeros(trains), 1.0
    for _ in range(10 * trains + 20):
        pull, size = _group_pulls(gradient, leader)
        if size < _LEVEL**2 or stop[0]:
            break
        for train in range(trains):
            move[train] = pull[leader[train]] + move[train] * size / previous
        bend, previous = _times_curvature(terms, move), size
        curve, fall = _dot(bend, move), -_dot(gradient, move)
        room, obstacle = _room(rules, times, move)
        if curve * room > fall:
            room, obstacle = fall / curve, -1
        if fall <= 0 or room == np.inf:
            break  # only rounding is left
        for train in range(trains):
            times[train] += room * move[train]
            gradient[train] += room * bend[train]
        if obstacle >= 0:
            return obstacle
    return -1


@kernel
def _group_pulls(gradient: Floats, leader: Ints) -> tuple[Floats, float]:
    """The way down for each group, under its leader, and the square of its length."""
    pull = np.zeros(len(gradient))
    for train in range(len(gradient)):
        pull[leader[train]] -= gradient[train]
    return pull, _dot(pull, pull)


@kernel
def _room(rules: Rules, times: Floats, move: Floats) -> tuple[float, int]:
    """How many times `move` the rules allow, and the rule that allows no more."""
    room, obstacle = np.inf, -1
    for rule in range(len(rules.ahead)):
        ahead, behind = rules.ahead[rule], rules.behind[rule]
        closing = move[ahead] - move[behind]
        if closing > 0:
            headway = max(0.0, times[behind] + rules.laps[rule] - times[ahead])
            if headway / closing < room:
                room, obstacle = headway / closing, rule
    return room, obstacle


@kernel
def _prices(rules: Rules, held: Bools, gradient: Floats) -> Floats:
    """The held rules form a forest. Each bears the gradients of the trains on one side of it."""
    prices = np.zeros(len(held))
    degree = np.zeros(len(gradient), dtype=np.int64)
    rule_sum = np.zeros(len(gradient), dtype=np.int64)  # at a leaf, this is its one rule
    for rule in range(len(held)):
        if held[rule]:
            for train in (rules.ahead[rule], rules.behind[rule]):
                degree[train] += 1
                rule_sum[train] += rule
    for train in range(len(gradient)):
        leaf = train
        while degree[leaf] == 1:
            rule = rule_sum[leaf]
            stem = rules.ahead[rule] + rules.behind[rule] - leaf
            prices[rule] = gradient[leaf] if leaf == rules.behind[rule] else -gradient[leaf]
            gradient[stem] += gradient[leaf]
            degree[leaf] = 0
            degree[stem] -= 1
            rule_sum[stem] -= rule
            leaf = stem
    return prices


@kernel
def _gradient(terms: _Terms, times: Floats) -> Floats:
    gradient = _times_curvature(terms, times)
    for train in range(len(times)):
        gradient[train] += terms.slope[train]
    return gradient


@kernel
def _times_curvature(terms: _Terms, vector: Floats) -> Floats:
    product = np.zeros(len(vector))
    for term in range(len(terms.values)):
        product[terms.columns[term]] += terms.values[term] * vector[terms.rows[term]]
    return product


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total
