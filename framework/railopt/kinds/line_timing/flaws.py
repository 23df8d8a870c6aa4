"""What a line-timing problem must satisfy beyond its schema."""

from collections.abc import Iterator
from itertools import pairwise

from railopt.kinds.line_timing.model import Flow, LineTimingProblem, Train
from railopt.plugin import Flaw

MOST_YARDS = 200
MOST_TRAINS = 2000


def flaws(problem: LineTimingProblem) -> Iterator[Flaw]:
    for table, most in (("yards", MOST_YARDS), ("trains", MOST_TRAINS)):
        if (size := len(getattr(problem, table))) > most:
            yield Flaw((table,), f"has {size:,} rows, and the limit is {most:,}; split the line")
    for row, (before, yard) in enumerate(pairwise(problem.yards), start=1):
        if yard.run_hours < before.run_hours:
            yield Flaw(
                ("yards", row, "run_hours"),
                f"is less than the {before.run_hours:g} of {before.id!r}; list the yards in line "
                "order, and count the hours from the first",
            )
    yield from _backwards(problem, "trains", problem.trains)
    yield from _backwards(problem, "flows", problem.flows)


def _backwards(
    problem: LineTimingProblem, table: str, rows: tuple[Train | Flow, ...]
) -> Iterator[Flaw]:
    place = {yard.id: number for number, yard in enumerate(problem.yards)}
    for number, row in enumerate(rows):
        if place[row.destination] <= place[row.origin]:
            yield Flaw(
                (table, number, "to"),
                f"{row.destination!r} does not come after {row.origin!r} in yards; "
                "state each direction of the line as a problem of its own",
            )
