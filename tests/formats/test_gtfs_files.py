"""Feeds whose files are untidy or wrong."""

import random
import zipfile

import pytest

import railopt
from railopt import InputError
from tests.formats.feeds import CALLS, FILES, files, read_feed, write_feed


def shuffled(text):
    header, *rows = text.splitlines()
    random.Random(0).shuffle(rows)
    return "\n".join([header, *rows])


def reversed_columns(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


def quoted(text):
    return "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines())


def titled(text):
    header, rest = text.split("\n", 1)
    return f"Exported on Monday\n\n{header.replace('_', ' ').title()}\n\n{rest},,\n"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", ", "),
        lambda text: text.replace(",", ";").replace("45.", "45,"),
        lambda text: text.replace(",\n", "\n").rstrip(),
        lambda text: text.replace("20240101", "2024-01-01").replace("23:30:00", "11:30 PM"),
        lambda text: text.replace(",06:", ",6:").replace(",2\nb", ",20\nb"),
        reversed_columns,
        quoted,
        titled,
    ],
)
def test_files_as_people_save_them_give_the_same_problem(tmp_path, save, caplog):
    changed = {name.removesuffix(".txt"): save(text) for name, text in FILES.items()}
    assert read_feed(tmp_path, **changed) == read_feed(tmp_path)
    assert "WARNING" not in caplog.text


def test_stop_times_may_come_in_any_order(tmp_path):
    assert read_feed(tmp_path, stop_times=shuffled(FILES["stop_times.txt"])) == read_feed(tmp_path)


@pytest.mark.parametrize("late_quote", [False, True])
def test_trips_that_straddle_the_pieces_of_a_long_file_stay_whole(tmp_path, late_quote):
    trips = "route_id,service_id,trip_id\n"
    trips += "".join(f"main,{'sat' if n % 3 else 'week'},t{n}\n" for n in range(600))
    calls = [
        f"t{n},{6 + k}:00:00,{6 + k}:00:00,{'S' if k == 39 else 'N1'},{k}\n"
        for n in range(600)
        for k in range(40)
    ]
    if late_quote:
        calls[15_000] = calls[15_000].replace("N1", '"N1"')
    problem = read_feed(tmp_path, trips=trips, stop_times=f"{CALLS}\n{''.join(calls)}")
    assert [trip.id for trip in problem.trips] == [f"t{n}" for n in range(0, 600, 3)]
    assert {(t.depart, t.arrive, t.destination) for t in problem.trips} == {(21600, 162000, "S")}


def test_a_feed_may_be_nested_or_a_folder(tmp_path):
    plain = read_feed(tmp_path)
    assert railopt.load(write_feed(tmp_path, inside="export/gtfs/")) == plain
    with zipfile.ZipFile(write_feed(tmp_path, inside="gtfs/")) as archive:
        archive.extractall(tmp_path / "valley")
    assert railopt.load(tmp_path / "valley") == plain
    assert railopt.load(tmp_path / "valley" / "gtfs").sha256 == plain.sha256


def test_two_feeds_in_one_zip_are_not_guessed_between(tmp_path):
    with zipfile.ZipFile(write_feed(tmp_path, inside="rail/"), "a") as archive:
        for name, content in files().items():
            archive.writestr(f"bus/{name}", content)
    with pytest.raises(InputError, match=r"several feeds \(bus, rail\)"):
        railopt.load(tmp_path / "valley.zip")


def test_a_code_page_is_guessed_aloud_or_stated(tmp_path, caplog):
    stops = FILES["stops.txt"].replace("South", "Plzeň").encode("cp1250")
    assert read_feed(tmp_path, {"encoding": "cp1250"}, stops=stops).stations[1].name == "Plzeň"
    assert "not UTF-8" not in caplog.text
    assert read_feed(tmp_path, stops=stops).stations[1].name == "Plzeò"
    assert "stops.txt: line 5 is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("stop_times", "07:00:00,07", "7.00,07", "stop_times.txt, line 4, arrival_time: must be"),
        ("stop_times", "N2,2", "N2,two", "line 6, stop_sequence: must be a whole number"),
        ("stop_times", "stop_id", "stopid_", None),
        ("stop_times", "stop_id", "stop", "no column 'stop_id'; did you mean 'stop'"),
        ("stops", "45.0,", "450,", "stops.txt, line 5, stop_lat: must be degrees"),
        ("trips", "main,week,c", "Main,week,c", "line 4, route_id: 'Main' .* did you mean 'main'"),
        ("trips", ",c,", ",a,", "trips.txt, line 2, trip_id: 'a' is used again"),
        ("calendar", "20240131", "31 Smarch", "calendar.txt, line 2, end_date: .* not a date"),
        ("calendar_dates", "01,2", "01,3", "line 2, exception_type: must be 1"),
    ],
)
def test_a_bad_cell_is_named_by_file_line_and_column(tmp_path, file, old, new, message):
    changes = {file: FILES[f"{file}.txt"].replace(old, new)}
    if message is None:
        assert read_feed(tmp_path, **changes) == read_feed(tmp_path)
    else:
        with pytest.raises(InputError, match=message):
            read_feed(tmp_path, **changes)


def test_missing_files_are_named_together(tmp_path):
    with pytest.raises(InputError, match=r"(?s)no routes\.txt.*no stops\.txt"):
        read_feed(tmp_path, routes=None, stops=None)


@pytest.mark.parametrize(
    ("file", "old", "new", "warning"),
    [
        ("trips", "main,week,c", "main,weak,c", "no calendar lists the service_id of 1 trip"),
        ("trips", "103,three", "103,late,three", "more cells than the header"),
        ("trips", "103,three", '103,"three', "a quoted value spans lines"),
        ("stops", "S,South,45.0,5.0,\n", "", "no position for 1 stop (S)"),
    ],
)
def test_what_may_be_misread_is_warned_of(tmp_path, caplog, file, old, new, warning):
    read_feed(tmp_path, **{file: FILES[f"{file}.txt"].replace(old, new)})
    assert warning in caplog.text
