"""Past a limit, a reader refuses before it has spent the memory."""

import subprocess
import sys
import zipfile

import pytest

import railopt
from tests.formats.feeds import CALLS, write_feed

pytest.importorskip("resource")

CAPPED = """
import resource, sys, railopt
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
for path in sys.argv[1:]:
    try:
        railopt.load(path)
    except railopt.InputError as error:
        print(error)
"""


def swollen(path, name, head, filler):
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, head + filler * ((20 << 20) // len(filler)))
    return path


def sparse(path, size):
    with path.open("wb") as stream:
        stream.truncate(size)
    return path


def test_oversize_files_are_refused_under_a_memory_cap(tmp_path):
    def folder(name):
        (tmp_path / name).mkdir()
        return tmp_path / name

    unpacked = folder("unpacked")
    with zipfile.ZipFile(write_feed(tmp_path)) as archive:
        archive.extractall(unpacked)
    sparse(unpacked / "stop_times.txt", 5 << 30)
    (tmp_path / "cells.csv").write_text("," * 21_000_000)
    (tmp_path / "lines.csv").write_text("\n" * 19_000_000)
    railopt.save(railopt.example("two-city"), tmp_path / "a.xlsx")
    every_second = "trip_id,start_time,end_time,headway_secs\na,0:00:00,99999:00:00,1\n"
    bomb = write_feed(folder("bomb"), stop_times=None)
    cases = {
        sparse(tmp_path / "big.json", 1 << 30): "limit of 512 MB",
        sparse(tmp_path / "big.csv", 1 << 30): "limit of 512 MB",
        tmp_path / "cells.csv": "limit of 20,000,000 cells",
        tmp_path / "lines.csv": "limit of 4,000,000 lines",
        swollen(tmp_path / "a.xlsx", "xl/sharedStrings.xml", "", " "): "limit of 150 times",
        unpacked: "limit of 4,096 MB",
        swollen(bomb, "stop_times.txt", CALLS, "\na,6:00:00,,S,1"): "limit of 150 times",
        write_feed(folder("line"), stops="x" * (2 << 20)): "limit of 1,048,576 characters",
        write_feed(folder("runs"), frequencies=every_second): "359,996,403 trips, over the limit",
    }
    done = subprocess.run([sys.executable, "-c", CAPPED, *cases], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for message, wanted in zip(done.stdout.splitlines(), cases.values(), strict=True):
        assert wanted in message


def test_too_many_stations_for_empty_moves(tmp_path):
    numbers = range(501)
    feed = write_feed(
        tmp_path,
        stops="stop_id,stop_lat,stop_lon\n"
        + "".join(f"a{n},{n / 10},1\nb{n},{n / 10},2\n" for n in numbers),
        trips="route_id,service_id,trip_id\n" + "".join(f"main,week,{n}\n" for n in numbers),
        stop_times=CALLS + "".join(f"\n{n},6:00,,a{n},1\n{n},7:00,,b{n},2" for n in numbers),
    )
    with pytest.raises(railopt.InputError, match="1,002 stations need more than the limit"):
        railopt.load(feed, empty_kmh=30)
