"""Exact segment prices: the linear program over offers is the whole problem."""

from typing import Any

from railopt.kinds.segment_pricing import SegmentPricingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit import freight
from railopt.toolkit.compiled import stop_flag
from railopt_exact.freight.pool import Pool
from railopt_exact.freight.relaxation import Infeasible, relax
from railopt_exact.freight.standing import Standing


def solve(problem: SegmentPricingProblem, run: Run[Any]) -> Outcome:
    standing = Standing(freight.lay_out(problem, run.threads, stop_flag(run)), run)
    try:
        relax(standing, Pool(standing.railroad))
    except Infeasible as proof:
        return Outcome(infeasible=str(proof))
    return standing.outcome()
