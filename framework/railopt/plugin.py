"""What plugin authors import, beside the names in `railopt` itself. See docs/plugins.md."""

from railopt.core.arguments import (
    add_limit_arguments,
    add_outputs,
    add_pairs,
    add_problem_arguments,
    key_value,
    limits_from,
    output_path,
    problem_from,
    solution_from,
    write_outputs,
)
from railopt.core.disk import read_bytes, replacing
from railopt.core.errors import Flaw, Place, suggest
from railopt.core.extensions import Chart, Command, Format, Reading
from railopt.core.hooks import hookimpl
from railopt.core.kind import Example, Kind, Score, Violation
from railopt.core.limits import available_cores, check_limits
from railopt.core.numbers import (
    close,
    counted,
    format_clock,
    format_number,
    parse_clock,
    round_up,
    slack,
)
from railopt.core.records import Clock, Column, column, columns, record
from railopt.core.registry import charts, examples, kinds, solvers, using
from railopt.core.results import Reply, Result
from railopt.core.run import Run
from railopt.core.selection import Declined, choose_solver, find_solver, solver_options
from railopt.core.solver import Outcome, Solver
from railopt.core.tables import cell_text
from railopt.core.worker import Worker

__all__ = [
    "Chart",
    "Clock",
    "Column",
    "Command",
    "Declined",
    "Example",
    "Flaw",
    "Format",
    "Kind",
    "Outcome",
    "Place",
    "Reading",
    "Reply",
    "Result",
    "Run",
    "Score",
    "Solver",
    "Violation",
    "Worker",
    "add_limit_arguments",
    "add_outputs",
    "add_pairs",
    "add_problem_arguments",
    "available_cores",
    "cell_text",
    "charts",
    "check_limits",
    "choose_solver",
    "close",
    "column",
    "columns",
    "counted",
    "examples",
    "find_solver",
    "format_clock",
    "format_number",
    "hookimpl",
    "key_value",
    "kinds",
    "limits_from",
    "output_path",
    "parse_clock",
    "problem_from",
    "read_bytes",
    "record",
    "replacing",
    "round_up",
    "slack",
    "solution_from",
    "solver_options",
    "solvers",
    "suggest",
    "using",
    "write_outputs",
]
