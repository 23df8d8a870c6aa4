"""Records to and from plain JSON values. Tables go a column at a time, for speed."""

import functools
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from railopt.core.numbers import format_clock, parse_clock
from railopt.core.records import Column, columns

T = TypeVar("T")
Convert = Callable[[Any], Any]


def build(cls: type[T], document: Mapping[str, Any]) -> T:
    """The record that a document states. The document has passed the record's schema."""
    given = (field for field in columns(cls) if field.name in document)
    return cls(**{field.attribute: _reader(field)(document[field.name]) for field in given})


def dump(instance: Any) -> dict[str, Any]:
    """A record as JSON values, settings before tables, less the fields at their defaults."""
    document = {}
    for field in sorted(columns(type(instance)), key=lambda field: field.type == "table"):
        value = getattr(instance, field.attribute)
        if field.required or not _is_default(value, field):
            document[field.name] = write_cell(field, value)
    return document


def write_cell(field: Column, value: Any) -> Any:
    return _writer(field)(value)


def _is_default(value: Any, field: Column) -> bool:
    if value is None or field.default is None:
        return value is field.default
    return bool((tuple(value) if isinstance(value, list) else value) == field.default)


def _build_table(cls: Any, rows: Sequence[Mapping[str, Any]]) -> tuple[Any, ...]:
    cells = []
    for field in columns(cls):
        name, default, read = field.name, field.default, _reader(field)
        cells.append([read(row[name]) if name in row else default for row in rows])
    return tuple(map(cls, *cells))


def _dump_table(cls: Any, records: Sequence[Any]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in records]
    for field in columns(cls):
        name, default, write = field.name, field.default, _writer(field)
        for row, value in zip(rows, map(attrgetter(field.attribute), records), strict=True):
            if field.required or (value is not default and not _is_default(value, field)):
                row[name] = write(value)
    return rows


def _reader(field: Column) -> Convert:
    if field.type == "table":
        return functools.partial(_build_table, field.row)
    read = _READERS.get(field.type, _frozen)
    return (lambda items: tuple(map(read, items))) if field.is_list else read


def _writer(field: Column) -> Convert:
    if field.type == "table":
        return functools.partial(_dump_table, field.row)
    write = _write_clock if field.type == "clock" else plain
    if field.is_list:
        return lambda items: items if isinstance(items, str) else [write(item) for item in items]
    return write


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def plain(value: Any) -> Any:
    """A value in JSON's own types, and in one spelling: 3.0 is 3. What is wrong stays wrong."""
    if type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else float(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value  # NumPy's types


@functools.lru_cache(maxsize=1 << 17)
def _write_clock(value: Any) -> Any:
    value = plain(value)
    return format_clock(value) if isinstance(value, int) else value


_READERS: dict[str, Convert] = {
    "text": str,
    "integer": int,
    "number": float,
    "boolean": bool,
    "clock": functools.lru_cache(maxsize=1 << 17)(parse_clock),
}
