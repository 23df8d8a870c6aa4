"""Problems and solutions as documents: schemas, validation, fingerprints and round trips."""

import copy
import json
import math
import random

import jsonschema
import pytest

import railopt
from railopt.plugin import examples, kinds
from tests.rounds import seeds

SOLVABLE = [name for name, kind in kinds().items() if not kind.command]


def first_example(kind):
    return railopt.example(next(e.name for e in examples().values() if e.kind == kind and e.listed))


def two_city(**changes):
    document = railopt.example("two-city").to_dict()
    document["trips"][1].update(changes)
    return document


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"distance": math.nan}, "trips, row 2, distance: must be a finite number"),
        ({"distance": math.inf}, "trips, row 2, distance: must be a finite number"),
        ({"distance": 10**400}, "must be at most"),
        ({"distance": True}, "must be a number"),
        ({"min_cars": 1.5}, "must be a whole number"),
        ({"depart": "8 o'clock"}, "must be a clock time"),
        ({"depart": "08:00\n\n"}, "must be a clock time"),
        ({"min_car": 1}, "did you mean 'min_cars'"),
        ({"id": "A10"}, "'A10' is used twice"),
        ({"id": "\ud800"}, "broken Unicode"),
        ({"from": ""}, "at least 1 character"),
    ],
)
def test_a_flaw_is_named_with_its_place(changes, message):
    with pytest.raises(railopt.InputError, match=message):
        railopt.load(two_city(**changes))


def test_flaws_come_several_at_a_time():
    with pytest.raises(railopt.InputError) as caught:
        railopt.load(two_city(distance=-1, depart="x"))
    assert len(str(caught.value).splitlines()) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"version": 2}, "newer than this railopt"), ({"kind": "flet"}, "did you mean 'fleet'")],
)
def test_an_unknown_version_or_kind_says_so(changes, message):
    with pytest.raises(railopt.InputError, match=message):
        railopt.load({**two_city(), **changes})


def test_the_fingerprint_ignores_spelling_and_defaults_but_not_settings():
    plain = railopt.load(two_city())
    spelt_out = {**two_city(depart="12:00:00", distance=100.0), "repeat": True, "stations": []}
    assert railopt.load(spelt_out).sha256 == plain.sha256
    assert railopt.load(plain, turnaround_minutes=5).sha256 != plain.sha256


@pytest.mark.parametrize("kind", SOLVABLE)
def test_files_round_trip_and_pass_the_reference_validator(kind, cli, tmp_path):
    problem = first_example(kind)
    solution = railopt.solve(problem)
    for subject, flags in ((problem, ()), (solution, ("--solution",))):
        path = tmp_path / "file.json"
        railopt.save(subject, path)
        jsonschema.validate(json.loads(path.read_text()), cli("schema", kind, *flags).json)
        assert railopt.load(path).to_dict() == json.loads(json.dumps(subject.to_dict()))
    assert railopt.check(problem, railopt.load(path)).objective == solution.objective


JUNK = [None, True, -1, 0, 0.5, 7, 1e15, -1e300, math.nan, "", "x", "25:61", [], ["x"], [1], {}]


def mangled(document, draw):
    """With one value replaced by junk or by a neighbour's, or left out."""
    document = parent = copy.deepcopy(document)
    while True:
        keys = list(parent) if isinstance(parent, dict) else range(len(parent))
        key = draw.choice(keys)
        if isinstance(parent[key], dict | list) and parent[key] and draw.random() < 0.9:
            parent = parent[key]
        elif draw.random() < 0.2:
            del parent[key]
            return document
        else:
            parent[key] = copy.deepcopy(draw.choice([*JUNK, *[parent[draw.choice(keys)]] * 6]))
            return document


@pytest.mark.parametrize("kind", SOLVABLE)
def test_any_document_ends_in_a_verdict_or_a_clear_error(kind):
    problem = first_example(kind)
    stated, solved = problem.to_dict(), railopt.solve(problem).to_dict()
    endings = set()
    for seed in seeds(40):
        draw = random.Random(seed)
        for document, answer in (
            (mangled(stated, draw), solved),
            (stated, mangled(solved, draw)),
            (stated, {**solved, "plan": mangled(solved["plan"], draw)}),
        ):
            try:
                verdict = railopt.check(railopt.load(document), railopt.load(answer))
                endings.add(verdict.valid)
                assert verdict.to_text()
            except railopt.InputError:
                endings.add("refused")
    assert endings >= {False, "refused"}
