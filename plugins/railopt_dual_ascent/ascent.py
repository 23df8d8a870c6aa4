"""One ascent: from cars on their favourite trips to cars that fit."""

from collections.abc import Callable

import numpy as np

from railopt.toolkit.arrays import Flag, Floats, Ints
from railopt.toolkit.freight import Railroad, best_trips, cars_left, new_search
from railopt.toolkit.freight.blending import Flows, joined
from railopt.toolkit.freight.tally import Tally
from railopt_dual_ascent.adjustment import adjust, revisit
from railopt_dual_ascent.board import END, delivered, has_space, new_board, renewed
from railopt_dual_ascent.options import Options
from railopt_dual_ascent.sweep import new_sweep

#: Steps between two looks at the clock.
STRIDE = 32


class Ascent:
    """Every demand of the railroad must have a finite cost for being left."""

    def __init__(
        self, railroad: Railroad, flows: Flows, prices: Floats, options: Options, stop: Flag
    ) -> None:
        self.steps = 0
        usual = 1000 + 25 * len(prices)
        self.most_steps = usual if options.max_steps is None else options.max_steps
        self._network, self._demands = railroad.network, railroad.demands
        self._board = new_board(self._network, self._demands, *flows, prices)
        self._sweep = new_sweep(railroad.names, options.sweep == "down", options.look_ahead)
        self._search, self._stop = new_search(self._network), stop

    @property
    def flows(self) -> Flows:
        return delivered(self._board)

    @property
    def prices(self) -> Floats:
        return self._board.prices

    @property
    def fits(self) -> bool:
        return bool(self._board.spare.min(initial=0) >= 0)

    @property
    def diverted(self) -> Ints:
        """The shipments that had cars driven off a segment."""
        board = self._board
        return np.unique(board.demand[(board.cars > 0) & (board.first_tabu != END)])

    def step(self, count: int = 1) -> None:
        network, demands, board = self._network, self._demands, self._board
        self.steps += adjust(network, demands, board, self._sweep, self._search, count, self._stop)
        self._check_space()

    def climb(self, time_is_up: Callable[[], bool], most_steps: int) -> None:
        """Kraft's inside iterations: step until all cars fit, or a limit is reached."""
        last = self.steps + most_steps
        while not self.fits and self.steps < last and not time_is_up():
            self.step(min(STRIDE, last - self.steps))

    def revisit(self) -> int:
        """Start an outside iteration. Gives the number of parcels that went to cheaper trips."""
        self._board = renewed(self._network, self._demands, self._board)
        moved = revisit(self._network, self._demands, self._board, self._search, self._stop)
        self._check_space()
        return moved

    def _check_space(self) -> None:
        if not has_space(self._board):
            self._board = renewed(self._network, self._demands, self._board)


def seated(tally: Tally, kept: Flows, prices: Floats) -> Flows:
    """The other cars join these on their favourite trips, whether or not there is room."""
    network, demands = tally.railroad.network, tally.railroad.demands
    waiting = cars_left(demands, *kept)
    which = np.flatnonzero(waiting)
    trips = best_trips(network, demands, prices, tally.threads, tally.stop, which).trips
    return joined(kept, (trips, waiting[trips.demand]))
