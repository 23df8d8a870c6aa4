"""Linear and integer programs as sparse arrays, built a block at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from railopt.toolkit.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class LinearModel:
    """Optimise ``cost @ x + offset`` where ``row_lower <= matrix @ x <= row_upper``."""

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    offset: float = 0.0
    maximise: bool = False


class ModelBuilder:
    """Collects blocks of variables, rows and entries. Scalars are broadcast."""

    def __init__(self) -> None:
        self._variables = [np.empty((4, 0))]
        self._rows = [np.empty((2, 0))]
        self._entries = [np.empty((3, 0))]
        self._width = self._height = 0

    def variables(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        """Add variables, and return their indices."""
        self._variables.append(_block(count, cost, lower, upper, integer))
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add empty constraints, and return their indices."""
        self._rows.append(_block(count, lower, upper))
        self._height += count
        return np.arange(self._height - count, self._height)

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add entries to the matrix. Those at the same position add up."""
        parts = np.broadcast_arrays(rows, variables, coefficients)
        self._entries.append(np.array([part.ravel() for part in parts], dtype=np.float64))

    def build(self, *, offset: float = 0.0, maximise: bool = False) -> LinearModel:
        cost, lower, upper, integer = np.hstack(self._variables)
        row_lower, row_upper = np.hstack(self._rows)
        rows, variables, coefficients = np.hstack(self._entries)
        positions = rows.astype(np.int64), variables.astype(np.int64)
        return LinearModel(
            matrix=sparse.csr_array((coefficients, positions), shape=(self._height, self._width)),
            row_lower=row_lower,
            row_upper=row_upper,
            cost=cost,
            lower=lower,
            upper=upper,
            integer=integer.astype(np.bool_),
            offset=offset,
            maximise=maximise,
        )


def _block(count: int, *fields: ArrayLike) -> Floats:
    return np.array([np.broadcast_to(field, count) for field in fields], dtype=np.float64)
