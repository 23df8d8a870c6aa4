import math
from dataclasses import replace

import pytest

import railopt
from railopt.kinds.timetable import (
    Boarding,
    Service,
    Station,
    TimetablePlan,
    TimetableProblem,
    Traveller,
    Trip,
    Vehicle,
)

# The local leaves A at 00:30, calls at M from 00:40 to 00:45, and reaches B at 01:15.
PROBLEM = TimetableProblem(
    horizon_hours=3,
    step_minutes=15,
    fares=(4, 30),
    stations=(Station("A"), Station("M"), Station("B", 15)),
    services=(Service("local", ("A", "M", "B"), (10, 30), 5), Service("back", ("B", "A"), (40,))),
    vehicles=(Vehicle("V", seats=2, speed=60, distance_cost=0.1, start="A"),),
    travellers=(
        Traveller("pair", "A", "M", 1800, 1, 20, 1, 1, 1, count=2),
        Traveller("late", "M", "B", 3600, 0, 20, 1, 2, 2),
        Traveller("through", "A", "B", 1800, 1, 20, 1, 2, 2),
    ),
)
OUT, BACK = Trip("out", "V", "local", 1800, 4), Trip("back", "V", "back", 5400, 4)
RIDERS = Boarding("pair", "out", 2), Boarding("late", "out")
PLAN = TimetablePlan((BACK, OUT), RIDERS)


def test_a_plan_is_scored_as_worked_out_by_hand():
    verdict = railopt.check(PROBLEM, PLAN)
    willing = 2 * 20 * math.exp(-((1 / 6) ** 2)) + 20 * math.exp(-(0.25**2 + 0.25**2))
    assert verdict.objective == pytest.approx(willing - 12 - 8)
    assert verdict.metrics == pytest.approx(
        {
            "revenue": 12,
            "cost": 8,
            "traveller_benefit": willing - 12,
            "patronage": 3,
            "load_factor": (2 * 10 + 30) / (2 * 80),
            "trips": 2,
            "vehicles": 1,
        }
    )


@pytest.mark.parametrize(
    ("rule", "trips", "boardings"),
    [
        ("duplicate_id", (OUT, replace(BACK, id="out")), ()),
        ("unknown_id", (replace(OUT, vehicle="W"),), ()),
        ("unknown_id", (replace(OUT, service="express"),), ()),
        ("unknown_id", (OUT,), (Boarding("nobody", "out"),)),
        ("unknown_id", (OUT,), (Boarding("pair", "none"),)),
        ("step", (replace(OUT, depart=1801),), ()),
        ("horizon", (replace(OUT, depart=3 * 3600),), ()),
        ("fare", (replace(OUT, fare=5),), ()),
        ("place", (BACK,), ()),
        ("place", (OUT, replace(BACK, service="local")), ()),
        ("turnaround", (OUT, replace(BACK, depart=4500)), ()),
        ("count", (OUT,), (Boarding("late", "out"), Boarding("late", "out"))),
        ("route", (OUT, BACK), (Boarding("through", "back"),)),
        ("willingness", (replace(OUT, fare=30),), RIDERS),
        ("seats", (OUT,), (*RIDERS, Boarding("through", "out"))),
    ],
)
def test_each_broken_rule_is_named(rule, trips, boardings):
    verdict = railopt.check(PROBLEM, TimetablePlan(trips, boardings))
    assert {violation.rule for violation in verdict.violations} == {rule}


def test_the_timetable_lists_each_station_in_turn():
    tables = railopt.solve(PROBLEM, start=PLAN, options={"method": "assign"}).tables
    assert [row[:3] for row in tables["timetable"].rows] == [
        ("A", None, "00:30"),
        ("A", "02:10", None),
        ("M", "00:40", "00:45"),
        ("B", "01:15", None),
        ("B", None, "01:30"),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"step_minutes": 0.01}, "whole number of seconds"),
        ({"horizon_hours": 1e6}, "over the limit"),
        ({"horizon_hours": 9000, "step_minutes": 0.05}, "take a longer step"),
        ({"fares": ()}, "fares"),
        ({"services": (Service("x", ("A", "B"), (1, 2)),)}, "2 distances for 1 leg"),
        ({"services": (Service("x", ("A", "A"), (1,)),)}, "twice in a row"),
        ({"services": (Service("x", ("A", "B"), (1e-6,)),)}, "under a second"),
        ({"vehicles": (Vehicle("V", 2, 1e-9, 0),)}, "distance an hour"),
        ({"travellers": (replace(PROBLEM.travellers[0], destination="A"),)}, "another station"),
    ],
)
def test_a_flawed_problem_is_refused(change, message):
    with pytest.raises(railopt.InputError, match=message):
        railopt.solve(replace(PROBLEM, **change))


def test_travellers_without_a_service_are_pointed_out(cli, tmp_path):
    railopt.save(replace(PROBLEM, services=PROBLEM.services[1:]), tmp_path / "problem.json")
    assert "no service takes 4 travellers" in cli("check", tmp_path / "problem.json").err
