"""Studies: the questions that planners ask on top of a solver. See docs/studies.md."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from railopt.plugin import Chart, Command, Example, Kind, Result, hookimpl
from railopt_studies.study import Study

if TYPE_CHECKING:
    from railopt_studies.execution import Executor

__all__ = [
    "Executor",
]

#: The module of each public name. It is imported on first use, so that every command starts fast.
_HOMES = {
    "Executor": "execution",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


@hookimpl
def railopt_commands() -> Iterable[Command]:
    yield from ()


@hookimpl
def railopt_kinds() -> Iterable[Kind]:
    yield from ()


@hookimpl
def railopt_examples() -> Iterable[Example]:
    yield from ()


@hookimpl
def railopt_charts(result: Result) -> Iterable[Chart]:
    return result.charts() if isinstance(result, Study) else ()
