"""Networks and route sets in the files that researchers exchange. See docs/network-files.md."""

from railopt.plugin import Format, hookimpl
from railopt_formats.deferred import deferred
from railopt_formats.networks import families
from railopt_formats.options import TableOptions, TextOptions, TntpOptions


@hookimpl
def railopt_formats() -> list[Format]:
    return [
        Format(
            name="route-benchmark",
            summary="NAME_nodes, NAME_links and NAME_demand",
            suffixes=(".txt", ".csv", ""),
            recognises=families.TABLES.recognises,
            options=TableOptions,
            read=deferred("networks.benchmark", "read"),
        ),
        Format(
            name="route-benchmark-matrices",
            summary="NAMETravelTimes, NAMEDemand and NAMECoords",
            suffixes=(".txt", ""),
            recognises=families.MATRICES.recognises,
            options=TextOptions,
            read=deferred("networks.matrices", "read"),
        ),
        Format(
            name="tntp",
            summary="NAME_net, NAME_trips and NAME_node",
            suffixes=(".tntp", ".txt", ""),
            recognises=families.TNTP.recognises,
            options=TntpOptions,
            read=deferred("networks.tntp", "read"),
        ),
        Format(
            name="routes",
            summary="transit routes, one a line",
            suffixes=(".routes",),
            options=TextOptions,
            read=deferred("networks.route_lists", "read"),
            write=deferred("networks.route_lists", "write"),
        ),
        Format(
            name="routes-text",
            summary="transit routes, one a line",
            suffixes=(".txt",),
            recognises=deferred("networks.route_lists", "recognises"),
            options=TextOptions,
            read=deferred("networks.route_lists", "read"),
        ),
        Format(
            name="routes-table",
            summary="transit routes, with the columns route and stops",
            suffixes=(".csv", ".tsv", ".txt"),
            recognises=deferred("networks.route_tables", "recognises"),
            options=TableOptions,
            read=deferred("networks.route_tables", "read"),
        ),
    ]
