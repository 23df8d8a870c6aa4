"""JSON: the native format."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from railopt import InputError, Problem
from railopt.plugin import Format, Reading, Result, hookimpl, read_bytes, replacing


def read(path: Path, _: object) -> Reading:
    try:
        return Reading(json.loads(read_bytes(path)))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None


def write(subject: Problem | Result, path: Path, _: Path | None) -> None:
    with replacing(path) as stream:
        stream.write(("".join(_pieces(subject.to_dict(), "")) + "\n").encode())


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
    return [Format(name="json", summary=summary, suffixes=(".json",), read=read, write=write)]
