import pytest

import railopt
from railopt_studies import loads


def line(patronage, trains=("08:00", "12:00"), sizes=(0, 0, 0), **more):
    """Trains from A over B to C, an hour a link. Cars cannot be switched at B."""
    stops = [
        {"train": f"t{n}", "station": name, "depart": f"{int(start[:2]) + k}:00", "distance": 9 * k}
        for n, start in enumerate(trains)
        for k, name in enumerate("ABC")
    ]
    stations = [
        {"id": s, "terminal": s != "B", "size": n} for s, n in zip("ABC", sizes, strict=True)
    ]
    profiles = [{"profile": "day", "start": "08:00", "end": "16:00", "share": 5}]
    tables = {"stations": stations, "stops": stops, "profiles": profiles, "patronage": patronage}
    return {"kind": "patronage", "version": 1, "seats_per_car": 75, **tables, **more}


def market(pair, passengers, **more):
    return {"from": pair[0], "to": pair[1], "passengers": passengers, **more}


def trip_loads(document):
    return [trip.passengers for trip in loads(railopt.load(document)).problem.trips]


@pytest.mark.parametrize(
    ("by", "takes", "first"),
    [
        ("departure", "nearest", 200),  # those who want 08:00 to 10:00
        ("arrival", "nearest", 400),  # the trains arrive at 10:00 and 14:00
        ("both", "nearest", 300),
        ("departure", "in-time", 400),  # after 12:00 they wait for the morning
        ("arrival", "in-time", 400),  # 10:00 to 14:00
    ],
)
def test_passengers_divide_among_trains_by_their_profile(by, takes, first):
    document = line([market("AC", 800, profile="day", by=by)], takes=takes)
    assert trip_loads(document) == [first, 800 - first]


def test_in_time_is_never_early_to_leave_nor_late_to_arrive():
    bands = [{"profile": "day", "start": "10:30", "end": "11:30", "share": 1}]
    for by, expected in (("departure", [0, 80]), ("arrival", [80, 0])):
        patronage = [market("AC", 80, profile="day", by=by)]
        assert trip_loads(line(patronage, takes="in-time", profiles=bands)) == expected


@pytest.mark.parametrize(("sizes", "first"), [((9, 0, 1), 200), ((1, 0, 9), 400), ((5, 0, 5), 300)])
def test_trips_from_a_larger_station_go_by_departure(sizes, first):
    assert trip_loads(line([market("AC", 800, profile="day")], sizes=sizes))[0] == first


def test_a_trip_carries_the_load_of_its_busiest_link():
    patronage = [market("AB", 97 * 270), market("AC", 100 * 270), market("BC", 137 * 270)]
    found = loads(railopt.load(line(patronage, trains=["08:00"], days=270)))
    assert [row[-1] for row in found.tables["links"].rows] == [197, 237]
    assert found.tables["trips"].rows == [("t0/1", "A", "C", "08:00", 237, "B to C", 4)]


def test_the_day_is_a_circle_and_trains_at_one_time_share():
    night = [{"profile": "late", "start": "23:00", "end": "03:00", "share": 1}]
    patronage = [market("AC", 400, profile="late", by="departure")]
    document = line(patronage, trains=["02:00", "22:00", "26:00"], profiles=night)
    document["stops"][5]["depart"] = "00:00"
    assert trip_loads(document) == [150, 100, 150]


def test_passengers_without_a_through_train_are_reported():
    found = loads(railopt.load(line([market("AC", 100)], two_way=True)))
    assert found.tables["unserved"].rows == [("C", "A", 50)]
    assert "50 more have no through train" in found.summary


def test_the_example_loses_no_passenger_and_reads_back_from_a_workbook(cli, tmp_path):
    problem = railopt.example("corridor-patronage")
    railopt.save(problem, tmp_path / "in.xlsx")
    done = cli("loads", tmp_path / "in.xlsx", "--save-problem", tmp_path / "fleet.json", "--json")
    leaving = sum(row["passengers"] for row in done.json["links"] if row["from"] == "Boston")
    bound = sum(m.passengers for m in problem.patronage if m.destination == "Boston")
    assert leaving == pytest.approx(bound / 2 / 270)
    solved = cli("solve", tmp_path / "fleet.json", "--json").json
    assert (solved["status"], solved["metrics"]) == ("optimal", done.json["solution"]["metrics"])
    assert {trip["direction"] for trip in done.json["problem"]["trips"]} == {"up", "down"}


@pytest.mark.parametrize(
    ("table", "row", "change", "message"),
    [
        ("stops", 1, {"depart": "07:00"}, "stops, row 2: is no later than the stop before"),
        ("stops", 1, {"arrive": "09:30"}, "stops, row 2, depart: is before the train arrives"),
        ("stops", 1, {"depart": None}, "stops, row 2: has no time"),
        ("stops", 2, {"distance": 1}, "stops, row 3, distance"),
        ("stops", 2, {"train": "alone"}, "has only this stop"),
        ("profiles", 0, {"end": "08:00"}, "profiles, row 1, end"),
        ("profiles", 0, {"share": 0}, "has no band with a share"),
        ("patronage", 0, {"profile": "dya"}, "did you mean 'day'"),
        ("patronage", 0, {"to": "A"}, "is where the passengers board"),
    ],
)
def test_flaws_are_named_with_their_place(table, row, change, message):
    document = line([market("AC", 1, profile="day")])
    document[table][row] = {
        k: v for k, v in (document[table][row] | change).items() if v is not None
    }
    with pytest.raises(railopt.InputError, match=message):
        railopt.load(document)
