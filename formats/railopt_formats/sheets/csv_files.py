"""CSV files, alone or in a folder."""

import contextlib
import csv
import functools
import io
import logging
import os
import re
import shutil
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from railopt import InputError, Problem
from railopt.plugin import Result, replacing
from railopt_formats.messages import some
from railopt_formats.sheets import layout
from railopt_formats.sheets.pages import (
    CONTENTS,
    SUMMARY,
    Page,
    pages_of,
    reserved_names,
    summary_page,
    table_page,
)
from railopt_formats.sheets.sheet import MOST_CELLS, MOST_TITLE_ROWS, Grid, Sheet, heading
from railopt_formats.spellings import trim
from railopt_formats.text import read_text

log = logging.getLogger("railopt")

#: A line costs memory even if it is empty.
MOST_LINES = 4_000_000

_TABLE_FILE = re.compile(r"([^.~].*)\.(csv|tsv|txt)(\.gz)?", re.IGNORECASE)
# A spreadsheet runs text that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def lone_sheet(path: Path, words: Collection[str], encoding: str | None) -> Sheet:
    """`words` are the folded names that a header may have. They tell the separator."""
    return Sheet(path.name.partition(".")[0], "", functools.partial(_grid, path, words, encoding))


def folder_sheets(folder: Path, words: Collection[str], encoding: str | None) -> list[Sheet]:
    sheets = [
        Sheet(match[1], path.name, functools.partial(_grid, path, words, encoding))
        for path in sorted(folder.iterdir())
        if (match := _TABLE_FILE.fullmatch(path.name)) and path.is_file()
    ]
    if not sheets:
        raise InputError(f"{folder}: holds no CSV files; name the problem's own file or folder")
    if books := sorted(path.name for path in folder.glob("[!~.]*.xlsx")):
        log.warning("%s: only its CSV files are read, and not %s", folder, some(books))
    return sheets


def _grid(path: Path, words: Collection[str], encoding: str | None) -> Grid:
    text = read_text(path, encoding)
    lines = max(map(text.count, "\r\n"))
    if lines > MOST_LINES or sum(map(text.count, ",;\t")) + lines > MOST_CELLS:
        limit = f"{MOST_LINES:,} lines" if lines > MOST_LINES else f"{MOST_CELLS:,} cells"
        raise InputError(f"{path}: has more than the limit of {limit}; split it")
    if stated := re.match(r'"?sep=([,;\t|])"?[,;\t ]*(?=[\r\n])', text):  # a hint for Excel
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(",;\t", key=lambda each: _header_score(text[: 1 << 16], each, words))
    try:
        return Grid(_rows(text, separator, path), separator)
    except InputError:
        padding = rf'" +(?=[{re.escape(separator)}\r\n]|$)'
        return Grid(_rows(re.sub(padding, '"', text), separator, path), separator)


def _header_score(text: str, separator: str, words: Collection[str]) -> tuple[int, int, int]:
    """How good a header this separator gives: by its known names, its place and its width."""
    rows = islice(filter(any, _parse(text, separator, strict=False)), MOST_TITLE_ROWS + 1)
    headers = (
        (sum(heading(cell.strip()) in words for cell in row), -index, len(row))
        for index, row in enumerate(rows)
    )
    return max(headers, default=(0, 0, 0))


def _parse(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, separator: str, path: Path) -> list[list[Any]]:
    rows: list[list[Any]] = []
    read = functools.lru_cache(maxsize=1 << 16)(_read_cell)
    try:
        rows.extend(list(map(read, row)) for row in _parse(text, separator, strict=True))
    except csv.Error as error:
        raise InputError(
            f"{path}: row {len(rows) + 1}: a quote is not closed, or a cell is too long ({error}); "
            'close it, and write a quote inside a cell as ""'
        ) from None
    return rows


def _read_cell(cell: str) -> str:
    text = trim(cell)
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_file(subject: Problem | Result, path: Path, _: Path | None) -> None:
    """A result's main table, or a problem that is no more than one table."""
    if isinstance(subject, Problem):
        page = _only_table(subject, path)
    elif main := next(iter(subject.tables.items()), None):
        page = table_page(*main)
    else:
        page = summary_page(subject)
    content = _encoded(page, "\t" if ".tsv" in map(str.lower, path.suffixes) else ",", path)
    with replacing(path) as stream:
        stream.write(content)


def _only_table(problem: Problem, path: Path) -> Page:
    stated = [name for name in problem.to_dict() if name not in ("kind", "version", "name")]
    tables = [page for page in pages_of(problem) if page.fields and page.name in stated]
    if not tables or len(stated) > 1:
        raise InputError(
            f"{path}: one CSV file holds one table, and this problem has {some(stated, 6)}; "
            "write a folder (a name without an ending) or an .xlsx file"
        )
    return tables[0]


def write_folder(subject: Problem | Result, folder: Path, _: Path | None) -> None:
    """Every page as a file. No old file is touched until all the new ones are on disk."""
    files = {folder / f"{page.name}.csv": _encoded(page, ",", folder) for page in pages_of(subject)}
    old_pages = (*reserved_names(subject), *_listed_in_summary(folder))
    stale = {folder / f"{name}.csv" for name in old_pages} - files.keys()
    _refuse_others_files(subject, folder, {*files, *stale})
    is_new = not folder.exists()
    folder.mkdir(exist_ok=True)
    try:
        with contextlib.ExitStack() as drafts:
            for path, content in files.items():
                stream = drafts.enter_context(replacing(path))
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    for path in stale:
        path.unlink(missing_ok=True)


def _listed_in_summary(folder: Path) -> list[str]:
    """The pages of the result that was written there before."""
    summary = folder / f"{SUMMARY}.csv"
    text = read_text(summary) if summary.is_file() else ""
    listed = re.search(rf'^"?{CONTENTS}([\w, -]+)"?\s*\Z', text, re.MULTILINE)
    return listed[1].split(", ") if listed else []


def _refuse_others_files(subject: Problem | Result, folder: Path, paths: set[Path]) -> None:
    """A folder is written over only by the same sort of thing: never a problem by its solution."""
    marks = (layout.SETTINGS, layout.SOLUTION, SUMMARY)
    ours = next(iter(reserved_names(subject)), SUMMARY)
    theirs = next((name for name in marks if (folder / f"{name}.csv").exists()), None)
    in_the_way = [path.name for path in paths if path.is_dir() or (not theirs and path.exists())]
    if theirs not in (None, ours):
        in_the_way.append(f"{theirs}.csv")
    elif isinstance(subject, Problem) and theirs:
        stated = re.search(r"^kind[,;]([\w-]+)", read_text(folder / f"{theirs}.csv"), re.MULTILINE)
        if stated and stated[1] != subject.kind:
            in_the_way.append(f"a {stated[1]} problem")
    if (folder / "stop_times.txt").exists():  # the feed would be read, and these files not
        in_the_way.append("a GTFS feed")
    if in_the_way:
        raise InputError(f"{folder}: already holds {some(sorted(in_the_way))}; name a new folder")


def _encoded(page: Page, separator: str, path: Path) -> bytes:
    page.refuse_long_cells(csv.field_size_limit() - 1, path)
    lines = io.StringIO()
    rows = (map(_write_cell, row) for row in (page.header, *page.rows))
    csv.writer(lines, delimiter=separator).writerows(rows)
    text = lines.getvalue()
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _write_cell(cell: Any) -> Any:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
