"""The commands frontier, loads and locomotives, and the input of loads."""

import logging
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import railopt
import railopt_studies
from railopt.plugin import (
    Example,
    Kind,
    Result,
    add_limit_arguments,
    add_pairs,
    add_problem_arguments,
    limits_from,
    output_path,
    problem_from,
)
from railopt_studies.fleet.derived import DerivedFleet
from railopt_studies.fleet.example import corridor_patronage
from railopt_studies.fleet.patronage import PatronageProblem, flaws
from railopt_studies.study import folder_path, save_all, study_command


def _configure_solving(parser: ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument("--solver", metavar="NAME", help="default: the best fleet solver")
    add_limit_arguments(parser)
    add_pairs(parser, "--option", "an option of the solver")


def _solving_from(args: Namespace) -> dict[str, Any]:
    return {"solver": args.solver, "options": dict(args.option), **limits_from(args)}


def _configure_frontier(parser: ArgumentParser) -> None:
    _configure_solving(parser)
    add = parser.add_argument
    add("--measures", default="cars,distance", metavar="A,B", help="two of cars, distance, turns")
    add("--plans", type=folder_path, metavar="FOLDER", help="write each corner's solution here")


def _frontier(args: Namespace) -> Result:
    measures = [name.strip() for name in args.measures.split(",")]
    found = railopt_studies.frontier(problem_from(args), measures, **_solving_from(args))
    if args.plans:
        save_all({f"corner-{n}": plan for n, plan in enumerate(found.corners, start=1)}, args.plans)
    return found


def _configure_deriving(parser: ArgumentParser) -> None:
    _configure_solving(parser)
    for what in ("problem", "solution"):
        purpose = f"write the derived fleet {what}"
        parser.add_argument(f"--save-{what}", type=output_path, metavar="FILE", help=purpose)


def _derive(study: str, args: Namespace) -> Result:
    targets = [path for path in (args.save_problem, args.save_solution) if path]
    # Counted among the outputs, so that they too may not overwrite the input.
    problem = problem_from(Namespace(**{**vars(args), "output": [*args.output, *targets]}))
    found: DerivedFleet = getattr(railopt_studies, study)(problem, **_solving_from(args))
    for subject, path in ((found.problem, args.save_problem), (found.solution, args.save_solution)):
        if path:
            railopt.save(subject, path)
            logging.getLogger("railopt").info("Wrote %s", path)
    return found


COMMANDS = (
    study_command(
        "frontier",
        "Find every corner of a fleet's trade-off, such as cars against distance.",
        _configure_frontier,
        _frontier,
    ),
    study_command(
        "loads",
        "Turn patronage by pair of stations into train loads, and so a fleet problem.",
        _configure_deriving,
        partial(_derive, "loads"),
    ),
    study_command(
        "locomotives",
        "Derive the locomotive problem from a car problem, and solve it.",
        _configure_deriving,
        partial(_derive, "locomotives"),
    ),
)
PATRONAGE = Kind.for_command(
    "loads",
    summary="Who travels between which stations, and when?",
    problem=PatronageProblem,
    flaws=flaws,
)
PATRONAGE_EXAMPLE = Example(
    name="corridor-patronage",
    kind=PatronageProblem.kind,
    summary="A year's passengers between nine stations, for `railopt loads`",
    source=corridor_patronage,
)
