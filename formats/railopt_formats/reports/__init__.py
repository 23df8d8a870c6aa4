"""Reports: any result as one HTML page that works offline. See docs/reports.md."""

from collections.abc import Iterable

from railopt.plugin import Chart, Command, Format, Result, hookimpl
from railopt_formats.deferred import deferred
from railopt_formats.reports.command import REPORT, SUFFIXES


@hookimpl
def railopt_formats() -> list[Format]:
    summary = "a report with charts and tables, for a browser"
    write = deferred("reports.page", "write")
    return [Format(name="html", summary=summary, suffixes=SUFFIXES, write=write)]


@hookimpl
def railopt_commands() -> list[Command]:
    return [REPORT]


@hookimpl
def railopt_charts(result: Result) -> Iterable[Chart]:
    from railopt_formats.reports.charts import draw

    return draw(result)
