import pytest

import railopt
from railopt_studies import locomotives


def shuttle(out, back, **settings):
    trips = [
        {"id": "out", "from": "A", "to": "B", "depart": "08:00", "arrive": "09:00", **out},
        {"id": "back", "from": "B", "to": "A", "depart": "10:00", "arrive": "11:00", **back},
    ]
    return railopt.load({"kind": "fleet", "version": 1, "trips": trips, **settings})


@pytest.mark.parametrize(
    ("cars", "limits"), [(1, (1, 2)), (14, (1, 2)), (15, (2, 3)), (21, (2, 3)), (22, (2, 4))]
)
def test_the_limits_are_those_of_the_paper(cars, limits):
    load = {"passengers": 75 * cars}
    found = locomotives(shuttle(load, load, seats_per_car=75, section_cars=14))
    assert {(trip.min_cars, trip.max_cars) for trip in found.problem.trips} == {limits}
    assert found.solution.objective == limits[0]
    assert "any plan for the cars" in found.summary


def test_where_limits_leave_the_sections_open_the_cars_are_planned_first():
    found = locomotives(shuttle({"min_cars": 25}, {}, section_cars=10))
    assert [trip.min_cars for trip in found.problem.trips] == [3, 3]
    assert "3 locomotives" in found.summary


def test_the_derived_problem_is_an_ordinary_one(cli, tmp_path):
    problem, solution = tmp_path / "problem.json", tmp_path / "solution.json"
    done = cli(
        "locomotives", "corridor", "--save-problem", problem, "--save-solution", solution, "--json"
    )
    assert done.json["solution"]["objective"] == cli("solve", problem, "--json").json["objective"]
    assert cli("check", problem, solution).status == 0
    assert "is read from there" in cli("locomotives", problem, "--save-problem", problem).err


def test_a_file_that_cannot_be_written_costs_none_of_the_others(cli, tmp_path):
    problem, solution, result = (tmp_path / name for name in ("a.csv", "b.json", "c.json"))
    flags = ["--save-problem", problem, "--save-solution", solution, "-o", result]
    done = cli("locomotives", "corridor", *flags)
    assert (done.status, "one CSV file holds one table" in done.err) == (2, True)
    assert [path.exists() for path in (problem, solution, result)] == [False, True, True]


def test_the_load_of_one_locomotive_is_needed(cli):
    done = cli("locomotives", "two-city")
    assert (done.status, "--set section_cars=14" in done.err) == (2, True)
