"""Compiled kernels: numba, with a cache, without the GIL, and off the run's clock."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from railopt.core import stopwatch
from railopt.core.run import Run

F = TypeVar("F", bound=Callable[..., Any])

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Flag = NDArray[np.uint8]


def kernel(function: F) -> F:
    """Compile a function on its first call. Python threads run kernels side by side."""
    jit: Any = numba.njit
    try:
        return cast(F, jit(cache=True, nogil=True)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(F, jit(nogil=True)(function))


def stop_flag(run: Run[Any]) -> Flag:
    """The run's stop flag for a kernel: ``flag[0]`` turns to 1 when it is time to return."""
    return np.frombuffer(run.stop_flag, dtype=np.uint8)


class _Compiling(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, _: object) -> None:
        stopwatch.pause()
        if not self.announced:
            self.announced = True
            logging.getLogger("railopt").info(
                "Compiling, which only a first run does; the time limit waits for it."
            )

    def on_end(self, _: object) -> None:
        stopwatch.resume()


event.register("numba:compile", _Compiling())
