import copy

import pytest

import railopt


def trip(name, route, depart, arrive, **more):
    return {
        "id": name,
        "from": route[0],
        "to": route[1],
        "depart": depart,
        "arrive": arrive,
        **more,
    }


PROBLEM = {
    "kind": "fleet",
    "version": 1,
    "turnaround_minutes": 30,
    "seats_per_car": 100,
    "trips": [
        trip("a", "AB", "08:00", "09:00", distance=10, direction="up", passengers=150),
        trip("b", "BC", "09:00", "10:00", distance=20, direction="up", max_cars=2),
        trip("c", "BA", "23:30", "00:30", distance=10, direction="down"),
    ],
    "empty_moves": [{"from": "C", "to": "B", "minutes": 60, "distance": 25}],
}
PLAN = {
    "trips": [{"id": name, "cars": 2} for name in "abc"],
    "connections": [
        {"from_trip": "a", "to_trip": "b", "cars": 2},
        {"from_trip": "b", "to_trip": "c", "cars": 2, "empty": True},
        {"from_trip": "c", "to_trip": "a", "cars": 2, "periods": 1},
    ],
}


def edited(document, *path, **changes):
    document = part = copy.deepcopy(document)
    for key in path:
        part = part[key]
    part.update(changes)
    return document


def test_a_valid_plan_is_measured():
    verdict = railopt.check(railopt.load(PROBLEM), PLAN)
    assert verdict.metrics == {
        "cars": 2,
        "distance": 130,
        "turns": 4,
        "empty_distance": 50,
        "load_factor": 0.75,
    }


@pytest.mark.parametrize(
    ("rule", "problem", "plan"),
    [
        ("schema", PROBLEM, edited(PLAN, "trips", 0, cars=1.5)),
        ("schema", PROBLEM, edited(PLAN, "connections", 0, cars=-1)),
        ("trip_listed", PROBLEM, edited(PLAN, trips=PLAN["trips"][1:])),
        ("trip_listed", PROBLEM, edited(PLAN, trips=PLAN["trips"] * 2)),
        ("unknown_id", PROBLEM, edited(PLAN, "connections", 0, to_trip="z")),
        ("min_cars", edited(PROBLEM, "trips", 2, min_cars=3), PLAN),
        ("min_cars", edited(PROBLEM, demand_factor=1.34), PLAN),
        ("max_cars", edited(PROBLEM, "trips", 1, max_cars=1), PLAN),
        ("max_cars", edited(PROBLEM, section_cars=1, demand_factor=0.5), PLAN),
        ("pool", edited(PROBLEM, "trips", 0, pool="other"), PLAN),
        ("periods", edited(PROBLEM, repeat=False), PLAN),
        ("station", PROBLEM, edited(PLAN, "connections", 1, empty=False)),
        ("empty_move", edited(PROBLEM, empty_moves=[]), PLAN),
        ("time", PROBLEM, edited(PLAN, "connections", 2, periods=0)),
        ("time", edited(PROBLEM, "trips", 1, direction="down"), PLAN),
        ("time", edited(PROBLEM, "empty_moves", 0, minutes=781), PLAN),
        ("time", edited(PROBLEM, stations=[{"id": "A", "turnaround_minutes": 451}]), PLAN),
        ("balance", PROBLEM, edited(PLAN, "connections", 0, cars=1)),
        ("balance", PROBLEM, edited(PLAN, "connections", 0, cars=3)),
    ],
)
def test_the_checker_names_the_broken_rule(rule, problem, plan):
    verdict = railopt.check(railopt.load(problem), plan)
    assert {violation.rule for violation in verdict.violations} == {rule}


def test_a_low_load_factor_caps_a_train_but_not_below_two_cars():
    problem = railopt.load(edited(PROBLEM, "trips", 1, max_cars=9), min_load_factor=0.9)
    assert railopt.check(problem, PLAN).valid
    three = {table: [{**row, "cars": 3} for row in rows] for table, rows in PLAN.items()}
    assert [v.rule for v in railopt.check(problem, three).violations] == ["max_cars"]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (edited(PROBLEM, "trips", 0, arrive="08:00"), "trips, row 1, arrive: equals depart"),
        (edited(PROBLEM, "trips", 0, depart="50:00"), "even on the next day"),
        (edited(PROBLEM, "trips", 1, min_cars=3), "row 2, max_cars: is below min_cars"),
        (edited(PROBLEM, "trips", 0, passengers=1e14), "more than the limit"),
        ({k: v for k, v in PROBLEM.items() if k != "seats_per_car"}, "seats_per_car: is needed"),
        (edited(PROBLEM, "empty_moves", 0, to="C"), "is where the move starts"),
        (edited(PROBLEM, empty_moves=PROBLEM["empty_moves"] * 2), "repeats the move"),
        (edited(PROBLEM, objective=["cars", "speed"]), "objective: cannot be"),
        (edited(PROBLEM, objective={"cars": -1}), "objective: cannot be"),
    ],
)
def test_a_flawed_problem_is_refused(document, message):
    with pytest.raises(railopt.InputError, match=message):
        railopt.load(document)


def test_the_agencys_peak_counts_a_block_from_its_first_trip_to_its_last():
    document = copy.deepcopy(PROBLEM)
    for row, block in zip(document["trips"], "xyx", strict=True):
        row["block"] = block
    assert railopt.check(railopt.load(document), PLAN).metrics["published_peak"] == 2
