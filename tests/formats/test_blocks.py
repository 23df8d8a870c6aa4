import zipfile
from itertools import pairwise

import pytest

import railopt
from tests.formats.feeds import FILES, files, write_feed


def unzipped(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_only_the_planned_trips_blocks_change(tmp_path, cli):
    done = cli("solve", write_feed(tmp_path, inside="gtfs/"), "-o", tmp_path / "blocked.zip")
    assert "4 trips now form 2 blocks" in done.err
    # Saturday's bus already has the first name, so the plan's blocks skip it.
    trips = FILES["trips.txt"].replace("one", "railopt-2")
    trips = trips.replace("two", "railopt-3").replace("three", "railopt-3")
    written = unzipped(tmp_path / "blocked.zip")
    last = written["trips.txt"].decode().splitlines()[4]
    assert last in ("main,week,d,104,railopt-2", "main,week,d,104,railopt-3")
    assert written == files(trips=trips.replace("main,week,d,104,railopt-2", last))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_new_column_leaves_every_other_byte(tmp_path, cli, encoding):
    old = 'route_id,service_id,trip_id,x\r\nmain,week,"a", "é,\n""b"""\r\n\r\nmain,sat,e\r\n'
    new = (
        "route_id,service_id,trip_id,x,block_id\r\n"
        'main,week,"a", "é,\n""b""",railopt-1\r\n\r\nmain,sat,e,,\r\n'
    )
    cli("solve", write_feed(tmp_path, trips=old.encode(encoding)), "-o", tmp_path / "blocked.zip")
    assert unzipped(tmp_path / "blocked.zip")["trips.txt"] == new.encode(encoding)


@pytest.mark.parametrize("stored", ["plan.json", "plan.xlsx"])
def test_a_stored_plan_is_checked_and_written(tmp_path, cli, stored):
    feed, plan = write_feed(tmp_path), tmp_path / stored
    direct, later = tmp_path / "direct.zip", tmp_path / "later.zip"
    cli("solve", feed, "-o", plan, "-o", direct)
    assert cli("blocks", feed, plan, "-o", later, "--set", "turnaround_minutes=45").status == 1
    assert "railopt blocks FEED SOLUTION" in cli("convert", plan, later).err
    assert not later.exists()
    assert cli("blocks", feed, plan, "-o", later).status == 0
    assert later.read_bytes() == direct.read_bytes()


def test_what_blocks_cannot_say_is_refused(tmp_path, cli):
    def refusal(*settings, **changes):
        words = [word for setting in settings for word in ("--set", setting)]
        done = cli("solve", write_feed(tmp_path, **changes), *words, "-o", tmp_path / "out.zip")
        assert (done.status, (tmp_path / "out.zip").exists()) == (2, False)
        return done.err

    (tmp_path / "counts.csv").write_text("train,passengers\n101,500\n")
    headways = "trip_id,start_time,end_time,headway_secs\nc,10:00:00,11:00:00,1800\n"
    assert "plan one day" in refusal("days=2")
    assert "frequencies.txt share one block_id" in refusal(frequencies=headways)
    assert "a block is one vehicle" in refusal(f"loads={tmp_path}/counts.csv", "seats_per_car=99")
    assert "takes only a fleet plan" in cli("convert", "two-city", tmp_path / "out.zip").err


def test_the_feed_is_never_written_over(tmp_path):
    feed = write_feed(tmp_path)
    with pytest.raises(railopt.InputError, match="is the feed itself"):
        railopt.save(railopt.solve(railopt.load(feed)), feed, source=feed)


def blocks_by_gtfs_kit(feed, date, tmp_path):
    """The number of blocks and of trips that gtfs-kit sees, once each block is seen to work."""
    gtfs_kit = pytest.importorskip("gtfs_kit")
    solution = railopt.solve(railopt.load(feed, date=date, turnaround_minutes=5))
    railopt.save(solution, tmp_path / "blocked.zip", source=feed)
    written = gtfs_kit.read_feed(tmp_path / "blocked.zip", dist_units="km")
    trips = written.get_trips(date)
    calls = written.stop_times.merge(trips)
    calls["second"] = calls.departure_time.map(gtfs_kit.timestr_to_seconds)
    spans = calls.groupby(["block_id", "trip_id"]).second.agg(["min", "max"])
    for _, block in spans.groupby("block_id"):
        for (_, end), (start, _) in pairwise(sorted(block.itertuples(index=False))):
            assert start >= end + 300
    return trips.block_id.nunique(), len(spans)


def test_gtfs_kit_reads_the_blocks(tmp_path):
    assert blocks_by_gtfs_kit(write_feed(tmp_path), "20240102", tmp_path) == (2, 4)


def test_gtfs_kit_reads_caltrains_blocks(data, tmp_path):
    feed = data / "public/gtfs/caltrain-2017-10.zip"
    assert blocks_by_gtfs_kit(feed, "20190205", tmp_path) == (18, 92)
