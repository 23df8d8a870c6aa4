"""Every solver against a search over train sizes and each car's next trip."""

import functools
import itertools
import math
import random
from fractions import Fraction

import pytest

import railopt
from railopt.kinds.fleet import rotations
from railopt.plugin import format_clock
from tests.rounds import seeds

SOLVERS = ("network-simplex", "ortools-lp", "networkx")
MEASURES = ("cars", "distance", "turns")


def draw_problem(seed, trips=4, stations="ABC", limited=True):
    draw = random.Random(seed)
    lengths = draw.choice([[0, 1, 2], [0.1, 0.2, 0.3], [0, 1e9, 3e9], [1 / 3, 2.5, 70]])
    directions = draw.choice([[None], [None, "up"], ["up", "down"]])
    pools = draw.choice([[None], [None], [None, "x"]])
    rows = []
    for number in range(draw.randint(0, trips)):
        depart, fewest = draw.randrange(0, 30, 2) * 3600, draw.choice([0, 1, 1, 2])
        row = {
            "id": f"t{number}",
            "from": draw.choice(stations),
            "to": draw.choice(stations),
            "depart": format_clock(depart),
            "arrive": format_clock(depart + draw.choice([1, 2, 2, 4, 30]) * 3600),
            "distance": draw.choice(lengths),
            "direction": draw.choice(directions),
            "pool": draw.choice(pools),
            "min_cars": fewest,
            "max_cars": draw.randint(fewest, 2) if limited else draw.choice([None, None, 4]),
        }
        rows.append({key: value for key, value in row.items() if value is not None})
    measures = draw.sample(MEASURES, draw.randint(1, 3))
    weights = {measure: draw.choice([0, 0.5, 1, 450]) for measure in measures}
    density = draw.choice([0, 0.4, 1])
    return railopt.load(
        {
            "kind": "fleet",
            "version": 1,
            "period_hours": draw.choice([24, 24, 5]),
            "repeat": draw.random() < 0.6,
            "turnaround_minutes": draw.choice([0, 60, 121]),
            "objective": draw.choice([measures, weights]),
            "trips": rows,
            "stations": [{"id": "A", "turnaround_minutes": draw.choice([0, 600])}],
            "empty_moves": [
                {"from": a, "to": b, "minutes": draw.choice([0, 60, 2000]), "distance": length}
                for a, b in itertools.permutations(stations, 2)
                if draw.random() < density
                for length in [draw.choice(lengths)]
            ],
        }
    )


def exact(number):
    return Fraction(number).limit_denominator(1000)


def step(problem, first, second):
    """What one car adds to the measures by working `second` next, or None if it cannot."""
    moves = {(m.origin, m.destination): m for m in problem.empty_moves}
    move = moves.get((first.destination, second.origin))
    if first.pool != second.pool or (first.destination != second.origin and not move):
        return None
    turn = bool(move) or first.direction is None or first.direction != second.direction
    own = {s.id: s.turnaround_minutes for s in problem.stations}
    minutes = turn * own.get(first.destination, problem.turnaround_minutes)
    late = first.arrive + 60 * (minutes + (move.minutes if move else 0)) - second.depart
    if not problem.repeat and late > 0:
        return None
    cars = math.ceil(late / (problem.period_hours * 3600)) if problem.repeat else 0
    return cars, exact(move.distance) if move else 0, turn


def brute_force(problem):
    def ranked(cars, distance, turns):
        measures = {"cars": cars, "distance": distance, "turns": turns}
        if isinstance(problem.objective, dict):
            return (sum(exact(w) * measures[name] for name, w in problem.objective.items()),)
        return tuple(measures[name] for name in problem.objective)

    trips = problem.trips

    @functools.cache
    def rest(leaving, places):
        """The best way to send the cars of these trips on to the places that are still open."""
        if not leaving:
            return ranked(0, 0, 0)
        ways = [] if problem.repeat else [((1, 0, 0), places)]
        for index, place in enumerate(places):
            if cost := step(problem, trips[leaving[0]], trips[place]):
                ways.append((cost, places[:index] + places[index + 1 :]))
        ran = ranked(0, exact(trips[leaving[0]].distance), 0)
        totals = [
            tuple(map(sum, zip(ran, ranked(*cost), after, strict=True)))
            for cost, left in ways
            if (after := rest(leaving[1:], left))
        ]
        return min(totals, default=None)

    results = []
    for sizes in itertools.product(*(range(t.min_cars, t.max_cars + 1) for t in trips)):
        cars = tuple(trip for trip, size in enumerate(sizes) for _ in range(size))
        results.append(rest(cars, cars))
    return min(filter(None, results), default=None)


def beyond_doubles(problem):
    """Whether a weighted cost passes the 11 digits that `ortools-lp` resolves."""
    longest = max((row.distance for row in problem.trips + problem.empty_moves), default=0)
    weights = problem.objective if isinstance(problem.objective, dict) else {}
    return weights.get("distance", 0) * longest > 1e11


@pytest.mark.parametrize("seed", [*seeds(60), 371])
def test_solvers_agree_with_brute_force(seed):
    problem = draw_problem(seed)
    best = brute_force(problem)
    for solver in SOLVERS:
        solution = railopt.solve(problem, solver)
        if (solver, solution.status) == ("ortools-lp", "feasible") and beyond_doubles(problem):
            assert solution.bound <= best[0] <= solution.objective
            continue
        assert solution.status == ("optimal" if best else "infeasible")
        assert solution.ranks == pytest.approx([float(rank) for rank in best or ()])


@pytest.mark.parametrize("seed", seeds(20))
def test_solvers_agree_on_larger_problems_and_rotations_account_for_every_car(seed):
    problem = draw_problem(seed, trips=80, stations="ABCDE", limited=False)
    first, *others = (railopt.solve(problem, solver) for solver in SOLVERS)
    assert first.status in ("optimal", "infeasible")
    for other in others:
        assert other.status == first.status
        assert other.ranks == pytest.approx(first.ranks)
    if first.plan:
        found = rotations(problem, first.plan)
        assert sum(rotation.cars * rotation.periods for rotation in found) == first.metrics["cars"]
        worked = dict.fromkeys((trip.id for trip in problem.trips), 0)
        for rotation in found:
            for leg in rotation.legs:
                worked[leg.trip.id] += rotation.cars
            for leg, following in itertools.pairwise(rotation.legs):
                assert leg.depart + leg.trip.end - leg.trip.depart <= following.depart
        assert worked == {consist.id: consist.cars for consist in first.plan.trips}
