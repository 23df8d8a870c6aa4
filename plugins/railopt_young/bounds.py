"""Young's two upper bounds (section 3.9): what the vehicles can earn, and the travellers gain."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from railopt.toolkit.arrays import Floats
from railopt.toolkit.compiled import kernel, lean_kernel
from railopt.toolkit.timetable.offers import departure_of, worth
from railopt_young.boarding import admit, line_up
from railopt_young.planner import Planner
from railopt_young.routing import Desk, best_path
from railopt_young.schedule import Schedule, int64


@dataclass(frozen=True)
class Bound:
    #: Infinite if the run was stopped on the way.
    value: float
    prices: Floats


def vehicle_bound(planner: Planner) -> float:
    """Each vehicle has all the travellers to itself."""
    return bound_at(planner, unlike_vehicles(planner), planner.no_toll)[0].value


def traveller_bound(planner: Planner) -> float:
    """Travellers have their best rides, as many of them as the fleet could seat in the time."""
    network, worths = planner.network, best_rides(planner)
    trips = np.ceil(network.steps / network.busy.min(axis=1))
    seats = float(network.seats @ trips) * planner.offers.alight.max()  # each anew on every leg
    order = np.argsort(-worths)
    seated = np.diff(np.minimum(np.cumsum(planner.grid.counts[order]), seats), prepend=0)
    return np.inf if planner.stopped else float(worths[order] @ seated)


def best_rides(planner: Planner) -> Floats:
    """The most that each traveller can add, bearing one seat's share of the trip's cost."""
    worths = np.zeros_like(planner.no_toll)
    for vehicle in unlike_vehicles(planner):
        _raise_to_best_ride(planner.desk, vehicle, worths)
    return worths


def bound_at(planner: Planner, vehicles: Counter[int], prices: Floats) -> tuple[Bound, Floats]:
    """The vehicles' bound if each pays a price for a rider, and the rides that each group gets."""
    value, rides = float(prices @ planner.grid.counts), np.zeros_like(prices)
    empty = planner.empty.schedule
    for vehicle, copies in vehicles.items():
        value += copies * _alone(planner.desk, empty, prices, vehicle, copies, rides)
    return Bound(np.inf if planner.stopped else value, prices), rides


def unlike_vehicles(planner: Planner) -> Counter[int]:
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
    path, size, _ = best_path(desk, empty, prices, vehicle, int64(0), network.steps)
    earnings = 0.0
    for at in range(size):
        departure = departure_of(network, vehicle, path.service[at], path.step[at])
        waiting, _all = line_up(network, offers, empty, prices, queue, departure, path.fare[at])
        earnings += admit(offers, queue, waiting, network.seats[vehicle])
        earnings -= network.cost[vehicle, path.service[at]]
        for candidate in range(waiting):
            rides[offers.traveller[queue.offer[candidate]]] += copies * queue.taken[candidate]
    return earnings


@lean_kernel
def _raise_to_best_ride(desk: Desk, vehicle: int, worths: Floats) -> None:
    network, offers = desk.network, desk.offers
    for service in range(len(network.origin)):
        if desk.stop[0] or not network.seats[vehicle]:
            return
        departure = departure_of(network, vehicle, service, int64(0))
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
                worths[who] = max(worths[who], value - share)
