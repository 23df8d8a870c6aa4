"""Re-planning several vehicles together, which Young left for the future (section 3.11).

MODEL2 stops where no one vehicle can do better alone. Each round here cancels the trips of a few
vehicles for part of the day and plans them again in a new order. While they do, travellers carry
a random share of their price from the bound, so the first vehicle leaves some for the others.
"""

import random
from collections.abc import Iterator

import numpy as np

from railopt.toolkit.arrays import Floats
from railopt_young.iterations import SETTLED
from railopt_young.planner import Draft, Planner
from railopt_young.routing import extend
from railopt_young.schedule import cancel, copy_of, swap_tails

MOST_REPLANNED = 4
#: How many vehicles' riders are assigned anew in a round.
MOST_REASSIGNED = 8
#: A round may be kept though it falls short of the best by this share of a trip's mean worth.
LEEWAY = 0.1


def regroup(
    planner: Planner, draft: Draft, prices: Floats, rng: random.Random, patience: int
) -> Iterator[Draft]:
    """Yield each new best, until `patience` rounds together gain next to nothing."""
    best = mark = draft
    noise = np.random.default_rng(rng.getrandbits(32)).uniform(0.5, 1.5, 2 * len(prices) + 100)
    idle_rounds = 0
    while idle_rounds < patience and not planner.stopped:
        at = rng.randrange(len(prices) + 100)
        toll = prices * noise[at : at + len(prices)] * rng.random()
        trial = _round(planner, draft, toll, rng)
        idle_rounds += 1
        if trial is None:
            continue
        leeway = LEEWAY * best.value / max(1, len(planner.all_trips(best.schedule)))
        if trial.value >= min(draft.value, best.value - leeway * rng.random() ** 2):
            draft = trial
        if draft.beats(best):
            best = draft
            yield best
        if best.beats(mark, SETTLED):
            mark, idle_rounds = best, 0


def fresh_start(
    planner: Planner, prices: Floats, share: float, noise: float, rng: random.Random
) -> Draft:
    """A new timetable, from vehicles that take turns while travellers' prices fall from a share.

    At high prices a vehicle takes only those whom it serves best, and leaves the rest to others.
    """
    schedule, draw = copy_of(planner.empty.schedule), np.random.default_rng(rng.getrandbits(32))
    sweeps = int(np.clip(5e7 / (planner.work * planner.vehicles), 3, 60))
    for discount in np.geomspace(1 - share, 0.8, sweeps):
        toll = (1 - discount) * prices * draw.uniform(1 - noise, 1 + noise, len(prices))
        for vehicle in rng.sample(range(planner.vehicles), planner.vehicles):
            cancel(planner.network, planner.offers, schedule, vehicle, 0, planner.steps)
            if not extend(planner.desk, schedule, toll, vehicle, 0, planner.steps):
                return planner.empty
    return planner.draft(schedule)


def _round(planner: Planner, draft: Draft, toll: Floats, rng: random.Random) -> Draft | None:
    """None if the vehicles' remaining trips cannot be joined up."""
    around = rng.sample(range(planner.vehicles), min(planner.vehicles, MOST_REASSIGNED))
    crew = around[: rng.randint(1, MOST_REPLANNED)]
    early, late = _window(planner, crew[0], rng)
    schedule = copy_of(draft.schedule)
    for vehicle in crew:
        cancel(planner.network, planner.offers, schedule, vehicle, early, late)
    if rng.random() < 0.3 and planner.models[crew[0]] == planner.models[crew[-1]]:
        swap_tails(schedule, planner.steps, crew[0], crew[-1], late)
    for vehicle in crew:
        if vehicle == crew[-1] and len(crew) > 1:
            toll = planner.no_toll
        if not extend(planner.desk, schedule, toll, vehicle, early, late):
            return None
    trial = planner.draft(schedule)
    for vehicle in crew:
        trial = planner.replan(trial, vehicle, early, late)
    margin = int(planner.network.busy[crew[0]].min())
    nearby = max(0, early - margin), min(planner.steps, late + margin)
    return planner.assign(trial, planner.trips(trial.schedule, around, *nearby))


def _window(planner: Planner, vehicle: int, rng: random.Random) -> tuple[int, int]:
    """Mostly the time of a few trips, and now and then the whole day."""
    if rng.random() < 0.05:
        return 0, planner.steps
    trip = rng.choice(planner.network.busy[vehicle].tolist())
    reach, middle = 1 + int(trip * rng.uniform(1, 12) / 2), rng.randrange(planner.steps)
    return max(0, middle - reach), min(planner.steps, middle + reach)
