"""Every command loads the formats, so a reader or a writer is imported only when it is called."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def deferred(module: str, function: str) -> Callable[..., Any]:
    """A stand-in for a function of a module in this package, such as ``gtfs.reading``."""
    return lambda *given: getattr(import_module(f"{__package__}.{module}"), function)(*given)
