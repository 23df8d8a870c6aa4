"""The pictures of a line's timing and of a passenger timetable."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise

from railopt import Solution
from railopt.kinds.line_timing import LineTimingProblem
from railopt.kinds.timetable import TimetablePlan, TimetableProblem
from railopt.kinds.timetable.running import running_trips
from railopt.plugin import Chart, counted, format_number, parse_clock
from railopt_formats.reports.charts.diagram import Run, diagram, line_name
from railopt_formats.reports.charts.drawing import (
    HOUR,
    MOST_TRIPS,
    MOST_VIEWS,
    chart,
    clock_axis,
    count_axis,
    left_out,
    leg_note,
    moment,
    row_axis,
    short,
)
from railopt_formats.reports.charts.lines import lines
from railopt_formats.reports.charts.traces import heatmap
from railopt_formats.reports.style import BLUE, GREY

_MOST_YARDS = 150


def line_charts(problem: LineTimingProblem, solution: Solution) -> Iterator[Chart]:
    yield from _line_diagram(problem, solution)
    yield from _waiting(problem, solution)


def _line_diagram(problem: LineTimingProblem, solution: Solution) -> Iterator[Chart]:
    period = problem.period_hours * HOUR
    if not (runs := list(_line_runs(problem, solution))):
        return
    # Two periods are drawn, with the runs of earlier ones that reach into them.
    turns = [range(-int(run.arrive // period), 2) for run in runs]
    repeated = (
        run._replace(depart=run.depart + turn * period, arrive=run.arrive + turn * period)
        for run, own in zip(runs, turns, strict=True)
        for turn in own
    )
    caption = (
        f"The timetable repeats every {counted(problem.period_hours, 'hour')}. "
        "Trains that coincide are one line, with their cars added up."
    )
    caption += left_out(MOST_TRIPS, sum(map(len, turns)), "runs")
    positions = {yard.id: yard.run_hours for yard in problem.yards}
    shown = list(islice(repeated, MOST_TRIPS))
    yield diagram(caption, shown, positions, (0, 2 * period), "Cars aboard")


def _line_runs(problem: LineTimingProblem, solution: Solution) -> Iterator[Run]:
    """Those of the first period. Trains that coincide would hide each other, so they are one."""
    together: dict[tuple[str, int, str, int], dict[str, float]] = defaultdict(dict)
    for here, there in pairwise(solution.tables["timetable"].records()):
        if here["train"] == there["train"]:
            depart, arrive = parse_clock(here["time"]), parse_clock(there["time"])
            early = round(depart % (problem.period_hours * HOUR))
            leg = (here["yard"], early, there["yard"], early + arrive - depart)
            together[leg][here["train"]] = here["cars_leaving"]
    starts = {train.id: train.origin for train in problem.trains}
    for (origin, depart, destination, arrive), trains in together.items():
        cars, name = sum(trains.values()), f"Train {' + '.join(trains)}"
        note = f"{name}\n{leg_note(origin, depart, destination, arrive)}\n{counted(cars, 'car')}"
        label = name if any(starts[train] == origin for train in trains) else ""
        yield Run(origin, depart, destination, arrive, cars, note, label)


def _waiting(problem: LineTimingProblem, solution: Solution) -> Iterator[Chart]:
    rows = solution.tables["waiting"].records()
    waits = {(row["from"], row["to"]): row["mean_wait_hours"] for row in rows if row["cars"]}
    if len(waits) < 2:
        return
    yards = [yard.id for yard in problem.yards[:_MOST_YARDS]]
    origins, destinations = yards[:-1], yards[1:]
    hours = [[waits.get((origin, end)) for end in destinations] for origin in origins]
    grid = heatmap(
        hours,
        [["" if wait is None else f"{wait:.1f}" for wait in row] for row in hours],
        hovertemplate="%{y} → %{x}: %{z:.2f} hours<extra></extra>",
        autocolorscale=True,
        zmax=max(wait or 0 for wait in waits.values()),
    )
    caption = "The hours that a car waits on average, at its origin and where it changes trains."
    yield chart(
        "Mean wait",
        caption + left_out(len(yards), len(problem.yards), "yards"),
        [grid],
        height=min(900, 90 + 34 * len(origins)),
        xaxis={
            "title": {"text": "To"},
            "side": "top",
            "showgrid": False,
            "tickvals": list(range(len(destinations))),
            "ticktext": [short(yard) for yard in destinations],
        },
        yaxis={**row_axis(origins), "title": {"text": "From"}},
    )


def timetable_charts(problem: TimetableProblem, solution: Solution) -> Iterator[Chart]:
    yield from _service_diagrams(problem, solution.plan)
    yield from _travellers(problem, solution.plan)


def _service_diagrams(problem: TimetableProblem, plan: TimetablePlan) -> Iterator[Chart]:
    runs, lengths = [], []
    for trip in running_trips(problem, plan):
        stops = trip.service.stops
        for leg, load in enumerate(trip.loads):
            depart, arrive = trip.departures[leg] * HOUR, trip.arrivals[leg + 1] * HOUR
            note = (
                f"{trip.trip.id}: {trip.service.id}, by {trip.vehicle.id}\n"
                f"{leg_note(stops[leg], depart, stops[leg + 1], arrive)}\n"
                f"{load:,} of {counted(trip.vehicle.seats, 'seat')} taken; "
                f"fare {format_number(trip.trip.fare)}"
            )
            label = "" if leg else trip.trip.id
            runs.append(Run(stops[leg], depart, stops[leg + 1], arrive, load, note, label))
            lengths.append((stops[leg], stops[leg + 1], trip.service.distances[leg]))
    found = list(islice(lines(lengths[:MOST_TRIPS]), MOST_VIEWS))
    caption = "Each line is a trip, from stop to stop."
    caption += left_out(sum(len(line.legs) for line in found), len(runs), "legs")
    window = (0, max([problem.horizon_hours * HOUR, *(run.arrive for run in runs)]))
    for line in found:
        view = line_name(line.positions) if len(found) > 1 else ""
        members = [runs[leg] for leg in line.legs]
        yield diagram(caption, members, line.positions, window, "Travellers aboard", view)


def _travellers(problem: TimetableProblem, plan: TimetablePlan) -> Iterator[Chart]:
    if not any(traveller.count for traveller in problem.travellers):
        return
    end = max(problem.horizon_hours * HOUR, *(each.preferred + 1 for each in problem.travellers))
    widths = (60 * minutes for minutes in (5, 10, 15, 30, 60) if end <= 40 * 60 * minutes)
    width = next(widths, HOUR * math.ceil(end / 40 / HOUR))
    preferred = {traveller.id: traveller.preferred // width for traveller in problem.travellers}
    riding, staying = Counter[int](), Counter[int]()
    for traveller in problem.travellers:
        staying[preferred[traveller.id]] += traveller.count
    for boarding in plan.boardings:
        riding[preferred[boarding.traveller]] += boarding.count
        staying[preferred[boarding.traveller]] -= boarding.count
    bands = sorted(staying)
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": [moment((band + 0.5) * width) for band in bands],
            "y": [counts[band] for band in bands],
            "width": 900 * width,
            "marker": {"color": colour},
            "hovertemplate": "%{y:,}",
        }
        for name, counts, colour in (("Ride", riding, BLUE), ("Do not ride", staying, GREY))
    ]
    caption = f"Travellers by their preferred time, in bands of {counted(width // 60, 'minute')}."
    yield chart(
        "Who is carried",
        caption,
        bars,
        height=320,
        barmode="stack",
        xaxis=clock_axis(0, math.ceil(end / width) * width),
        yaxis=count_axis("travellers", max((riding + staying).values())),
    )
