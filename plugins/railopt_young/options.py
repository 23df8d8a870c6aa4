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
    restarts: int = column("How many times the search starts again.", default=2, minimum=0)
    patience: int = column(
        "Rounds without gain after which a search ends; 0 picks a number to suit the problem.",
        default=0,
        minimum=0,
    )
