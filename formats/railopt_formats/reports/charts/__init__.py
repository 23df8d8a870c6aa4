"""The pictures of the built-in kinds' solutions, and of a comparison."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from railopt import Comparison, Solution
from railopt.plugin import Chart, Result
from railopt_formats.reports.charts import fleet, freight, network, progress, timetables

_BY_KIND: dict[str, Callable[[Any, Solution], Iterable[Chart]]] = {
    "fleet": fleet.charts,
    "car-scheduling": freight.scheduling_charts,
    "segment-pricing": freight.pricing_charts,
    "line-timing": timetables.line_charts,
    "timetable": timetables.timetable_charts,
    "network-design": network.charts,
}


def draw(result: Result) -> Iterator[Chart]:
    if isinstance(result, Comparison):
        yield from progress.charts(result)
    if not isinstance(result, Solution) or result.solved is None or result.plan is None:
        return
    if charts := _BY_KIND.get(result.kind):
        yield from charts(result.solved, result)
