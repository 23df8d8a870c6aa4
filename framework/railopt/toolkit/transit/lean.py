"""Kernels for the innermost loops."""

from typing import Any, cast

from railopt.toolkit.compiled import F, kernel


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays, and so need not count references to those that it is given.

    Counting costs more than the work itself where a short function takes a tuple of many arrays.
    """
    compiled = kernel(function)
    if hasattr(compiled, "targetoptions"):  # not so with NUMBA_DISABLE_JIT
        cast(Any, compiled).targetoptions.update(_nrt=False, error_model="numpy")
    return compiled
