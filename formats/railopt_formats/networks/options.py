"""What a user may say where a file does not."""

from dataclasses import dataclass
from typing import Literal

from railopt.plugin import column


@dataclass(frozen=True)
class TextOptions:
    encoding: str | None = column(
        "The encoding of files that are not Unicode, such as cp1250.", default=None
    )


@dataclass(frozen=True)
class TableOptions(TextOptions):
    decimal: Literal["point", "comma"] | None = column(
        "The decimal mark, where the numbers do not tell.", default=None
    )


@dataclass(frozen=True)
class TntpOptions(TextOptions):
    minutes_per_time: float = column(
        "Minutes in a unit of free-flow time: 60 for hours.", default=1.0, exclusiveMinimum=0
    )
    build_cost_per_length: float = column(
        "What a unit of a link's length costs to build.", default=0.0, minimum=0
    )
