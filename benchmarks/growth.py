"""Generated problems at a usual size and at ten times that. Fleet, GTFS and network design have
theirs in their own sections. Each figure is a whole process, with kernels compiled. The default
solver has a limit of 20 s; in brackets are its gap and the seconds that count against the limit."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import railopt
from benchmarks.harness import Figure, run_compiled, run_railopt
from railopt.kinds.car_scheduling import generator as car_scheduling
from railopt.kinds.line_timing.generator import random_line
from railopt.kinds.segment_pricing import generator as segment_pricing
from railopt.kinds.timetable.generator import corridor


def _shuttle(travellers: int) -> railopt.Problem:
    return corridor("shuttle", travellers=travellers, vehicles=travellers // 1000 + 1, seats=50)


#: What grows, how many of it are usual, and a problem with that many.
CASES: tuple[tuple[str, int, Callable[[int], railopt.Problem]], ...] = (
    ("shipments on 60 yards", 10_000, partial(car_scheduling.railroad, 60)),
    ("forecasts on 60 yards", 10_000, partial(segment_pricing.railroad, 60)),
    ("trains on 50 yards", 200, partial(random_line, 50)),
    ("travellers on a shuttle", 10_000, _shuttle),
)


def measure(data: Path, quick: bool) -> Iterator[Figure]:
    for what, usual, generate in CASES:
        for size in (usual // 20,) if quick else (usual, 10 * usual):
            problem = generate(size)
            yield Figure(f"`{problem.kind}`, {size:,} {what}", _costs(problem, 4 if quick else 20))


def _costs(problem: railopt.Problem, limit: int) -> str:
    # A new folder each time: railopt reads a file before replacing it, which would be measured.
    with tempfile.TemporaryDirectory() as folder:
        file, plan, page = (Path(folder, name) for name in ("in.json", "plan.json", "plan.html"))
        railopt.save(problem, file)
        solved = run_compiled("solve", file, "--time-limit", limit, "-o", plan)
        checked = run_railopt("check", file, plan)
        reported = run_railopt("report", file, plan, "-o", page)
        solution = railopt.load(plan)
    return (
        f"solve {solved.cost} (gap {solution.gap:.2%} in {solution.seconds:.1f} s); "
        f"check {checked.cost}; report {reported.cost}"
    )
