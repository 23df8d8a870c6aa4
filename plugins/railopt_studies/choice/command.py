"""The choose command, its input's kind, and its example."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

import railopt
import railopt_studies
from railopt.plugin import (
    Example,
    Kind,
    Result,
    add_pairs,
    add_problem_arguments,
    limits_from,
    output_path,
    problem_from,
)
from railopt_studies.choice.flaws import flaws
from railopt_studies.choice.model import ChoiceProblem
from railopt_studies.study import add_executor_arguments, executor_from, study_command


def _configure(parser: ArgumentParser) -> None:
    add_problem_arguments(parser)
    add = parser.add_argument
    add("--samples", type=int, default=20, metavar="N", help="populations to draw (default: 20)")
    add("--solver", metavar="NAME", help="default: the best timetable solver")
    add_pairs(parser, "--option", "an option of the solver")
    add("--time-limit", type=float, metavar="S", help="seconds for each timetable")
    add("--gap", type=float, default=0.0, metavar="G", help="stop each run this near its bound")
    add("--seed", type=int, default=0, metavar="N", help="of populations and solver (default: 0)")
    add("--threads", type=int, default=1, metavar="N", help="for each run (default: 1)")
    purpose = "write the input with its markets updated from the observed travellers"
    add("--save-problem", type=output_path, metavar="FILE", help=purpose)
    add_executor_arguments(parser)


def _choose(args: Namespace) -> Result:
    # Counted among the outputs, so that it too may not overwrite the input.
    outputs = [*args.output, *filter(None, [args.save_problem])]
    found = railopt_studies.choose(
        problem_from(Namespace(**{**vars(args), "output": outputs})),
        samples=args.samples,
        solver=args.solver,
        options=dict(args.option),
        executor=executor_from(args),
        **limits_from(args),
    )
    if args.save_problem:
        railopt.save(found.problem, args.save_problem)
        logging.getLogger("railopt").info("Wrote %s", args.save_problem)
    return found


COMMAND = study_command(
    "choose",
    "Compare fleets for a passenger service under uncertain travellers.",
    _configure,
    _choose,
)
KIND = Kind.for_command(
    "choose",
    summary="Which fleet is best when the travellers are uncertain?",
    problem=ChoiceProblem,
    flaws=flaws,
)
EXAMPLE = Example(
    name="helicopter-fleets",
    kind=ChoiceProblem.kind,
    summary="Four fleets for Young's helicopter shuttle, for `railopt choose`",
    source=Path(__file__).with_name("helicopter-fleets.json"),
)
