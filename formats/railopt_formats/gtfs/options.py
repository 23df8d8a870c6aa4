"""Which trips of a feed make the problem, and how."""

from typing import Literal

from railopt.plugin import column, record
from railopt_formats.options import TextOptions


@record
class FeedOptions(TextOptions):
    date: str | None = column("The first service day. By default, a typical weekday.", default=None)
    days: int = column("How many days to plan.", default=1, minimum=1, maximum=366)
    repeat: bool = column("Whether those days repeat, as the period.", default=False)
    merge_metres: float = column(
        "Stops this near are one station, unless each has its own parent station.",
        default=250.0,
        minimum=0,
        maximum=10_000,
    )
    empty_kmh: float | None = column(
        "Lets vehicles move empty between any two stations at this speed.", default=None, minimum=1
    )
    pool_by: Literal["route-type", "route", "agency", "none"] = column(
        "Which trips may share vehicles.", default="route-type"
    )
    route: tuple[str, ...] = column("Only these routes, by id or name.", default=())
    route_type: tuple[str, ...] = column("Only these route types, by number or name.", default=())
    agency: tuple[str, ...] = column("Only these agencies, by id or name.", default=())
    loads: str | None = column("A table of passengers aboard, by trip or train.", default=None)
    loads_columns: tuple[str, ...] | None = column(
        "That table's train column and passenger column.", default=None, minItems=2, maxItems=2
    )
    seats_per_car: float | None = column(
        "Turns the loads into cars.", default=None, exclusiveMinimum=0
    )
