"""Networks and route sets in the files that researchers exchange. See docs/network-files.md."""

from railopt.plugin import Format, hookimpl
from railopt_formats.networks import benchmark, matrices, route_lists, route_tables, tntp
from railopt_formats.networks.options import TableOptions, TextOptions, TntpOptions


@hookimpl
def railopt_formats() -> list[Format]:
    return [
        Format(
            name="route-benchmark",
            summary="NAME_nodes, NAME_links and NAME_demand",
            suffixes=(".txt", ".csv", ""),
            recognises=benchmark.FILES.recognises,
            options=TableOptions,
            read=benchmark.read,
        ),
        Format(
            name="route-benchmark-matrices",
            summary="NAMETravelTimes, NAMEDemand and NAMECoords",
            suffixes=(".txt", ""),
            recognises=matrices.FILES.recognises,
            options=TextOptions,
            read=matrices.read,
        ),
        Format(
            name="tntp",
            summary="NAME_net, NAME_trips and NAME_node",
            suffixes=(".tntp", ".txt", ""),
            recognises=tntp.FILES.recognises,
            options=TntpOptions,
            read=tntp.read,
        ),
        Format(
            name="routes",
            summary="transit routes, one a line",
            suffixes=(".routes",),
            options=TextOptions,
            read=route_lists.read,
            write=route_lists.write,
        ),
        Format(
            name="routes-text",
            summary="transit routes, one a line",
            suffixes=(".txt",),
            recognises=route_lists.recognises,
            options=TextOptions,
            read=route_lists.read,
        ),
        Format(
            name="routes-table",
            summary="transit routes, with the columns route and stops",
            suffixes=(".csv", ".tsv", ".txt"),
            recognises=route_tables.recognises,
            options=TableOptions,
            read=route_tables.read,
        ),
    ]
