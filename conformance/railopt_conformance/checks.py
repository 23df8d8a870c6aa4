"""The checks. Each looks at one case, and returns, or raises `Failed` or `Skipped`."""

from collections.abc import Callable
from dataclasses import dataclass

from railopt import Solution, SolverFault
from railopt.plugin import Example, cell_text, close
from railopt_conformance.trial import Failed, Skipped, Trial
from railopt_conformance.variations import renamed, scaled

TIME_LIMIT = 0.5
#: A solver ends within this long of its time limit or its stop flag.
LATENESS = 1.0
FACTOR = 8
#: The checks that solve a case again do so on this many.
REPEATS = 3


def valid_plans(trial: Trial, case: Example) -> None:
    """It ends by itself, without raising or crashing, and its plan keeps every rule."""
    if _answer(trial, case, "plan", "behaviour").plan is None:
        if trial.solver.exact:
            raise Failed("it is declared exact, and gave no plan for a feasible problem")
        raise Skipped("it found no plan")


def known_optima(trial: Trial, case: Example) -> None:
    """An exact solver reaches and proves the optimum. No solver beats it."""
    solution, optimum = trial.sound_answer(case), _optimum(case)
    if solution.plan is None:
        raise Skipped("it found no plan")
    found = f"it found {cell_text(solution.ranks)}, and the optimum is {cell_text(optimum)}"
    if trial.kind.better(solution.ranks, optimum):
        raise Failed(f"{found}: the case or the checker is wrong")
    if trial.solver.exact and trial.kind.better(optimum, solution.ranks):
        raise Failed(f"it is declared exact, but {found}")
    if trial.solver.exact and solution.status != "optimal":
        raise Failed("it is declared exact, but gave no bound that meets its plan")


def honest_claims(trial: Trial, case: Example) -> None:
    """No bound passes the optimum, and no status claims more than is true."""
    _audit(trial, case, _answer(trial, case, "claim"))


def infeasible(trial: Trial, case: Example) -> None:
    """Where no plan exists it gives none, and an exact solver proves that."""
    solution = _answer(trial, case, "plan", "behaviour")
    if solution.plan is not None:
        raise Failed("it found a valid plan, so the case or the checker is wrong")
    if trial.solver.exact and solution.status != "infeasible":
        raise Failed(f"it is declared exact, but its status is {solution.status}")


def unchanged_input(trial: Trial, case: Example) -> None:
    """The problem is the same afterwards."""
    _answer(trial, case, "input")


def seed(trial: Trial, case: Example) -> None:
    """The same seed gives the same plan."""
    if trial.sound_answer(case).plan != trial.solve(trial.problem(case)).plan:
        raise Failed("two runs with the same seed and threads gave different plans")


def starting_plan(trial: Trial, case: Example) -> None:
    """It takes a start and stays honest; if it `repairs`, another problem's plan too."""
    first, problem = trial.sound_answer(case), trial.problem(case)
    if first.plan is None:
        raise Skipped("it found no plan to start from")
    _audit(trial, case, trial.solve(problem, start=first.plan))
    if trial.solver.repairs:
        _audit(trial, case, trial.solve(problem, start=renamed(first.plan)))


def time_limit(trial: Trial, case: Example) -> None:
    """It ends within a second of its time limit."""
    _promptly(lambda: trial.solve_until(trial.problem(case), trial.patience, time_limit=TIME_LIMIT))


def stop_flag(trial: Trial, case: Example) -> None:
    """It ends within a second of being told to."""
    _promptly(lambda: trial.solve_until(trial.problem(case), 0.2))


def renaming(trial: Trial, case: Example) -> None:
    """Other ids leave an exact optimum alone."""
    before = _proven(trial, case).ranks
    _same_optimum(trial.solve(renamed(trial.problem(case))), before, "with other ids")


def scaling(trial: Trial, case: Example) -> None:
    """Costs times a factor give an exact optimum times that factor."""
    before = _proven(trial, case).ranks
    after = trial.solve(scaled(trial.problem(case), FACTOR))
    _same_optimum(after, (FACTOR * before[0],), f"with costs times {FACTOR}")


def _answer(trial: Trial, case: Example, *own: str) -> Solution:
    """The solver's solution. A fault fails the check only if it is of the check's `own` kinds."""
    try:
        return trial.answer(case)
    except (SolverFault, Failed) as fault:
        if getattr(fault, "about", "behaviour") in own:
            raise
    return trial.sound_answer(case)


def _optimum(case: Example) -> tuple[float, ...]:
    if case.optimum is None:
        return ()
    return case.optimum if isinstance(case.optimum, tuple) else (case.optimum,)


def _audit(trial: Trial, case: Example, solution: Solution) -> None:
    optimum = _optimum(case)
    if solution.status == "infeasible" and optimum:
        raise Failed(f"it claims that no plan exists, and one is worth {cell_text(optimum)}")
    bound = solution.bounds
    if trial.kind.better(optimum, bound):
        claim = f"it claims that no plan beats {cell_text(bound)}"
        raise Failed(f"{claim}, and the optimum is {cell_text(optimum)}")


def _promptly(solve: Callable[[], Solution]) -> None:
    for _ in range(3):  # a busy machine, or a kernel that compiles, can make one run late
        solution = solve()
        if not solution.details.get("abandoned") and solution.seconds <= TIME_LIMIT + LATENESS:
            return
    raise Failed("it went on when it should have stopped; look at run.should_stop more often")


def _proven(trial: Trial, case: Example) -> Solution:
    if not trial.solver.exact:
        raise Skipped("it is not declared exact")
    if (solution := trial.sound_answer(case)).status != "optimal":
        raise Skipped("it proved no optimum")
    return solution


def _same_optimum(solution: Solution, expected: tuple[float, ...], how: str) -> None:
    if solution.status != "optimal" or not all(map(close, solution.ranks, expected)):
        found = f"{solution.status} {cell_text(solution.ranks)}"
        raise Failed(f"{how} it gave {found}, not optimal {cell_text(expected)}")


@dataclass(frozen=True)
class Check:
    name: str
    run: Callable[[Trial, Example], None]
    cases: Callable[[Trial], list[Example]]


def _feasible(trial: Trial) -> list[Example]:
    return [case for case in trial.cases if not case.infeasible]


def _few(trial: Trial) -> list[Example]:
    return _feasible(trial)[:REPEATS]


def _large(trial: Trial) -> list[Example]:
    return [case] if (case := trial.large_case()) else []


def _with_costs(trial: Trial) -> list[Example]:
    problems = ((case, trial.problem(case)) for case in _feasible(trial))
    return [case for case, problem in problems if scaled(problem, FACTOR) != problem][:REPEATS]


CHECKS = (
    Check("valid-plans", valid_plans, lambda trial: [c for c in _feasible(trial) if c.listed]),
    Check("degenerate", valid_plans, lambda trial: [c for c in _feasible(trial) if not c.listed]),
    Check("known-optima", known_optima, lambda trial: [c for c in trial.cases if _optimum(c)]),
    Check("honest-claims", honest_claims, _feasible),
    Check("infeasible", infeasible, lambda trial: [c for c in trial.cases if c.infeasible]),
    Check("unchanged-input", unchanged_input, lambda trial: trial.cases),
    Check("seed", seed, _few),
    Check("starting-plan", starting_plan, _few),
    Check("renaming", renaming, _few),
    Check("scaling", scaling, _with_costs),
    Check("time-limit", time_limit, _large),
    Check("stop-flag", stop_flag, _large),
)
