"""Whatever a file holds, reading it ends in a result or an InputError."""

import contextlib
import logging
import random
import re
import zipfile

import pytest

import railopt
from tests.formats.feeds import files, write_feed
from tests.rounds import seeds

JUNK = [
    *(b"", b",", b";", b"\t", b'"', b"\n", b"\r", b"\0", b"\xff\xfe", b"\xe9", b"|", b"[", b"{}"),
    *(b"-1", b"0", b"1e999", b"NaN", b"9" * 30, b"9" * 5000, b"1,000", b"99999:59", b"0:00"),
    *(b"null", b"true", b"[[1]]", b'"\\ud800"', b"=", b"a=", b"kind", b"plan", b"id", b"value"),
    *(b"00010101", b"99991231", "²".encode(), "٣".encode(), b"x" * 140_000, b"metrics.", b"plan"),
]


@pytest.fixture(autouse=True)
def _quiet(caplog):
    caplog.set_level(logging.ERROR, "railopt")


def mangled(data, rng):
    for _ in range(rng.choice((1, 1, 2, 5))):
        words = list(re.finditer(rb"[\w.:-]+", data)) or [re.match(b"", data)]
        start, end = rng.choice(words).span()
        lines = data.splitlines(keepends=True)
        data = rng.choice(
            (
                *[data[:start] + rng.choice(JUNK) + data[end:]] * 3,
                data[:start] + rng.choice(words)[0] + data[end:],
                data[:start] + rng.choice(JUNK) + data[start:],
                data[:start] + rng.randbytes(2) + data[start + 2 :],
                data[:start],
                b"".join(rng.choices(lines, k=len(lines))),
            )
        )
    return data


def survives(path, **settings):
    with contextlib.suppress(railopt.InputError):
        return railopt.load(path, **settings)


def assert_both_ends_are_met(results):
    assert {result is None for result in results} == {False, True}


def subjects():
    problems = [railopt.example(name) for name in ("two-city-empty-moves", "four-yards-6")]
    return [*problems, railopt.solve(problems[0], "networkx")]


def fuzz_files(target, paths, count):
    originals = {path: path.read_bytes() for path in paths}
    for seed in seeds(count):
        rng = random.Random(seed)
        path = rng.choice(sorted(originals))
        path.write_bytes(mangled(originals[path], rng))
        yield survives(target)
        path.write_bytes(originals[path])


@pytest.mark.parametrize("name", ["a.json", "folder"])
def test_text_files(tmp_path, name):
    results = []
    for number, subject in enumerate(subjects()):
        target = tmp_path / f"{number}{name}"
        railopt.save(subject, target)
        paths = target.iterdir() if target.is_dir() else [target]
        results += fuzz_files(target, paths, 30)
    assert_both_ends_are_met(results)


def test_a_lone_table(tmp_path):
    railopt.save(railopt.example("two-city"), tmp_path / "a.csv")
    assert_both_ends_are_met(fuzz_files(tmp_path / "a.csv", [tmp_path / "a.csv"], 100))


def test_workbooks(tmp_path):
    path = tmp_path / "a.xlsx"
    railopt.save(railopt.example("two-city"), path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    results = list(fuzz_files(path, [path], 10))
    for seed in seeds(30):
        rng = random.Random(seed)
        victim = rng.choice(sorted(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, mangled(part, rng) if name == victim else part)
        results.append(survives(path))
    assert_both_ends_are_met(results)


def test_feeds(tmp_path):
    counts = tmp_path / "counts.csv"
    whole = files(frequencies="trip_id,start_time,end_time,headway_secs\ne,8:00:00,9:00:00,600\n")
    choices = [{}, {"days": 7, "empty_kmh": 30}, {"loads": counts, "seats_per_car": 9}]
    results = list(fuzz_files(write_feed(tmp_path), [tmp_path / "valley.zip"], 50))
    for seed in seeds(120):
        rng = random.Random(seed)
        victim = rng.choice(sorted(whole))
        counts.write_bytes(mangled(b"train,onboard\n101,5\n102,70\n103,9\n", rng))
        changed = {name[:-4]: mangled(d, rng) if name == victim else d for name, d in whole.items()}
        results.append(survives(write_feed(tmp_path, **changed), **rng.choice(choices)))
    assert_both_ends_are_met(results)


def test_writing_blocks_into_a_mangled_feed(tmp_path):
    written = 0
    for seed in seeds(40):
        feed = write_feed(tmp_path, trips=mangled(files()["trips.txt"], random.Random(seed)))
        if problem := survives(feed):
            solution = railopt.solve(problem, "networkx")
            with contextlib.suppress(railopt.InputError):
                railopt.save(solution, tmp_path / "out.zip", source=feed)
                written += 1
                blocks = {trip.block for trip in railopt.load(tmp_path / "out.zip").trips}
                assert len(blocks) == solution.objective, seed
    assert written
