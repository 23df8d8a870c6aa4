"""Rail and transit planning: state a problem once, solve it with any solver, trust the answer."""

from railopt.core.checking import Verdict, check
from railopt.core.comparison import Comparison, compare
from railopt.core.errors import InputError, SolverFault
from railopt.core.incumbent import Progress
from railopt.core.problem import Problem
from railopt.core.solution import Solution
from railopt.core.solving import solve
from railopt.core.storage import example, load, save
from railopt.core.tables import Table

__all__ = [
    "Comparison",
    "InputError",
    "Problem",
    "Progress",
    "Solution",
    "SolverFault",
    "Table",
    "Verdict",
    "check",
    "compare",
    "example",
    "load",
    "save",
    "solve",
]
