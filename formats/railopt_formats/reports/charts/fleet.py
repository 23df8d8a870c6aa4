"""A fleet plan's pictures: its trains, its rotations, and the cars that stand."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from railopt import Solution
from railopt.kinds.fleet import FleetPlan, FleetProblem, Trip, rotations
from railopt.kinds.fleet.words import station_names, vehicles
from railopt.plugin import Chart, format_clock
from railopt_formats.reports.charts import standing
from railopt_formats.reports.charts.diagram import Run, diagram
from railopt_formats.reports.charts.drawing import (
    DAY,
    MOST_TRIPS,
    MOST_VIEWS,
    Trace,
    chart,
    clock_axis,
    left_out,
    moment,
    pages,
    row_axis,
    short,
    whole_hours,
)
from railopt_formats.reports.charts.lines import Point, lines
from railopt_formats.reports.style import GREY, PALETTE

_PAGE_ROWS = 36


class _Duty(NamedTuple):
    """One row of the rotation chart: a rotation, or one period of it."""

    label: str
    #: Each trip, and when it leaves.
    legs: list[tuple[Trip, int]]


def charts(problem: FleetProblem, solution: Solution) -> Iterator[Chart]:
    if problem.trips:
        names = station_names(problem)
        yield from _diagrams(problem, solution.plan, names)
        yield from _rotation_charts(problem, solution.plan, names)
        yield from standing.charts(problem, solution, names)


def _diagrams(problem: FleetProblem, plan: FleetPlan, names: Mapping[str, str]) -> Iterator[Chart]:
    trips, cars = problem.trips, {consist.id: consist.cars for consist in plan.trips}
    measured = all(trip.distance for trip in trips)
    legs = ((t.origin, t.destination, t.distance if measured else t.end - t.depart) for t in trips)
    found, room = [], MOST_TRIPS
    for line in islice(lines(legs, _points(problem, names)), MOST_VIEWS):
        if room > 0:
            found.append((line.positions, [trips[leg] for leg in sorted(line.legs)[:room]]))
            room -= len(found[-1][1])
    caption = "Each line is a trip, straight from its first stop to its last."
    caption += left_out(MOST_TRIPS - room, len(trips), "trips")
    unit = f"{vehicles(problem, 2).partition(' ')[2].capitalize()} a trip"
    for positions, members in sorted(found, key=lambda each: -len(each[1])):
        runs = [
            Run(
                *(names[trip.origin], trip.depart, names[trip.destination], trip.end),
                cars[trip.id],
                f"{_note(trip, names)}\n{vehicles(problem, cars[trip.id])}",
            )
            for trip in members
        ]
        window = whole_hours(min(r.depart for r in runs), max(r.arrive for r in runs))
        named = {names[station]: position for station, position in positions.items()}
        ends = f"{min(named, key=named.__getitem__)} to {max(named, key=named.__getitem__)}"
        routes = ", ".join(sorted(_routes(members)))
        view = f"{short(routes)}: {ends}" if routes else ends
        yield diagram(caption, runs, named, window, unit, view if len(found) > 1 else "")


def _points(problem: FleetProblem, names: Mapping[str, str]) -> dict[str, Point] | None:
    """The stations on a globe, if all have coordinates."""
    points: dict[str, Point] = {}
    for station in problem.stations:
        if station.lat is not None and station.lon is not None:
            lat, lon = math.radians(station.lat), math.radians(station.lon)
            flat = math.cos(lat)
            points[station.id] = (flat * math.cos(lon), flat * math.sin(lon), math.sin(lat))
    return points if points.keys() >= names.keys() else None


def _routes(trips: Sequence[Trip]) -> set[str]:
    """The trips' labels if they name routes, and none if they are train numbers."""
    labels = {trip.label or "" for trip in trips}
    return labels if "" not in labels and 5 * len(labels) <= len(trips) else set()


def _note(trip: Trip, names: Mapping[str, str]) -> str:
    return (
        f"{f'{trip.label} ({trip.id})' if trip.label else trip.id}\n"
        f"{names[trip.origin]} {format_clock(trip.depart)} → "
        f"{names[trip.destination]} {format_clock(trip.end)}"
    )


def _rotation_charts(
    problem: FleetProblem, plan: FleetPlan, names: Mapping[str, str]
) -> Iterator[Chart]:
    duties = list(_duties(problem, plan))
    by_route: dict[str, list[_Duty]] = defaultdict(list)
    routed = len(duties) > _PAGE_ROWS and len(_routes(problem.trips)) > 1
    for duty in duties:
        main = Counter(trip.label for trip, _ in duty.legs).most_common(1)[0][0]
        by_route[f"Mostly on {main}" if routed else ""].append(duty)
    views, room = [], MOST_TRIPS
    for route, members in sorted(by_route.items()):
        for part, rows in pages(members, _PAGE_ROWS, "rows" if route else "Rows"):
            if room > 0 and len(views) < MOST_VIEWS:
                views.append((", ".join(filter(None, (route, part))), rows))
                room -= sum(len(row.legs) for row in rows)
    caption = "Each row is the work of one rotation, and each bar a trip."
    if problem.repeat:
        caption += " A rotation that takes several periods to repeat has a row for each."
    caption += left_out(sum(len(rows) for _, rows in views), len(duties), "rows")
    calls = Counter(trip.destination for trip in problem.trips)
    for view, rows in views:
        # A station keeps its colour from view to view, where there are colours enough.
        here = Counter(trip.destination for row in rows for trip, _ in row.legs)
        coloured = (calls if len(calls) <= len(PALETTE) else here).most_common(len(PALETTE))
        colours = {station: PALETTE[rank] for rank, (station, _) in enumerate(coloured)}
        times = [(at, at + trip.end - trip.depart) for row in rows for trip, at in row.legs]
        window = whole_hours(min(times)[0], max(end for _, end in times))
        yield chart(
            *("Rotation chart", caption, _bars(rows, colours, names), view),
            height=100 + (17 if len(rows) > 15 else 26) * len(rows),
            barmode="overlay",
            bargap=0.22,
            showlegend=True,
            legend={"title": {"text": "Bound for"}},
            uniformtext={"minsize": 9, "mode": "hide"},
            xaxis=clock_axis(*window),
            yaxis=row_axis([row.label for row in rows]),
        )


def _duties(problem: FleetProblem, plan: FleetPlan) -> Iterator[_Duty]:
    period = round(problem.period_hours * 3600)
    unit = "day" if period == DAY else "period"
    found = rotations(problem, plan)
    sized = any(rotation.cars > 1 for rotation in found)
    for number, rotation in enumerate(found, start=1):
        parts: dict[int, list[tuple[Trip, int]]] = defaultdict(list)
        for trip, depart in rotation.legs:
            part, time = divmod(depart, period) if problem.repeat else (0, depart)
            parts[part].append((trip, time))
        name = f"No. {number}" + f" ({vehicles(problem, rotation.cars)})" * sized
        for part, legs in parts.items():
            yield _Duty(name + f", {unit} {part + 1}" * (rotation.periods > 1), legs)


def _bars(
    rows: Sequence[_Duty], colours: Mapping[str, str], names: Mapping[str, str]
) -> Iterator[Trace]:
    groups: dict[str | None, list[tuple[int, Trip, int]]] = {key: [] for key in (*colours, None)}
    for row, duty in enumerate(rows):
        for trip, depart in duty.legs:
            key = trip.destination if trip.destination in colours else None
            groups[key].append((row, trip, depart))
    for station, bars in groups.items():
        if bars:
            yield {
                "type": "bar",
                "orientation": "h",
                "name": "elsewhere" if station is None else short(names[station]),
                "y": [row for row, _, _ in bars],
                "base": [moment(depart) for _, _, depart in bars],
                "x": [1000 * (trip.end - trip.depart) for _, trip, _ in bars],
                "text": [trip.label or trip.id for _, trip, _ in bars],
                "textposition": "inside",
                "textangle": 0,
                "insidetextanchor": "middle",
                "textfont": {"size": 9, "color": "white"},
                "hovertext": [_note(trip, names) for _, trip, _ in bars],
                "hoverinfo": "text",
                "marker": {
                    "color": GREY if station is None else colours[station],
                    "line": {"color": "white", "width": 0.5},
                },
            }
