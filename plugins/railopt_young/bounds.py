"""Upper bounds: Young's two (section 3.9), and a tighter one of which both are special cases.

Put a price on each traveller, and let every vehicle plan as if it were alone, paying that price
for each rider. No timetable is worth more than the vehicles' earnings plus everyone's price. At no
price that is Young's bound from the vehicles. At prices so high that no trip pays, it is his bound
from the travellers. Subgradient steps seek the best prices between the two.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from railopt.toolkit.compiled import Floats, kernel
from railopt.toolkit.timetable.offers import departure_of, worth
from railopt_young.boarding import admit, line_up
from railopt_young.planner import Planner
from railopt_young.routing import Desk, best_path
from railopt_young.schedule import Schedule

MOST_ROUNDS = 1500
#: Offers looked at, over all rounds: some seconds.
MOST_WORK = 3e8


@dataclass(frozen=True)
class Bound:
    #: Infinite if the run was stopped on the way.
    value: float
    prices: Floats


def vehicle_bound(planner: Planner) -> Bound:
    return _bound_at(planner, _unlike(planner), planner.no_toll)[0]


def traveller_bound(planner: Planner) -> Bound:
    """Everyone has their best ride, and bears no more than one seat's share of its cost."""
    prices = np.zeros_like(planner.no_toll)
    for vehicle in _unlike(planner):
        _raise_to_best_ride(planner.desk, vehicle, prices)
    value = np.inf if planner.stopped else float(prices @ planner.grid.counts)
    return Bound(value, prices)


def priced_bound(planner: Planner, start: Bound, known: float) -> Bound:
    """Raise the price of those who ride too often and lower the others', in shrinking strides.

    `known` is the value of a plan, below which no bound can fall.
    """
    counts, vehicles = planner.grid.counts, _unlike(planner)
    rounds = min(MOST_ROUNDS, 100 + 10 * len(counts), MOST_WORK / (planner.work * len(vehicles)))
    scale = start.prices + 0.3 * start.prices.mean()
    best, prices = start, start.prices
    for stride in np.geomspace(0.04, 0.0001, int(rounds)):
        if planner.stopped or best.value <= known * (1 + 1e-7):
            break
        trial, rides = _bound_at(planner, vehicles, prices)
        best = min(best, trial, key=lambda bound: bound.value)
        prices = np.maximum(0, prices + stride * scale * (rides / counts - 1))
    return best


def _bound_at(planner: Planner, vehicles: Counter[int], prices: Floats) -> tuple[Bound, Floats]:
    """The bound at these prices, and how many rides the vehicles would give each group."""
    value, rides = float(prices @ planner.grid.counts), np.zeros_like(prices)
    empty = planner.empty.schedule
    for vehicle, copies in vehicles.items():
        value += copies * _alone(planner.desk, empty, prices, vehicle, copies, rides)
    return Bound(np.inf if planner.stopped else value, prices), rides


def _unlike(planner: Planner) -> Counter[int]:
    """One of each set of vehicles that are alike in every way, and how many it stands for."""
    firsts: dict[tuple[int, int], int] = {}
    keys = zip(planner.models.tolist(), planner.network.start.tolist(), strict=True)
    return Counter(firsts.setdefault(key, vehicle) for vehicle, key in enumerate(keys))


@kernel
def _alone(
    desk: Desk, empty: Schedule, prices: Floats, vehicle: int, copies: int, rides: Floats
) -> float:
    """The most that a vehicle can earn at these prices. Its riders are added to `rides`."""
    network, offers, queue = desk.network, desk.offers, desk.queue
    path, size, _ = best_path(desk, empty, prices, vehicle, np.int64(0), network.steps)
    earnings = 0.0
    for at in range(size):
        departure = departure_of(network, vehicle, path.service[at], path.step[at])
        waiting, _all = line_up(network, offers, empty, prices, queue, departure, path.fare[at])
        earnings += admit(offers, queue, waiting, network.seats[vehicle])
        earnings -= network.cost[vehicle, path.service[at]]
        for candidate in range(waiting):
            rides[offers.traveller[queue.offer[candidate]]] += copies * queue.taken[candidate]
    return earnings


@kernel
def _raise_to_best_ride(desk: Desk, vehicle: int, prices: Floats) -> None:
    network, offers = desk.network, desk.offers
    for service in range(len(network.origin)):
        if desk.stop[0] or not network.seats[vehicle]:
            return
        departure = departure_of(network, vehicle, service, np.int64(0))
        on_offer = range(offers.first[departure], offers.first[departure + network.steps])
        legs = 1
        for offer in on_offer:
            legs = max(legs, offers.alight[offers.ride[offer]])
        leg_cost = network.cost[vehicle, service] / network.seats[vehicle] / legs
        for offer in on_offer:
            who, ride = offers.traveller[offer], offers.ride[offer]
            share = leg_cost * (offers.alight[ride] - offers.board[ride])
            for fare in network.fares:
                willingness = offers.willingness[offer]
                value = worth(willingness, fare, network.revenue_weight, network.willingness_weight)
                prices[who] = max(prices[who], value - share)
