"""The checker names each broken rule, and prices what breaks none."""

import dataclasses

import pytest

import railopt
from railopt.kinds.network_design import Journey, NetworkDesignPlan, Route
from tests.network_design.enumeration import problem_of

PROBLEM = problem_of(
    {"AB": (10, 100), "BC": (5, 20), "CA": (12, 7), "CD": (4, 1)},
    {"AC": 30, "DB": 6},
    majors="AD",
    stations="E",
    vehicle_capacity=10,
    wait_minute_cost=2,
    transfer_cost=3,
    vehicle_minute_cost=0.5,
    max_frequency=5,
)
RED, BLUE = Route("red", tuple("ABC"), False, (5, 3)), Route("blue", tuple("DC"), False, (1,))
DIRECT, CHANGING = Journey(tuple("AC"), ("red",), 30), Journey(tuple("DCB"), ("blue", "red"), 6)


def verdict(routes=(RED, BLUE), journeys=(DIRECT, CHANGING), **settings):
    problem = dataclasses.replace(PROBLEM, **settings)
    return railopt.check(problem, NetworkDesignPlan(tuple(routes), journeys))


def with_red(**changes):
    return {"routes": [dataclasses.replace(RED, **changes), BLUE]}


def with_journey(via, routes, passengers=0):
    return {"journeys": (DIRECT, CHANGING, Journey(tuple(via), routes, passengers))}


@pytest.mark.parametrize("journeys", [(DIRECT, CHANGING), None])
def test_each_cost_of_a_valid_plan(journeys):
    scored = verdict(journeys=journeys)
    costs = {
        "build_cost": 121,
        "vehicle_cost": 0.5 * 2 * (5 * 10 + 3 * 5 + 4),
        "ride_cost": 30 * 15 + 6 * 9,
        "wait_cost": 2 * (30 * 10 + 6 * (30 + 10)),
        "transfer_cost": 18,
    }
    assert scored.objective == pytest.approx(sum(costs.values()))
    others = {
        "mean_trip_minutes": (504 + 1080 + 18) / 36,
        "mean_ride_minutes": 14,
        "share_direct": 30 / 36,
        "share_one_transfer": 6 / 36,
        "route_minutes": 19,
    }
    assert {name: scored.metrics[name] for name in costs | others} == pytest.approx(costs | others)


def test_a_wait_is_capped():
    assert verdict(max_wait_minutes=12).metrics["wait_cost"] == 2 * (30 * 10 + 6 * (12 + 10))


def test_a_loop_runs_one_way_and_through_its_start():
    loop = Route("red", tuple("ABC"), True, (4, 4, 4))
    scored = verdict([loop, BLUE])
    assert scored.metrics["ride_cost"] == 30 * 15 + 6 * (4 + 12 + 10)
    assert scored.metrics["vehicle_minutes"] == 4 * 27 + 8
    loads = {row[1] + row[2]: row[4:6] for row in scored.solution.tables["sections"].rows}
    assert loads == {"AB": (36, None), "BC": (30, None), "CA": (6, None), "DC": (6, 0)}


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("duplicate_id", {"routes": [RED, BLUE, BLUE]}),
        ("unknown_id", with_red(stops=tuple("ABZ"))),
        ("stops", {"max_stops": 2}),
        ("stops", {"min_stops": 3}),
        ("stops", with_red(stops=(), frequencies=())),
        ("major", with_red(stops=tuple("CBA"))),
        ("repeat", with_red(stops=tuple("ABA"))),
        ("loop", with_red(loop=True, frequencies=(4, 4, 4)) | {"loops": False}),
        ("loop", with_red(stops=tuple("AB"), loop=True, frequencies=(4, 4))),
        ("link", with_red(stops=tuple("ABD"))),
        ("frequency", with_red(frequencies=(5,))),
        ("frequency", with_red(frequencies=(5, 0))),
        ("frequency", with_red(frequencies=(6, 3))),
        ("frequency", with_red(frequencies=(3, 4))),
        ("frequency", with_red(loop=True, frequencies=(5, 5, 4))),
        ("routes", {"min_routes": 3}),
        ("routes", {"max_routes": 1}),
        ("served", {"serve_all_stations": True}),
        ("journey", with_journey("ABC", ("red",))),
        ("journey", with_journey("", ())),
        ("unknown_id", with_journey("AB", ("green",))),
        ("ride", with_journey("AD", ("red",))),
        ("ride", with_journey("AA", ("red",))),
        ("demand", {"journeys": (DIRECT,)}),
        ("demand", with_journey("BA", ("red",), 1)),
        ("demand", {"routes": [RED], "journeys": None}),
        ("capacity", with_red(frequencies=(5, 2))),
        ("schema", with_journey("BA", ("red",), -1)),
    ],
)
def test_a_broken_rule_is_named(rule, change):
    assert {violation.rule for violation in verdict(**change).violations} == {rule}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"min_routes": 3, "max_routes": 2}, "max_routes: is below min_routes"),
        ({"min_stops": 4, "max_stops": 3}, "max_stops: is below min_stops"),
        ({"min_routes": 10**6}, "above the limit"),
        ({"links": [{"from": "A", "to": "A", "minutes": 1}]}, "to itself"),
        ({"links": [{"from": a, "to": b, "minutes": 1} for a, b in ("AB", "BA")]}, "linked twice"),
        ({"demand": [{"from": "A", "to": "A", "passengers": 1}]}, "takes no ride"),
    ],
)
def test_a_flawed_problem_is_refused(change, words):
    with pytest.raises(railopt.InputError, match=words):
        railopt.load(PROBLEM.to_dict() | change)


def test_free_vehicles_without_a_limit_draw_a_warning(tmp_path, caplog):
    railopt.save(PROBLEM, tmp_path / "a.json")
    railopt.load(tmp_path / "a.json", vehicle_minute_cost=0, max_frequency=None)
    assert "more service is always better" in caplog.text
