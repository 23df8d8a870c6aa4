"""A route set as one CSV table, such as that which ``railopt solve -o routes.csv`` writes."""

import dataclasses
import re
from pathlib import Path

from railopt.kinds.network_design import Route
from railopt.plugin import Reading, columns, read_bytes
from railopt_formats.networks.options import TableOptions
from railopt_formats.sheets.csv_files import lone_sheet
from railopt_formats.sheets.tables import Reader, spellings
from railopt_formats.spellings import fold
from railopt_formats.text import marked_encoding


def recognises(path: Path) -> bool:
    """A header that names stops, and not the ends of a trip as a timetable's would."""
    data = read_bytes(path)[: 1 << 12]
    text = data.decode(marked_encoding(data) or "utf-8", "replace")
    headers = ({fold(cell) for cell in re.split("[,;\t]", line)} for line in text.splitlines())
    return any(
        "stops" in cells and cells & {"route", "id"} and not cells & {"to", "depart"}
        for cells in headers
    )


def read(path: Path, options: TableOptions) -> Reading:
    fields = [
        dataclasses.replace(field, attribute="route") if field.name == "id" else field
        for field in columns(Route)
    ]
    mark = {"point": ".", "comma": ",", None: None}[options.decimal]
    reader = Reader(str(path), mark, expects_other_columns=True)
    sheet = lone_sheet(path, spellings(fields), options.encoding)
    routes = reader.table(sheet, fields, ("plan", "routes"))
    reader.finish()
    for route in routes:
        if len(route.get("frequencies", ())) == 1:  # it stands for every section
            route["frequencies"] *= len(route.get("stops", ())) - (route.get("loop") is not True)
    document = {"kind": "network-design", "version": 1, "plan": {"routes": routes}}
    return Reading(document, reader.locate)
