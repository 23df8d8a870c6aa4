"""The time-distance diagram: stations down the side, and each train a line coloured by its load."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railopt.plugin import Chart, format_number
from railopt_formats.reports.charts.drawing import Trace, chart, clock_axis, moment, short
from railopt_formats.reports.style import BLUE, GREY, RAMP

#: The least room between two stations, as a share of the line, so that both names can be read.
_LEAST_GAP = 0.04


class Run(NamedTuple):
    """A train between two stops, or standing at one. Times are in seconds."""

    origin: str
    depart: float
    destination: str
    arrive: float
    load: float
    note: str


def diagram(
    caption: str,
    runs: Sequence[Run],
    positions: Mapping[str, float],
    window: tuple[float, float],
    unit: str,
    view: str = "",
) -> Chart:
    """`positions` are along the line, in any unit; `unit` says what the loads count."""
    heights = _spread(positions)
    notes = {
        "type": "scatter",
        "mode": "markers",
        "x": [moment((run.depart + run.arrive) / 2) for run in runs],
        "y": [round((heights[run.origin] + heights[run.destination]) / 2, 4) for run in runs],
        "hovertext": [run.note for run in runs],
        "hoverinfo": "text",
        "marker": {"opacity": 0},
        "showlegend": False,
    }
    lines = list(_lines(runs, heights))
    bottom = max(heights.values()) or 1.0
    return chart(
        *("Time and distance", caption, [*lines, notes], view),
        height=min(900, max(340 if len(heights) < 3 else 440, 100 + 24 * len(heights))),
        showlegend=len({run.load for run in runs}) > 1,
        legend={"title": {"text": unit}},
        hoverdistance=60,
        xaxis=clock_axis(*window),
        yaxis={
            "tickvals": list(heights.values()),
            "ticktext": [short(station) for station in heights],
            "range": [1.03 * bottom, -0.03 * bottom],
            "gridcolor": GREY,
        },
    )


def _spread(positions: Mapping[str, float]) -> dict[str, float]:
    order = sorted(positions, key=positions.__getitem__)
    length = positions[order[-1]] - positions[order[0]] or 1.0
    heights = {order[0]: 0.0}
    for above, below in pairwise(order):
        gap = max(_LEAST_GAP, (positions[below] - positions[above]) / length)
        heights[below] = round(heights[above] + gap, 4)
    return heights


def _lines(runs: Sequence[Run], heights: Mapping[str, float]) -> Iterator[Trace]:
    """One trace for each band of loads, as a line in Plotly has but one colour."""
    loads = {run.load for run in runs}
    whole = all(float(load).is_integer() for load in loads)
    step = max(loads) / len(RAMP) or 1
    step = math.ceil(step) if whole else _round_step(step)
    bands: dict[int, list[Run]] = defaultdict(list)
    for run in runs:
        bands[min(len(RAMP), math.ceil(run.load / step))].append(run)
    weight = 1.0 if len(runs) < 300 else 0.6
    for band, members in sorted(bands.items()):
        low, high = format_number((band - 1) * step + whole), format_number(band * step)
        colour, width = (RAMP[band - 1], 0.9 + 0.45 * band) if band else (GREY, 1.2)
        if len(loads) == 1:
            colour, width = BLUE, 1.5
        yield {
            "type": "scatter",
            "mode": "lines",
            "name": "empty" if not band else high if low == high else f"{low} to {high}",
            "x": [t for r in members for t in (moment(r.depart), moment(r.arrive), None)],
            "y": [y for r in members for y in (heights[r.origin], heights[r.destination], None)],
            "line": {"color": colour, "width": weight * width, "dash": "solid" if band else "dot"},
            "hoverinfo": "skip",
        }


def _round_step(step: float) -> float:
    """Rounded up to a figure that reads well in a legend."""
    power = 10.0 ** math.floor(math.log10(step))
    return math.ceil(2 * step / power) * power / 2
