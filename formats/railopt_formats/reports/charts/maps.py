"""The ground that a network's maps share: its stations, and the links that could be built."""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from railopt.kinds.network_design import NetworkDesignProblem
from railopt.plugin import Chart
from railopt_formats.reports.charts.drawing import Trace, chart, short
from railopt_formats.reports.style import GREY, INK

Point = tuple[float, float]

#: A map's greatest width, in its own units. Those are about pixels.
_WIDTH = 1000
_LANE = 7.5
_MOST_NAMES = 150


class Stroke(NamedTuple):
    origin: str
    destination: str
    amount: float
    note: str
    #: How many lanes to one side of the link it is drawn.
    lane: float = 0


class Map:
    def __init__(self, problem: NetworkDesignProblem) -> None:
        self._problem = problem
        given = {s.id: (s.x, s.y) for s in problem.stations if s.x is not None and s.y is not None}
        self._to_scale = len(set(given.values())) > 1 and len(given) == len(problem.stations)
        height = min(760, 340 + 18 * len(problem.stations))
        self._points = _fitted(given if self._to_scale else _arranged(problem), height)

    def chart(self, view: str, caption: str, traces: Sequence[Trace]) -> Chart:
        links = [Stroke(link.origin, link.destination, 0, "") for link in self._problem.links]
        possible = {**self.lines(links, GREY, 0.8), "name": "Possible link", "legendrank": 2000}
        possible["line"]["dash"] = "2px,3px"
        if not all(station.major for station in self._problem.stations):
            caption += " No route may start at a station with a grey ring."
        if not self._to_scale:
            caption += " Stations have no coordinates, so they are placed by running times."
        return chart(
            *("Route map", caption, [possible, *traces, self._stations()], view),
            height=max(260, round(120 + max(y for _, y in self._points.values()))),
            legend={"traceorder": "normal"},
            xaxis={"visible": False},
            yaxis={"visible": False, "scaleanchor": "x"},
        )

    def lines(self, strokes: Sequence[Stroke], colour: str, width: float) -> Trace:
        ends = [self._ends(stroke) for stroke in strokes]
        return {
            "type": "scatter",
            "mode": "lines",
            "x": [x for a, b in ends for x in (round(a[0], 1), round(b[0], 1), None)],
            "y": [y for a, b in ends for y in (round(a[1], 1), round(b[1], 1), None)],
            "line": {"color": colour, "width": width},
            "hoverinfo": "skip",
        }

    def notes(self, strokes: Sequence[Stroke], colour: str | None) -> Trace:
        """What the pointer shows on each stroke and, given a colour, a disc with its amount."""
        spots = [self._spot(stroke) for stroke in strokes]
        trace: Trace = {
            "type": "scatter",
            "mode": "markers",
            "x": [x for x, _ in spots],
            "y": [y for _, y in spots],
            "hovertext": [stroke.note for stroke in strokes],
            "hoverinfo": "text",
            "marker": {"opacity": 0},
            "showlegend": False,
        }
        if colour:
            trace["mode"], trace["zorder"] = "markers+text", 1
            trace["text"] = [f"{stroke.amount:g}" for stroke in strokes]
            trace["textfont"] = {"size": 10, "color": "white"}
            trace["marker"] = {"size": 17, "color": colour, "line": {"color": "white", "width": 1}}
        return trace

    def arrows(self, strokes: Sequence[Stroke], colour: str) -> Trace:
        """Which way each stroke runs."""
        xs, ys, angles = [], [], []
        for stroke in strokes:
            ends = self._ends(stroke)
            (ax, ay), (bx, by) = ends if stroke.origin < stroke.destination else ends[::-1]
            xs.append(round(0.25 * ax + 0.75 * bx, 1))
            ys.append(round(0.25 * ay + 0.75 * by, 1))
            angles.append(round(math.degrees(math.atan2(bx - ax, by - ay))))
        return {
            "type": "scatter",
            "mode": "markers",
            "x": xs,
            "y": ys,
            "marker": {"symbol": "triangle-up", "angle": angles, "size": 16, "color": colour},
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def _ends(self, stroke: Stroke) -> tuple[Point, Point]:
        # Lanes count from the same side whichever way a route runs.
        (ax, ay), (bx, by) = (self._points[station] for station in sorted(stroke[:2]))
        shift = stroke.lane * _LANE / (math.hypot(bx - ax, by - ay) or 1)
        dx, dy = (ay - by) * shift, (bx - ax) * shift
        return (ax + dx, ay + dy), (bx + dx, by + dy)

    def _spot(self, stroke: Stroke) -> Point:
        """About midway, but staggered by lane so that neighbours' figures do not overlap."""
        (ax, ay), (bx, by) = self._ends(stroke)
        along = 0.5 + stroke.lane * min(0.2, 20 / (math.hypot(bx - ax, by - ay) or 1))
        return round(ax + along * (bx - ax), 1), round(ay + along * (by - ay), 1)

    def _stations(self) -> Trace:
        stations = self._problem.stations
        few = len(stations) <= 40
        inside = few and all(len(station.id) <= 3 for station in stations)
        return {
            "type": "scatter",
            "mode": "markers+text" if len(stations) <= _MOST_NAMES else "markers",
            "x": [round(self._points[station.id][0], 1) for station in stations],
            "y": [round(self._points[station.id][1], 1) for station in stations],
            "text": [short(station.id) for station in stations],
            "textposition": "middle center" if inside else "top center",
            "textfont": {"color": INK, "size": 11 if few else 9, "shadow": "auto"},
            "hovertext": [station.id for station in stations],
            "hoverinfo": "text",
            "marker": {
                "size": 28 if inside else 16 if few else 7,
                "color": "white",
                "line": {
                    "color": [INK if station.major else GREY for station in stations],
                    "width": 2 if few else 1,
                },
            },
            "showlegend": False,
            "cliponaxis": False,
            "zorder": 2,
        }


def _arranged(problem: NetworkDesignProblem) -> dict[str, Point]:
    """Positions whose distances are as near the running times as a plane allows."""
    import networkx

    graph: Any = networkx.Graph()
    graph.add_nodes_from(station.id for station in problem.stations)
    longest = max((link.minutes for link in problem.links), default=0) or 1
    for link in problem.links:
        graph.add_edge(link.origin, link.destination, length=max(0.15, link.minutes / longest))
    # Parts that no link joins would fly apart.
    firsts = [min(part) for part in networkx.connected_components(graph)]
    graph.add_edges_from(((firsts[0], other) for other in firsts[1:]), length=1)
    if len(graph) <= 400:
        placed = networkx.kamada_kawai_layout(graph, weight="length")
    else:
        placed = networkx.spectral_layout(graph, weight=None)
    # Turned so that its longest way lies across the page.
    points = {station: complex(x, y) for station, (x, y) in placed.items()}
    turn = cmath.rect(1, -cmath.phase(sum(point**2 for point in points.values())) / 2)
    return {station: ((z * turn).real, (z * turn).imag) for station, z in points.items()}


def _fitted(points: dict[str, Point], height: float) -> dict[str, Point]:
    xs, ys = [x for x, _ in points.values()], [y for _, y in points.values()]
    left, bottom = min(xs), min(ys)
    size = max((max(xs) - left) / _WIDTH, (max(ys) - bottom) / height) or 1
    return {name: ((x - left) / size, (y - bottom) / size) for name, (x, y) in points.items()}
