"""No slip on the command line costs the user a file, a result or an interrupt."""

import json
import os
import signal
import subprocess
import sys
import time

import railopt
from railopt.plugin import Outcome, Solver


def test_a_result_never_replaces_a_table_of_its_problem(cli, tmp_path):
    cli("convert", "two-city", tmp_path)
    assert cli("solve", tmp_path, "-o", tmp_path / "trips.csv").status == 2
    assert railopt.load(tmp_path).trips == railopt.example("two-city").trips
    for _ in range(2):
        assert cli("solve", tmp_path, "-o", tmp_path / "page.html").status == 0


def test_a_result_never_replaces_a_file_that_a_reader_is_given(cli, tmp_path):
    (counts := tmp_path / "counts.csv").write_text("train,passengers")
    done = cli("solve", tmp_path / "feed.zip", "--set", f"loads={counts}", "-o", counts)
    assert "the problem is read from there" in done.err


def test_tables_are_not_written_into_a_feed_where_they_would_be_ignored(cli, tmp_path):
    (tmp_path / "stop_times.txt").touch()
    assert "already holds a GTFS feed" in cli("convert", "two-city", tmp_path).err


def test_a_run_without_a_plan_leaves_its_start_alone(cli, tmp_path):
    cli("solve", "two-city", "-o", path := tmp_path / "plan.json")
    assert cli("solve", "two-city-unbalanced", "--start", path, "-o", path).status == 1
    assert railopt.load(path).objective == 15


def test_a_result_that_cannot_be_written_is_still_shown(cli, tmp_path):
    words = ("solve", "two-city", "-o", tmp_path / "feed.zip")
    done = cli(*words)
    assert (done.status, "15 cars" in done.out, "feed.zip" in done.err) == (2, True, True)
    assert cli(*words, "--json").json.items() >= {"objective": 15, "exit_status": 2}.items()


def test_what_the_system_refuses_is_bad_input(cli):
    done = cli("solve", "x" * 300)
    assert (done.status, "name too long" in done.err) == (2, True)


def test_a_bound_that_no_solver_gave_is_not_repeated():
    problem = railopt.example("two-city")
    claim = {**railopt.solve(problem).to_dict(), "solver": {}}
    checked = railopt.check(problem, railopt.load(claim)).solution
    assert (checked.status, checked.bound) == ("feasible", None)


def test_pools_spelt_in_two_ways_get_a_warning(cli, tmp_path):
    rows = "id,from,to,depart,arrive,pool\n1,A,B,6:00,7:00,EMU\n2,B,A,8:00,9:00,emu\n"
    (path := tmp_path / "trips.csv").write_text(rows)
    assert "'EMU' and 'emu' differ only in case" in cli("check", path).err


def proves_after_ctrl_c(process):
    def solve(problem, run):
        found = railopt.solve(problem, "networkx")
        os.kill(process, signal.SIGINT)
        while not run.should_stop:
            time.sleep(0.01)
        return Outcome(found.plan, found.ranks)

    return Solver(name="late", kind="fleet", solve=solve)


def test_ctrl_c_is_heard_even_if_the_solver_then_proves_its_plan():
    problem, late = railopt.example("two-city"), proves_after_ctrl_c(os.getpid())
    solution = railopt.solve(problem, late)
    assert (solution.status, solution.stopped_by) == ("optimal", "interrupt")
    assert list(railopt.compare(problem, [late, "networkx"]).declined) == ["networkx"]


def test_a_crash_in_declining_costs_only_its_own_row():
    rude = Solver(name="rude", kind="fleet", solve=print, declines=lambda _: os._exit(0))
    shy = Solver(name="shy", kind="fleet", solve=print, declines=lambda _: "not today")
    comparison = railopt.compare(railopt.example("two-city"), [rude, shy, "networkx"])
    assert (list(comparison.faults), comparison.declined) == (["rude"], {"shy": "not today"})
    assert comparison.best.objective == 15


NOISY = """
import os
from railopt.cli.main import console
from railopt.plugin import Command, Outcome, Solver, hookimpl, using

class Plugin:
    @hookimpl
    def railopt_commands(self):
        print("loading")
        return [Command(name="sale", summary="5% off", configure=id, run=id)]

    @hookimpl
    def railopt_solvers(self):
        return [Solver(name="loud", kind="fleet", solve=lambda *_: os.write(1, b"x") and Outcome())]

with using(Plugin()):
    console()
"""


def test_nothing_that_a_plugin_prints_spoils_the_answer():
    def answer(*words):
        return subprocess.run([sys.executable, "-c", NOISY, *words], capture_output=True).stdout

    document = json.loads(answer("solve", "two-city", "--solver=loud", "--json"))
    assert document["status"] == "no_solution"
    assert b"5% off" in answer("--help")
