"""Sheets to the document of a problem or a solution, for any kind."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from railopt import InputError
from railopt.plugin import Kind, Reading, columns, kinds, suggest
from railopt_formats.messages import refuse, title_of, warn_of_lookalikes
from railopt_formats.sheets import standing
from railopt_formats.sheets.matching import (
    assign,
    guess_kind,
    missing_tables,
    named,
    settings_of,
    tables_of,
)
from railopt_formats.sheets.opening import open_sheets
from railopt_formats.sheets.options import SheetOptions
from railopt_formats.sheets.sheet import Sheet
from railopt_formats.sheets.tables import Reader, spellings
from railopt_formats.spellings import fold

log = logging.getLogger("railopt")

_NOTES = ("guide", "readme", "notes")


def read(path: Path, options: SheetOptions) -> Reading:
    records = [record for kind in kinds().values() for record in (kind.problem, kind.plan)]
    records += [table.row for record in records for table in tables_of(record)]
    words = {"setting", "value", "kind", *spellings(f for r in records for f in columns(r))}
    sheets = open_sheets(path, words, options.encoding)
    reader = Reader(str(path), {"point": ".", "comma": ",", None: None}[options.decimal])
    settings = named(sheets, standing.SETTINGS, reader.source)
    solution = named(sheets, standing.SOLUTION, reader.source)
    if solution and not settings and "value" in solution.header(["value"])[1]:
        document = _solution(reader, solution, sheets, options)
    else:
        document = _problem(reader, settings, [s for s in sheets if s is not settings], options)
        if not settings:
            document["name"] = title_of(path)
    reader.finish()
    return Reading(document, reader.locate)


def _problem(
    reader: Reader, settings: Sheet | None, sheets: list[Sheet], options: SheetOptions
) -> dict[str, Any]:
    sheets = [sheet for sheet in sheets if fold(sheet.name) not in _NOTES or len(sheets) == 1]
    kind = _stated_kind(reader, settings, options) or guess_kind(sheets, reader.source)
    document: dict[str, Any] = {"version": 1}
    if settings:
        document |= reader.settings(settings, [*columns(standing.Head), *settings_of(kind.problem)])
    document["kind"] = kind.name
    if document["version"] != 1:
        reader.errors.clear()  # a newer version may have other settings: the core says to upgrade
        return document
    found = assign(kind, sheets, reader.source)
    refuse(f"{reader.source}: {message}" for message in missing_tables(kind, found, sheets))
    tables = tables_of(kind.problem)
    for table in tables:
        if table.name in found:
            rows = reader.table(found[table.name], columns(table.row), (table.name,))
            document[table.name] = rows
    for sheet in sheets:
        if sheet not in found.values():
            hint = suggest(sheet.name, [standing.SETTINGS, *(table.name for table in tables)])
            log.warning("%s: %s is ignored%s", reader.source, sheet.label, hint * ("?" in hint))
    warn_of_lookalikes(document, reader.source)
    return document


def _solution(
    reader: Reader, index: Sheet, sheets: Sequence[Sheet], options: SheetOptions
) -> dict[str, Any]:
    """The tables that people read are left out: they follow from the plan, which may be edited."""
    kind = _stated_kind(reader, index, options)
    if kind is None:
        raise InputError(f"{reader.source}: {index.label} needs a row that gives the kind")
    fields = standing.fields(kind, (name for _, _, name, _ in reader.pairs(index)))
    document = {"version": 1, **standing.nest(reader.settings(index, fields)), "kind": kind.name}
    plan = document.get("plan", {})
    for table in tables_of(kind.plan):
        if sheet := named(sheets, standing.PLAN + table.name, reader.source):
            plan[table.name] = reader.table(sheet, columns(table.row), ("plan", table.name))
    has_plan = plan or document.get("status") not in ("infeasible", "no_solution")
    document["plan"] = plan if has_plan else None
    if sheet := named(sheets, standing.HISTORY, reader.source):
        fields = list(columns(standing.Step))
        steps = reader.table(sheet, fields, ("history",))
        document["history"] = [[step.get(each.name) for each in fields] for step in steps]
    return document


def _stated_kind(reader: Reader, index: Sheet | None, options: SheetOptions) -> Kind | None:
    rows = reader.pairs(index) if index else ()
    stated = options.kind or next((str(c) for _, _, name, c in rows if fold(name) == "kind"), None)
    known = {fold(name): kind for name, kind in kinds().items()}
    if stated is not None and fold(stated) not in known:
        hint = suggest(stated, kinds())
        raise InputError(
            f"{reader.source}: no installed plugin knows the kind {stated!r:.60}{hint}"
        )
    return None if stated is None else known[fold(stated)]
