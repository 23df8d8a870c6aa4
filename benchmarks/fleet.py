"""Each solver proves both ranks of `network-100k` (101,650 trips) in a process of its own. Solver
seconds are the solution's: imports, model building and the core's check are in them. The whole
process also reads the file and derives the rotations. Growth is on generated shuttle networks."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import railopt
from benchmarks.harness import Figure, expected, run_railopt
from railopt.kinds.fleet.generator import shuttles


def measure(data: Path, quick: bool) -> Iterator[Figure]:
    path = data / "cases/fleet" / ("corridor.json" if quick else "network-100k.json.gz")
    run_railopt("solve", "two-city")  # compiles
    default, lp = (
        run_railopt("solve", path, "--solver", solver, "--json")
        for solver in ("network-simplex", "ortools-lp")
    )
    for run in (default, lp):
        assert run.json["status"] == "optimal"
        assert run.json["metrics"].items() >= expected(path)["metrics"].items()
    for what, ours, theirs in (
        ("solver seconds", default.json["seconds"], lp.json["seconds"]),
        ("whole process", default.seconds, lp.seconds),
    ):
        yield Figure(
            f"`network-simplex` against `ortools-lp`, {what}",
            f"{theirs / ours:.1f} times as fast ({ours:.1f} s, {theirs:.1f} s)",
            "4 times; aim for 10",
            theirs / ours >= 4,
        )
    peak = default.megabytes
    yield Figure("`network-simplex`, peak memory", f"{peak:.0f} MB", "under 1 GB", peak < 1000)

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "shuttles.json")
        for routes in (10, 100) if quick else (1000, 10_000):
            railopt.save(shuttles(routes // 5, routes), file)
            run = run_railopt("solve", file)
            yield Figure(f"Growth: {100 * routes:,} trips, whole process", run.cost)
