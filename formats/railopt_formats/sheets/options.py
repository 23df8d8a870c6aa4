"""What a user may say where a file does not."""

from typing import Literal

from railopt.plugin import column, record


@record
class SheetOptions:
    kind: str | None = column("The kind of problem, where the sheets do not tell.", default=None)
    decimal: Literal["point", "comma"] | None = column(
        "The decimal mark, where the numbers do not tell.", default=None
    )
    encoding: str | None = column(
        "The encoding of a CSV file that is not Unicode, such as cp1250.", default=None
    )
