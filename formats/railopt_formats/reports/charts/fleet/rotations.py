"""The rotation chart: a row for each rotation, and a bar for each of its trips."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railopt.kinds.fleet import FleetPlan, FleetProblem, Trip, rotations
from railopt.kinds.fleet.words import vehicles
from railopt.plugin import Chart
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
from railopt_formats.reports.charts.fleet.wording import has_routes, natural, route_name, trip_note
from railopt_formats.reports.style import GREY, PALETTE

_PAGE_ROWS = 40


class _Duty(NamedTuple):
    """One row of the rotation chart: a rotation, or one period of it."""

    label: str
    #: Each trip, and when it leaves.
    legs: list[tuple[Trip, int]]


def charts(problem: FleetProblem, plan: FleetPlan, names: Mapping[str, str]) -> Iterator[Chart]:
    duties = list(_duties(problem, plan))
    by_route: dict[str, list[_Duty]] = defaultdict(list)
    routed = len(duties) > _PAGE_ROWS and has_routes(problem)
    for duty in duties:
        main = Counter(route_name(trip) for trip, _ in duty.legs).most_common(1)[0][0]
        by_route[f"Mostly on {main}" if routed else ""].append(duty)
    views: list[tuple[str, Sequence[_Duty]]] = []
    room = MOST_TRIPS
    for route, members in sorted(by_route.items(), key=lambda item: natural(item[0])):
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
            height=100 + (20 if len(rows) > 15 else 26) * len(rows),
            barmode="overlay",
            showlegend=True,
            legend={"title": {"text": "Bound for"}},
            uniformtext={"minsize": 8, "mode": "hide"},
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
                "width": 0.8,
                "text": [trip.label or trip.id for _, trip, _ in bars],
                "textposition": "inside",
                "textangle": 0,
                "insidetextanchor": "middle",
                "textfont": {"size": 9},
                "hovertext": [trip_note(trip, names) for _, trip, _ in bars],
                "hoverinfo": "text",
                "marker": {
                    "color": GREY if station is None else colours[station],
                    "line": {"color": "white", "width": 0.5},
                },
            }
