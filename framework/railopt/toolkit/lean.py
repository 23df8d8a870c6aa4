"""Kernels for the innermost loops."""

from typing import Any, cast

from railopt.toolkit.compiled import F, kernel


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays, and so need not count references to those that it is given.

    Counting costs more than the work itself where a short function takes a tuple of many arrays.
    """
    return _with(kernel(function), _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def inner_kernel(function: F) -> F:
    """A lean kernel that only other kernels may call.

    Python's way in to a function that takes such tuples is slower to compile than the function.
    """
    return _with(lean_kernel(function), no_cpython_wrapper=True)


def inlined_kernel(function: F) -> F:
    """An inner kernel that is copied into its callers, at some cost in compiling.

    A call passes each array of a tuple as seven words or more, which adds up in a hot loop.
    """
    return _with(inner_kernel(function), forceinline=True)


def _with(compiled: F, **options: object) -> F:
    if hasattr(compiled, "targetoptions"):  # not so with NUMBA_DISABLE_JIT
        cast(Any, compiled).targetoptions.update(options)
    return compiled
