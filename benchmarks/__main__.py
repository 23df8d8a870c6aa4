"""Measure the targets, and rewrite their sections of docs/benchmarks.md."""

import argparse
import compileall
import importlib
import os
import re
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "benchmarks.md"
TOPICS = sorted(
    path.stem for path in HERE.glob("[a-z]*.py") if "\ndef measure(" in path.read_text()
)
VERDICTS = {True: "met", False: "**missed**", None: ""}


def section(topic: str, data: Path, quick: bool, long: bool) -> str:
    module = importlib.import_module(f"benchmarks.{topic}")
    began = time.perf_counter()
    rows = ["| What | Measured | Target | |", "|---|---|---|---|"]
    for figure in module.measure(data, quick):
        verdict = VERDICTS[None if figure.met is None else bool(figure.met)]
        rows.append(f"| {figure.what} | {figure.measured} | {figure.target} | {verdict} |")
        print(rows[-1], flush=True)
    minutes = max(1, round((time.perf_counter() - began) / 60))
    command = f"`python -m benchmarks {topic}{' --long' * long}` takes about {minutes} min."
    return "\n\n".join([heading(topic), module.__doc__.strip(), "\n".join(rows), command]) + "\n\n"


def heading(topic: str) -> str:
    return "## " + topic.replace("_", " ").capitalize().replace("Gtfs", "GTFS")


def rewrite(topic: str, text: str) -> None:
    introduction, *sections = re.split(r"(?m)^(?=## )", PAGE.read_text() + "\n")
    kept = [old for old in sections if not old.startswith(heading(topic) + "\n")]
    PAGE.write_text("".join([introduction, *sorted([*kept, text])]).rstrip() + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"of {', '.join(TOPICS)}")
    parser.add_argument("--quick", action="store_true", help="a smoke test; writes nothing")
    parser.add_argument("--long", action="store_true", help="add the runs of ten minutes each")
    args = parser.parse_args()
    if unknown := set(args.topics) - set(TOPICS):
        parser.error(f"no topic {unknown.pop()!r}; choose from {', '.join(TOPICS)}")
    if not (data := os.environ.get("RAILOPT_DATA")):
        sys.exit("set RAILOPT_DATA to the folder of reference cases and public data")
    if args.long:
        os.environ["RAILOPT_BENCHMARK_LONG"] = "1"
    for folder in ("framework", "formats", "plugins", "conformance"):
        compileall.compile_dir(HERE.parent / folder, quiet=1)  # as pip does on installing
    for topic in args.topics or TOPICS:
        text = section(topic, Path(data).resolve(), args.quick, args.long)
        if not args.quick:
            rewrite(topic, text)


if __name__ == "__main__":
    main()
