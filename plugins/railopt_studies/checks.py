"""What studies check. A mistake that would fail every run is better said once, and at once."""

from numbers import Integral, Real
from typing import Any, TypeVar

import railopt
from railopt import InputError, Problem, Solution
from railopt.plugin import format_number

P = TypeVar("P", bound=Problem)


def require_kind(problem: object, expected: type[P], study: str) -> P:
    """The problem, validated, if it is of the kind that a study takes."""
    if not isinstance(problem, expected):
        given = f"a {problem.kind} problem" if isinstance(problem, Problem) else f"{problem!r:.60}"
        raise InputError(f"{study} takes a {expected.kind} problem, not {given}")
    checked: P = railopt.load(problem)
    return checked


def require_whole(name: str, value: Any, least: int, most: int) -> int:
    """As Python's own type: NumPy's numbers, as from a data frame, would not go into a file."""
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise _out_of_range(name, "a whole number", value, least, most)
    return int(value)


def require_number(name: str, value: Any, least: float, most: float) -> float:
    """As `require_whole`, but it may have a fraction."""
    is_number = isinstance(value, Real)
    if not (is_number and least <= value <= most):
        raise _out_of_range(name, "a number", value, least, most)
    return float(value)


def _out_of_range(name: str, noun: str, value: object, least: float, most: float) -> InputError:
    span = f"from {format_number(least)} to {format_number(most)}"
    return InputError(f"{name} must be {noun} {span}, not {value!r:.60}")


def uninterrupted(solution: Solution) -> Solution:
    """Ctrl-C is meant for the study, and a solve that it cut short must not count as finished."""
    if solution.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return solution
