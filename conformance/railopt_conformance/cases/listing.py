"""How each kind's cases become examples that only the suite sees."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from railopt import Problem
from railopt.plugin import Example

Row = dict[str, Any]
#: By name: what it is about, its optimum or None where it has no plan, and its fields.
Cases = Mapping[str, tuple[str, float | tuple[float, ...] | None, Row]]


def small_cases(kind: str, cases: Cases) -> Iterator[Example]:
    for name, (summary, optimum, fields) in cases.items():
        yield Example(
            name=f"{kind}-{name}",
            kind=kind,
            summary=summary,
            source=partial(dict, fields, kind=kind, version=1),
            optimum=optimum,
            infeasible=optimum is None,
            listed=False,
        )


def large_case(kind: str, name: str, summary: str, source: Callable[[], Problem]) -> Example:
    return Example(
        name=f"{kind}-{name}", kind=kind, summary=summary, source=source, large=True, listed=False
    )
