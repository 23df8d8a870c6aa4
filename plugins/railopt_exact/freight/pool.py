"""The trips that are known so far: the columns of the linear program."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from railopt.toolkit import freight
from railopt.toolkit.arrays import Ints, ints


class Pool:
    """Distinct trips. Leaving a car unserved is a trip too, one without rides."""

    def __init__(self, railroad: freight.Railroad) -> None:
        self._network, self._demands = railroad.network, railroad.demands
        draw = np.random.default_rng(0).integers
        self._ride_marks = draw(2**64, size=len(self._network.depart), dtype=np.uint64)
        self._demand_marks = draw(2**64, size=len(self._demands.cars), dtype=np.uint64)
        self._places: dict[int, int] = {}
        self._parts = [freight.NO_TRIPS]
        self._usage: sparse.csc_array | None = None
        self.add(_unserved_trips(self._demands))

    def __len__(self) -> int:
        return len(self._places)

    def add(self, trips: freight.Trips) -> Ints:
        """Keep the trips that are new, and say where each of them all is."""
        known, seen = len(self), self._places
        places = ints([seen.setdefault(mark, len(seen)) for mark in self._marks(trips).tolist()])
        if len(self) > known:
            new = np.flatnonzero(places >= known)
            new = new[np.unique(places[new], return_index=True)[1]]
            self._parts.append(freight.pick_trips(trips, new))
            self._usage = None
        return places

    @property
    def trips(self) -> freight.Trips:
        if len(self._parts) > 1:
            self._parts = [freight.join_trips(self._parts)]
        return self._parts[0]

    @property
    def usage(self) -> sparse.csc_array:
        """By segment and trip: the room that a car takes."""
        if self._usage is None:
            self._usage = freight.usage_matrix(self._network, self._demands, self.trips)
        return self._usage

    def _marks(self, trips: freight.Trips) -> NDArray[np.uint64]:
        """Random 64-bit sums tell trips apart. A clash would lose a trip, never a proof."""
        sums = np.zeros(len(trips.rides) + 1, dtype=np.uint64)
        np.cumsum(self._ride_marks[trips.rides], out=sums[1:])
        return np.diff(sums[trips.start]) + self._demand_marks[trips.demand]


def _unserved_trips(demands: freight.Demands) -> freight.Trips:
    optional = np.flatnonzero(np.isfinite(demands.unserved) & (demands.cars > 0))
    start: Ints = np.zeros(len(optional) + 1, dtype=np.int64)
    return freight.Trips(
        optional, start, start[:0], demands.unserved[optional], np.zeros(len(optional))
    )
