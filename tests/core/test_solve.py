"""What the core does for every solver, and what it will not take from one."""

import dataclasses
import math
import os
import signal
import time

import pytest

import railopt
from railopt.kinds.fleet import FleetPlan
from railopt.plugin import Outcome, Solver, hookimpl, using


@pytest.fixture(scope="module")
def problem():
    return railopt.example("two-city")


@pytest.fixture(scope="module")
def best(problem):
    return railopt.solve(problem, "networkx").plan


@pytest.fixture(scope="module")
def wasteful(best):
    """One connection waits a day longer than it need."""
    first, *rest = best.connections
    slower = dataclasses.replace(first, periods=first.periods + 1)
    return FleetPlan(best.trips, (slower, *rest))


def solver(function, **more):
    return Solver(name="mine", kind="fleet", solve=function, **more)


def until_stopped(plan, bound=None, then=None):
    def solve(problem, run):
        run.report(plan, bound)
        if then:
            then()
        while not run.should_stop:
            time.sleep(0.005)
        return Outcome()

    return solver(solve)


@pytest.mark.parametrize(
    ("bound", "status"),
    [
        (None, "feasible"),
        (-math.inf, "feasible"),
        (14, "feasible"),
        (15, "feasible"),
        ((15, 4000), "feasible"),
        ((15, 4400), "optimal"),
    ],
)
def test_optimal_needs_a_bound_on_every_rank(problem, best, bound, status):
    assert railopt.solve(problem, solver(lambda *_: Outcome(best, bound))).status == status


def test_the_last_small_gain_in_a_bound_completes_the_proof(problem, best):
    def solve(problem, run):
        run.report(bound=15 - 2e-5)
        return Outcome(best, 15 - 1e-5)

    assert railopt.solve(railopt.load(problem, objective="cars"), solver(solve)).status == "optimal"


def test_a_solver_with_nothing_gives_no_solution(problem):
    solution = railopt.solve(problem, solver(lambda *_: Outcome(bound=12)))
    assert (solution.status, solution.bound, solution.exit_status) == ("no_solution", 12, 1)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda best: 1 / 0, "raised ZeroDivisionError"),
        (lambda best: exit(1), "raised SystemExit"),
        (lambda best: "done", "not an Outcome"),
        (lambda best: Outcome("a plan"), "invalid plan"),
        (lambda best: Outcome({"trips": [1]}), "invalid plan"),
        (lambda best: Outcome(FleetPlan((1, 2))), "invalid plan"),
        (lambda best: Outcome(FleetPlan(best.trips)), "balance"),
        (lambda best: Outcome(best, 16), "false bound"),
        (lambda best: Outcome(best, (15, 4500)), "false bound"),
        (lambda best: Outcome(best, math.nan), "not a number"),
        (lambda best: Outcome(best, "15"), "not a number"),
        (lambda best: Outcome(bound=math.inf), "infinite bound"),
        (lambda best: Outcome(best, infeasible="no"), "a valid plan does"),
        (lambda best: Outcome(infeasible=True), "without saying why"),
        (lambda best: Outcome(best, details={"x": object()}), "JSON cannot hold"),
    ],
)
def test_a_fault_names_the_solver(problem, best, answer, message):
    with pytest.raises(railopt.SolverFault, match=f"(?s)solver 'mine'.*{message}"):
        railopt.solve(problem, solver(lambda *_: answer(best)))


@pytest.mark.parametrize("cars", [math.nan, math.inf, -1.0, 1e300, None, "1", True])
def test_a_record_is_held_to_its_schema_like_a_document(cars):
    problem = railopt.example("railroad-6-pricing")
    plan = railopt.solve(problem).plan
    offers = (dataclasses.replace(plan.offers[0], cars=cars), *plan.offers[1:])
    verdict = railopt.check(problem, dataclasses.replace(plan, offers=offers))
    assert {violation.rule for violation in verdict.violations} == {"schema"}


def test_changing_the_problem_is_a_fault():
    def vandal(problem, run):
        object.__setattr__(problem.trips[0], "min_cars", 0)
        return Outcome()

    with pytest.raises(railopt.SolverFault, match="changed the problem"):
        railopt.solve(railopt.example("two-city"), solver(vandal))


def test_the_best_reported_plan_is_kept(problem, best, wasteful):
    def solve(problem, run):
        run.report(wasteful)
        run.report(best)
        return Outcome(wasteful)

    solution = railopt.solve(problem, solver(solve))
    assert solution.plan == best
    assert [step.objective for step in solution.history][-1] == 15
    assert len(solution.history) == 2


def test_each_way_of_stopping_returns_the_plan_and_says_why(problem, best):
    def ctrl_c():
        time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    endings = {
        "time_limit": railopt.solve(problem, until_stopped(best), time_limit=0.1),
        "gap": railopt.solve(problem, until_stopped(best, 14), gap=0.1),
        "interrupt": railopt.solve(problem, until_stopped(best, then=ctrl_c)),
    }
    for reason, solution in endings.items():
        assert (solution.stopped_by, solution.objective) == (reason, 15)
    assert railopt.solve(problem, until_stopped(best), stop=lambda: True).stopped_by == "interrupt"


def test_the_time_that_a_check_takes_is_kept_back(problem, best):
    def solve(problem, run):
        run.report(best)
        elapsed = run.elapsed
        return Outcome(details={"kept_back": 1000 - elapsed - run.remaining})

    class Slow(tuple):
        def __iter__(self):
            time.sleep(0.05)
            return super().__iter__()

    best = FleetPlan(Slow(best.trips), best.connections)
    assert railopt.solve(problem, solver(solve), time_limit=1000).details["kept_back"] >= 0.05


def test_a_solver_that_ignores_its_deadline_is_left_behind(problem, best):
    waiting = [True]

    def solve(problem, run):
        run.report(best)
        while waiting:
            time.sleep(0.01)
        return Outcome()

    solution = railopt.solve(problem, solver(solve), time_limit=0.05)
    waiting.clear()
    assert (solution.objective, solution.details) == (15, {"abandoned": True})


def test_a_result_is_never_worse_than_a_valid_start(problem, best, wasteful):
    assert railopt.solve(problem, solver(lambda *_: Outcome(wasteful)), start=best).plan == best


@pytest.mark.parametrize("repairs", [False, True])
def test_only_a_solver_that_repairs_sees_an_invalid_start(problem, best, repairs):
    seen = solver(lambda _, run: Outcome(details={"start": bool(run.start)}), repairs=repairs)
    solution = railopt.solve(problem, seen, start=FleetPlan(best.trips))
    assert (solution.status, solution.details) == ("no_solution", {"start": repairs})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "network-simplx"}, "did you mean 'network-simplex'"),
        ({"options": {"speed": 1}}, "has no 'speed'"),
        ({"solver": "ortools-lp", "options": {"backend": "hihgs"}}, "did you mean 'highs'"),
        ({"time_limit": math.nan}, "time limit"),
        ({"gap": -1}, "gap"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"start": {"trips": 3}}, "starting plan is malformed"),
    ],
)
def test_bad_arguments_are_refused(problem, arguments, message):
    with pytest.raises(railopt.InputError, match=message):
        railopt.solve(problem, **arguments)


def test_a_problem_built_in_python_is_validated(problem):
    with pytest.raises(railopt.InputError, match="turnaround_minutes: must be at least 0"):
        railopt.solve(dataclasses.replace(problem, turnaround_minutes=-1))


def test_the_default_is_the_best_solver_that_accepts_and_observers_hear_it(problem):
    heard = []

    class Plugin:
        @hookimpl
        def railopt_solvers(self):
            return [solver(print, priority=999, declines=lambda _: "too small")]

        @hookimpl
        def railopt_progress(self, progress):
            heard.append((progress.solver, progress.objective, progress.gap))

    with using(Plugin()):
        assert railopt.solve(problem).solver.name == "network-simplex"
        with pytest.raises(railopt.InputError, match="'mine' declines this problem: too small"):
            railopt.solve(problem, "mine")
    assert heard == [("network-simplex", 15, 0)]


def test_results_print_in_a_notebook_and_become_data_frames():
    document = railopt.example("fleet-tie").to_dict()
    document["trips"][0]["id"] = "<script>\x1b[2J"
    solution = railopt.solve(railopt.load(document))
    assert "<script>" not in solution._repr_html_()
    assert "&lt;script&gt;" in solution._repr_html_()
    assert "\x1b" not in repr(solution)
    assert solution.tables["trains"].to_frame()["cars"].sum() == 2
