"""A table as a card. Its first rows are plain HTML; the page's script pages through them all."""

from collections.abc import Sequence
from typing import Any

from railopt import Table
from railopt.plugin import cell_text, counted
from railopt_formats.reports.markup import Markup, data_block, tag, words

PAGE_ROWS = 15
MOST_ROWS = 50_000


def table_card(table: Table) -> Markup:
    rows = table.rows[:MOST_ROWS]
    filled = [
        (name, cells)
        for name, cells in zip(table.columns, zip(*rows, strict=False), strict=False)
        if any(cell not in (None, "") for cell in cells)
    ]
    alignments = ["n" if any(map(_is_number, cells)) else "text" for _, cells in filled]
    lines = list(zip(*(_texts(cells) for _, cells in filled), strict=True))
    names = (
        tag("th", tag("button", words(name)), scope="col", class_=alignment)
        for (name, _), alignment in zip(filled, alignments, strict=True)
    )
    size = counted(len(rows), "row")
    if len(rows) < len(table.rows):
        size = f"The first {size} of {len(table.rows):,}. An .xlsx or .csv file holds them all."
    grid = tag(
        "table",
        tag("thead", tag("tr", *names)),
        tag("tbody", *(_row(line, alignments) for line in lines[:PAGE_ROWS])),
        style=f"--columns: {len(filled)}",
    )
    return tag(
        "div",
        tag("div", tag("div", tag("h2", table.title), tag("p", size)), class_="card-head"),
        tag("div", grid, class_="scroll"),
        data_block(lines),
        class_="card table",
    )


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _row(texts: Sequence[str], alignments: Sequence[str]) -> Markup:
    cells = zip(texts, alignments, strict=True)
    return tag("tr", *(tag("td", text, class_=alignment) for text, alignment in cells))


def _texts(cells: Sequence[Any]) -> list[str]:
    """A column's numbers all have as many decimals, so that their points line up."""
    numbers = {cell for cell in cells if _is_number(cell)}
    most = 3 if all(abs(number) < 10 for number in numbers) else 2
    decimals = max((len(f"{n:.{most}f}".rstrip("0").partition(".")[2]) for n in numbers), default=0)
    fixed = {n: f"{n + 0:,.{decimals}f}" for n in numbers if not 0 < abs(n) < 10**-most}
    return [fixed[c] if _is_number(c) and c in fixed else cell_text(c) for c in cells]
