"""Which solver takes a problem."""

from railopt.core import registry
from railopt.core.errors import InputError, SolverFault, suggest
from railopt.core.problem import Problem
from railopt.core.solver import Solver


class Declined(InputError):
    """The solver that was asked for will not take the problem."""


def refuse_unsolvable(kind: str) -> None:
    if command := registry.find_kind(kind).command:
        raise InputError(f"no solver takes a {kind} file; give it to `railopt {command}`")


def find_solver(kind: str, solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        if solver.kind != kind:
            raise InputError(f"solver {solver.name!r} is for {solver.kind} problems, not {kind}")
        return solver
    known = {candidate.name: candidate for candidate in registry.solvers(kind)}
    if solver not in known:
        raise InputError(f"there is no {kind} solver {solver!r}{suggest(solver, known)}")
    return known[solver]


def declining(solver: Solver) -> str:
    return f"solver {solver.name!r} declines this problem: "


def _objection(solver: Solver, problem: Problem) -> str | None:
    """Why a solver declines a problem, or None."""
    try:
        reason = solver.declines(problem) if solver.declines else None
    except Exception as error:
        message = f"solver {solver.name!r} raised {type(error).__name__} in `declines`: {error}"
        raise SolverFault(message) from error
    return str(reason) if reason else None


def choose_solver(problem: Problem, wanted: str | Solver | None) -> Solver:
    """The solver that is asked for, or the most preferred one that accepts the problem."""
    kind = problem.kind
    refuse_unsolvable(kind)
    candidates = registry.solvers(kind) if wanted is None else [find_solver(kind, wanted)]
    reasons = []
    for solver in candidates:
        if (reason := _objection(solver, problem)) is None:
            return solver
        reasons.append(declining(solver) + reason)
    raise Declined("\n".join(reasons) or f"no solver for {kind} problems is installed")
