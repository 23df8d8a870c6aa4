"""One sweep on one worker and on two, as whole processes, start-up included.

Each run searches the orders of 30 trains on 12 yards with its own seed, and has no time limit, so
that the work is the same wherever it runs. The Dask cluster is on loopback, a thread a worker.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import railopt
from benchmarks.harness import Figure, Process, run_railopt
from railopt.kinds.line_timing.generator import random_line


def measure(data: Path, quick: bool) -> Iterator[Figure]:
    from distributed import LocalCluster

    runs, problem = 4 if quick else 24, random_line(12, 30, reorder=True)
    railopt.solve(problem, options={"restarts": 1})  # so that no timed run compiles
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "line.json")
        railopt.save(problem, path)
        words = ["sweep", path, "--seeds", f"1..{runs}", "--option", "restarts=40", "--json"]
        local = [run_railopt(*words, "--workers", count) for count in (1, 2)]
        remote = []
        for count in (1, 2):
            with LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                local_directory=folder,
            ) as cluster:
                remote.append(run_railopt(*words, "--scheduler", cluster.scheduler_address))

    for where, (one, two) in (("local processes", local), ("Dask workers", remote)):
        ratio = one.seconds / two.seconds
        yield Figure(
            f"Throughput of two {where} against one, {runs} runs",
            f"{ratio:.2f} times ({one.seconds:.1f} s and {two.seconds:.1f} s)",
            "at least 1.7 times",
            ratio >= 1.7,
        )
    same = all(_results(each) == _results(local[0]) for each in (*local, *remote))
    same = same and local[0].status == 0
    yield Figure("The four sweeps give the same results", "yes" if same else "no", "yes", same)


def _results(done: Process) -> list[object]:
    return [{**run, "seconds": None} for run in done.json["runs"]]
