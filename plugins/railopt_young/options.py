"""The solver's options."""

from typing import Literal

from railopt.plugin import column, record


@record
class Options:
    method: Literal["search", "model2", "model1", "assign"] = column(
        "search: MODEL2, then vehicles re-planned together; model2 or model1: Young's iteration "
        "alone; assign: keep the starting plan's trips, and choose only who rides.",
        default="search",
    )
    restarts: int | None = column(
        "How many times the search starts again. By default up to 6, the wider the gap is.",
        default=None,
        minimum=0,
    )
    patience: int | None = column(
        "Rounds without gain after which a search ends. By default, to suit the problem's size.",
        default=None,
        minimum=0,
    )
