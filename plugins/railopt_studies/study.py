"""The base of every study's result, and the parts that their documents and charts share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from railopt import Problem
from railopt.plugin import Chart, Result


class Study(Result):
    """A study's answer. Its first table is the one that a CSV file holds."""

    def charts(self) -> Iterable[Chart]:
        """Its curves, for an HTML report."""
        return ()


def words(name: str) -> str:
    """A field's name as a sentence or a chart has it."""
    return name.replace("_", " ").replace(".", " ")


def stamp(problem: Problem) -> dict[str, str]:
    """Which problem a document is about, as a solution's file says it."""
    return {"name": problem.name, "sha256": problem.sha256}


def curve(x: Sequence[Any], y: Sequence[Any], **more: Any) -> dict[str, Any]:
    return {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, **more}


def figure(
    traces: Iterable[Mapping[str, Any]], across: str, up: str, **layout: Any
) -> dict[str, Any]:
    """A Plotly figure with titled axes. `layout` may say more of `xaxis` and `yaxis`."""
    for axis, title in (("xaxis", across), ("yaxis", up)):
        layout[axis] = {"title": {"text": words(title).capitalize()}, **layout.get(axis, {})}
    return {"data": list(traces), "layout": layout}
