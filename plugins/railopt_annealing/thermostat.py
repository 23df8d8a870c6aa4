"""How hot the search is as it goes on.

A *heat* is a temperature as a share of what the best plan costs above the bound, for each of its
stops. Networks freeze at heats ten times apart, but at much the same share of steps that go uphill.
So the search first finds the heat that gives that share, and cools from there.
"""

import math

_CLIMBING = 0.025
_HOTTEST_START, _COLDEST_START = 8.0, 0.25
# By these shares of the search it has found its heat, frozen, and settled. Then it only descends.
_WARM, _FROZEN, _SETTLED = 0.06, 0.92, 0.99
_FREEZING, _SETTLING = 1 / 3, 1 / 10


class Thermostat:
    def __init__(self, warmth: float) -> None:
        self._start, self._warmth = 1.0, warmth

    def observe(self, progress: float, climbs: int, moves: int) -> None:
        """Take note of a stage in which so many of the moves went uphill."""
        if progress < _WARM:
            # One climb is added to each side, so that a short stage changes little.
            shortfall = (_CLIMBING * moves + 1) / (climbs + 1)
            change = min(max(math.sqrt(shortfall), 0.7), 1.4)
            self._start = min(max(self._start * change, _COLDEST_START), _HOTTEST_START)

    def heat(self, progress: float) -> float:
        if progress >= _SETTLED:
            return 0.0
        freezing = min(max(progress - _WARM, 0) / (_FROZEN - _WARM), 1)
        settling = max(progress - _FROZEN, 0) / (_SETTLED - _FROZEN)
        cooled = math.pow(_FREEZING, freezing) * math.pow(_SETTLING, settling)
        return self._warmth * self._start * cooled
