"""JSON: the native format."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from railopt import InputError, Problem
from railopt.plugin import Format, Reading, Result, hookimpl, replacing
from railopt_formats.json_values import tidy
from railopt_formats.lookalikes import warn_of_lookalikes
from railopt_formats.text import read_text

MOST_NESTING = 32


def read(path: Path, _: object) -> Reading:
    text = read_text(path)
    try:
        document = parse(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}: {place}: {_explain(error)}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    tidy(document)
    warn_of_lookalikes(document, str(path))
    return Reading(document)


def parse(text: str) -> Any:
    """`json.loads`, which also raises ValueError for a repeated name and for deep nesting."""
    too_deep = ValueError(f"is nested more than {MOST_NESTING} deep, which is the limit")
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole)
    except RecursionError:
        raise too_deep from None
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MOST_NESTING):
        inside = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inside for item in items if type(item) in (dict, list)]
    if level:
        raise too_deep
    return value


def _whole(digits: str) -> int:
    if len(digits) > 100:
        raise ValueError(f"a number is too long ({digits:.20}...); mend it")
    return int(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        opening = f"{pairs[0][0]!r:.40}: {pairs[0][1]!r:.40}"
        raise ValueError(f"{name!r:.60} is given twice in {{{opening}, ...}}; keep one")
    return fields


def _explain(error: json.JSONDecodeError) -> str:
    """The parser's complaint, or the slip that usually lies behind it."""
    before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos :][:1]
    if not before and not after:
        return "the file is empty"
    if not after:
        return "the file ends too soon; a closing bracket is missing, or it was cut short"
    if (before == "," and after in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma after the last item; delete it"
    if after in "/#":
        return "JSON has no comments; delete this one"
    if after in "'\u2018\u2019\u201c\u201d":
        return 'JSON takes only straight double quotes (")'
    found = error.doc[error.pos :][:30].splitlines()[0]
    return f"{error.msg.removesuffix(' at')} at {found!r}"


def write(subject: Problem | Result, path: Path, _: Path | None) -> None:
    with replacing(path) as stream:
        stream.write(("".join(_pieces(subject.to_dict(), "")) + "\n").encode())


def holds_problem(path: Path) -> bool:
    text = ""
    try:
        document = parse(text := read_text(path) if path.is_file() else "")
    except ValueError:
        return '"kind"' in text and '"status"' not in text  # one that is being edited
    keys = document.keys() if isinstance(document, dict) else set()
    return {"kind", "version"} <= keys and keys.isdisjoint(("plan", "status", "problem"))


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _pieces(value: Any, indent: str) -> Iterator[str]:
    """One row of a table to a line: easy to read, to edit and to diff."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else '{'}\n{inner}{_encode(key)}: "
            yield from _pieces(item, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and isinstance(value[0], dict | list):
        yield "[\n" + ",\n".join(inner + _encode(row) for row in value) + f"\n{indent}]"
    else:
        yield _encode(value)


@hookimpl
def railopt_formats() -> list[Format]:
    summary = "a problem or a solution, as its schema states it"
    return [
        Format(
            name="json",
            summary=summary,
            suffixes=(".json",),
            read=read,
            write=write,
            holds_problem=holds_problem,
        )
    ]
