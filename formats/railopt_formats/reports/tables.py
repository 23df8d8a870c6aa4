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
    names = (
        tag("th", tag("button", words(name)), scope="col", class_=_alignment(rows, index))
        for index, name in enumerate(table.columns)
    )
    lines = [tag("tr", *map(_cell, row)) for row in rows]
    size = counted(len(rows), "row")
    if len(rows) < len(table.rows):
        size = f"The first {size} of {len(table.rows):,}. An .xlsx or .csv file holds them all."
    grid = tag("table", tag("thead", tag("tr", *names)), tag("tbody", *lines[:PAGE_ROWS]))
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


def _alignment(rows: Sequence[Sequence[Any]], index: int) -> str:
    return "n" if any(_is_number(row[index]) for row in rows) else "text"


def _cell(cell: Any) -> Markup:
    text = cell_text(cell)
    return tag("td", text, class_="n") if _is_number(cell) else tag("td", text)
