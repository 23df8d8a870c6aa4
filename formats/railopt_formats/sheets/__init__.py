"""Spreadsheets: any kind's problems and solutions as CSV files or a workbook. See docs/files.md."""

from pathlib import Path

from railopt import Problem
from railopt.plugin import Format, Reading, Result, hookimpl
from railopt_formats.sheets.options import SheetOptions


def _read(path: Path, options: SheetOptions) -> Reading:
    from railopt_formats.sheets.reading import read

    return read(path, options)


def _write_file(subject: Problem | Result, path: Path, _: Path | None) -> None:
    from railopt_formats.sheets.csv_files import write_file

    write_file(subject, path)


def _write_folder(subject: Problem | Result, path: Path, _: Path | None) -> None:
    from railopt_formats.sheets.csv_files import write_folder

    write_folder(subject, path)


def _write_workbook(subject: Problem | Result, path: Path, _: Path | None) -> None:
    from railopt_formats.sheets.workbooks import write_workbook

    write_workbook(subject, path)


@hookimpl
def railopt_formats() -> list[Format]:
    forms = (
        ("csv", "one table", (".csv", ".tsv"), _write_file),
        ("csv-folder", "a CSV file for each table", ("",), _write_folder),
        ("xlsx", "a worksheet for each table", (".xlsx",), _write_workbook),
        (
            "excel-other",
            "a table saved as text, or a workbook with macros",
            (".txt", ".xlsm"),
            None,
        ),
    )
    return [
        Format(
            name=name,
            summary=summary,
            suffixes=suffixes,
            options=SheetOptions,
            read=_read,
            write=write,
        )
        for name, summary, suffixes, write in forms
    ]
