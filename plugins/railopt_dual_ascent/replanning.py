"""Replanning that keeps close to the old plan.

In a good plan many trains are just full and many trips tie, so one displaced car can set a thousand
others moving for next to no gain. This ascent is therefore cut short. After 0, 1, 3, 7, ... steps
the cars disturbed so far settle in the room that is left, and the cheapest such plan is taken.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from railopt.toolkit.arrays import Bools, Floats
from railopt.toolkit.freight import Railroad, cars_left, segment_loads
from railopt.toolkit.freight.blending import Flows, in_use, joined, room_left
from railopt.toolkit.freight.tally import Tally
from railopt.toolkit.freight.trips import trip_segments
from railopt_dual_ascent.ascent import Ascent, seated
from railopt_dual_ascent.fitting import fitted, moved_up

#: The steps that each new or crowded shipment may cause.
STEPS_A_SHIPMENT = 127


def replan(tally: Tally, kept: Flows, prices: Floats) -> dict[str, Any]:
    railroad, options = tally.railroad, tally.run.options
    disturbed = (cars_left(railroad.demands, *kept) > 0) | _crowded(railroad, kept)
    tally.offer(_settled(tally, kept, disturbed))
    ascent = Ascent(railroad, seated(tally, kept, prices), prices, options, tally.stop)
    most_steps = min(ascent.most_steps, STEPS_A_SHIPMENT * int(disturbed.sum()))
    time_is_up = tally.timer(0.7)
    while True:
        ascent.climb(time_is_up, min(ascent.steps + 1, most_steps - ascent.steps))
        disturbed[ascent.diverted] = True
        if tally.offer(_settled(tally, ascent.flows, disturbed)):
            prices = ascent.prices.copy()
        if ascent.fits or ascent.steps == most_steps or time_is_up():
            break
    tally.offer_prices(prices)
    return {"steps": ascent.steps}


def _crowded(railroad: Railroad, flows: Flows) -> Bools:
    """By shipment: whether it rides a segment that overflows, as where a capacity was cut."""
    network, demands = railroad.network, railroad.demands
    over = segment_loads(network, demands, *flows) > network.room
    crowded = np.zeros(len(demands.cars), dtype=bool)
    if over.any():
        segments, start, _ = trip_segments(network, demands, flows[0])
        crowded[flows[0].demand[np.logical_or.reduceat(over[segments], start[:-1])]] = True
    return crowded


def _settled(tally: Tally, flows: Flows, disturbed: Bools) -> Flows:
    """Flows that fit, in which only the disturbed shipments have moved."""
    railroad, run, (trips, cars) = tally.railroad, tally.run, flows
    others = in_use(trips, cars * ~disturbed[trips.demand])
    corner = replace(
        railroad,
        network=railroad.network._replace(room=room_left(railroad, others)),
        demands=railroad.demands._replace(cars=railroad.demands.cars * disturbed),
    )
    ours = in_use(trips, cars * disturbed[trips.demand])
    return joined(others, moved_up(corner, fitted(corner, ours, run), run))
