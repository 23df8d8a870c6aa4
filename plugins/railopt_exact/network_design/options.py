"""What ``--option`` can set."""

from typing import Literal

from railopt.plugin import column, record


@record
class Options:
    # CP-SAT is left out: it has no fractions, and passengers may split.
    backend: Literal["scip", "highs"] = column(
        "The integer solver inside OR-Tools.", default="scip"
    )
    pool_plans: int = column(
        "On a larger problem, the heuristic plans whose routes make up the pool.",
        default=4,
        minimum=1,
        maximum=1000,
    )
