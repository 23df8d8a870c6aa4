"""Tolls: what the prices of its segments add to each ride. An infinite price closes a segment."""

import math

import numpy as np

from railopt.toolkit.arrays import Floats
from railopt.toolkit.compiled import kernel
from railopt.toolkit.freight.network import Network


@kernel
def ride_tolls(network: Network, prices: Floats, side: int) -> Floats:
    """The toll of every ride, for a car of one side (SHIPMENT or FORECAST)."""
    tolls = np.empty(len(network.depart))
    for ride in range(len(tolls)):
        tolls[ride] = _toll(network, prices, side, ride)
    return tolls


@kernel
def update_tolls(network: Network, prices: Floats, side: int, segment: int, tolls: Floats) -> None:
    """Bring `tolls` up to date after one segment's price has changed."""
    for place in range(network.riders_start[segment], network.riders_start[segment + 1]):
        ride = network.riders[place]
        tolls[ride] = _toll(network, prices, side, ride)


@kernel
def _toll(network: Network, prices: Floats, side: int, ride: int) -> float:
    toll = 0.0
    for segment in range(network.first_segment[ride], network.end_segment[ride]):
        weight = network.weight[side, segment]
        if weight == math.inf:
            return math.inf
        if weight > 0:
            toll += weight * prices[segment]
    return toll
