"""Networks and route sets in the files that researchers exchange. See docs/network-files.md."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from railopt.plugin import Format, hookimpl
from railopt_formats.networks import families
from railopt_formats.networks.options import TableOptions, TextOptions, TntpOptions


def _late(module: str, function: str) -> Callable[..., Any]:
    """Every command loads this plugin, so a reader is imported only when it is called."""
    return lambda *given: getattr(import_module(f"{__name__}.{module}"), function)(*given)


@hookimpl
def railopt_formats() -> list[Format]:
    return [
        Format(
            name="route-benchmark",
            summary="NAME_nodes, NAME_links and NAME_demand",
            suffixes=(".txt", ".csv", ""),
            recognises=families.TABLES.recognises,
            options=TableOptions,
            read=_late("benchmark", "read"),
        ),
        Format(
            name="route-benchmark-matrices",
            summary="NAMETravelTimes, NAMEDemand and NAMECoords",
            suffixes=(".txt", ""),
            recognises=families.MATRICES.recognises,
            options=TextOptions,
            read=_late("matrices", "read"),
        ),
        Format(
            name="tntp",
            summary="NAME_net, NAME_trips and NAME_node",
            suffixes=(".tntp", ".txt", ""),
            recognises=families.TNTP.recognises,
            options=TntpOptions,
            read=_late("tntp", "read"),
        ),
        Format(
            name="routes",
            summary="transit routes, one a line",
            suffixes=(".routes",),
            options=TextOptions,
            read=_late("route_lists", "read"),
            write=_late("route_lists", "write"),
        ),
        Format(
            name="routes-text",
            summary="transit routes, one a line",
            suffixes=(".txt",),
            recognises=_late("route_lists", "recognises"),
            options=TextOptions,
            read=_late("route_lists", "read"),
        ),
        Format(
            name="routes-table",
            summary="transit routes, with the columns route and stops",
            suffixes=(".csv", ".tsv", ".txt"),
            recognises=_late("route_tables", "recognises"),
            options=TableOptions,
            read=_late("route_tables", "read"),
        ),
    ]
