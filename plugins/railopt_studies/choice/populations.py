"""Random populations of travellers, from the markets' distributions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from railopt import InputError
from railopt.kinds.timetable import Traveller
from railopt.toolkit.arrays import Floats
from railopt_studies.choice.flaws import MOST_TRAVELLERS
from railopt_studies.choice.model import TASTES, Band, ChoiceProblem, Market, bands_of

#: What a timetable problem accepts, in the order of TASTES.
_LEAST_TASTES, _MOST_TASTE = (0, 1e-6, 0.01, 1e-6), 1e12


class People(NamedTuple):
    """Travellers as arrays, with the fields of `Traveller`."""

    preferred: NDArray[np.int64]
    orientation: Floats
    max_fare: Floats
    tolerance_hours: Floats
    exponent: Floats
    shape: Floats


def draw(
    problem: ChoiceProblem, key: tuple[int, ...], *, level: float | None = None, periods: int = 1
) -> tuple[Traveller, ...]:
    """The population that belongs to a key.

    `level` fixes demand at that quantile in every market. With `periods`, the travellers of
    that many periods come together.
    """
    rng = np.random.default_rng(key)
    factor = periods * _gamma(1, problem.demand_spread, level or rng.random())
    travellers: list[Traveller] = []
    for market in problem.markets:
        expected = factor * _gamma(market.travellers, market.travellers_sd, level or rng.random())
        if len(travellers) + expected > 10 * MOST_TRAVELLERS:
            raise InputError(f"market {market.id!r} drew {expected:,.0f} travellers; lower its sd")
        bands = bands_of(problem, market)
        for band, size in zip(bands, rng.poisson(expected * shares_of(bands)), strict=True):
            people = people_of(market, band, size, rng)
            for fields in zip(*(field.tolist() for field in people), strict=True):
                name = f"P{len(travellers) + 1}"
                travellers.append(Traveller(name, market.origin, market.destination, *fields))
    return tuple(travellers)


def shares_of(bands: list[Band]) -> Floats:
    weights = np.array([band.weight for band in bands], dtype=float)
    return np.asarray(weights / weights.sum())


def people_of(market: Market, band: Band, size: int, rng: np.random.Generator) -> People:
    tastes = (
        getattr(market, taste) * rng.lognormal(0, getattr(market, f"{taste}_spread"), size)
        for taste in TASTES
    )
    return People(
        rng.integers(band.start, band.end, size),
        _beta(band.orientation, band.orientation_sd, size, rng),
        *(np.clip(t, least, _MOST_TASTE) for t, least in zip(tastes, _LEAST_TASTES, strict=True)),
    )


def _gamma(mean: float, sd: float, quantile: float) -> float:
    if sd <= 1e-6 * mean or not mean:
        return mean
    return float(gammaincinv((mean / sd) ** 2, quantile) * sd**2 / mean)


def _beta(mean: float, sd: float, size: int, rng: np.random.Generator) -> Floats:
    """A deviation too large for the range from 0 to 1 puts nearly everyone at its ends."""
    if sd < 1e-6 or not 1e-6 < mean < 1 - 1e-6:
        return np.full(size, float(mean))
    concentration = max(mean * (1 - mean) / sd**2 - 1, 0.01)
    return rng.beta(mean * concentration, (1 - mean) * concentration, size)
