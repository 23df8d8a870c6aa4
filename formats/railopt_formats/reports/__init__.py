"""Reports: any result as one HTML page that works offline. See docs/reports.md."""

from collections.abc import Iterable
from pathlib import Path

from railopt import Problem
from railopt.plugin import Chart, Command, Format, Result, hookimpl, replacing
from railopt_formats.reports.command import REPORT, SUFFIXES


def _write(subject: Problem | Result, path: Path, _: Path | None) -> None:
    from railopt_formats.reports.page import render

    page = render(subject).encode(errors="replace")
    with replacing(path) as stream:
        stream.write(page)


@hookimpl
def railopt_formats() -> list[Format]:
    summary = "a report with charts and tables, for a browser"
    return [Format(name="html", summary=summary, suffixes=SUFFIXES, write=_write)]


@hookimpl
def railopt_commands() -> list[Command]:
    return [REPORT]


@hookimpl
def railopt_charts(result: Result) -> Iterable[Chart]:
    from railopt_formats.reports.charts import draw

    return draw(result)
