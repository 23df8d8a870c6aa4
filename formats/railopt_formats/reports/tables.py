"""A table as a card. Its first rows are plain HTML; the page's script pages through the rest."""

from collections.abc import Sequence
from typing import Any

from railopt import Table
from railopt.plugin import cell_text, counted
from railopt_formats.reports.markup import Markup, tag, words

PAGE_ROWS = 15
MOST_ROWS = 50_000


def table_card(table: Table) -> Markup:
    rows = table.rows[:MOST_ROWS]
    filled = [
        (name, cells)
        for name, cells in zip(table.columns, zip(*rows, strict=False), strict=False)
        if any(cell not in (None, "") for cell in cells)
    ]
    columns = [cells for _, cells in filled]
    names = (
        tag("th", tag("button", words(name)), scope="col", class_=_alignment(cells))
        for name, cells in filled
    )
    lines = [tag("tr", *cells) for cells in zip(*map(_column, columns), strict=True)]
    size = counted(len(rows), "row")
    if len(rows) < len(table.rows):
        size = f"The first {size} of {len(table.rows):,}. An .xlsx or .csv file holds them all."
    grid = tag(
        "table",
        tag("thead", tag("tr", *names)),
        tag("tbody", *lines[:PAGE_ROWS]),
        style=f"--columns: {len(columns)}",
    )
    return tag(
        "div",
        tag("div", tag("div", tag("h2", table.title), tag("p", size)), class_="card-head"),
        tag("div", grid, class_="scroll"),
        # A browser lays out nothing inside a template, so that a long table costs little.
        tag("template", *lines[PAGE_ROWS:]),
        class_="card table",
    )


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _alignment(cells: Sequence[Any]) -> str:
    return "n" if any(map(_is_number, cells)) else "text"


def _column(cells: Sequence[Any]) -> list[Markup]:
    """A column's numbers all have as many decimals, so that their points line up."""
    numbers = {cell for cell in cells if _is_number(cell)}
    most = 3 if all(abs(number) < 10 for number in numbers) else 2
    decimals = max((len(f"{n:.{most}f}".rstrip("0").partition(".")[2]) for n in numbers), default=0)

    def made(cell: Any) -> Markup:
        if not _is_number(cell):
            return tag("td", cell_text(cell))
        tiny = 0 < abs(cell) < 10**-most
        return tag("td", cell_text(cell) if tiny else f"{cell + 0:,.{decimals}f}", class_="n")

    return [made(cell) for cell in cells]
