"""The exact solvers' models as MPS and LP files, for any other solver to read."""

import importlib
import importlib.util
from pathlib import Path

from railopt import InputError, Problem, Solution
from railopt.plugin import Format, Result, hookimpl, replacing


def _write(subject: Problem | Result, path: Path, _: Path | None) -> None:
    from railopt_exact.model_text import lp_lines, mps_lines

    problem = subject.solved if isinstance(subject, Solution) else subject
    if not isinstance(problem, Problem):
        raise InputError(f"{path}: a model is made from a problem; convert the problem's file")
    package = f"railopt_exact.{problem.kind.replace('-', '_').replace('.', '_')}"
    if not importlib.util.find_spec(package):
        raise InputError(f"{path}: {problem.kind} problems have no linear model to write")
    try:
        model = importlib.import_module(f"{package}.model").whole_model(problem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    lines = mps_lines if path.name.lower().removesuffix(".gz").endswith(".mps") else lp_lines
    with replacing(path) as stream:
        stream.writelines(f"{line}\n".encode() for line in lines(model))


@hookimpl
def railopt_formats() -> list[Format]:
    summary = "a problem's exact model, in free MPS or CPLEX LP"
    return [Format(name="model", summary=summary, suffixes=(".mps", ".lp"), write=_write)]
