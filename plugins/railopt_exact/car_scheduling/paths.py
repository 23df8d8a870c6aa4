"""Car scheduling by paths: the linear program by column generation, then whole cars."""

from typing import Any

from railopt.kinds.car_scheduling import CarSchedulingProblem
from railopt.plugin import Outcome, Run
from railopt.toolkit import freight
from railopt_exact.car_scheduling.whole_cars import close_gap
from railopt_exact.freight.pool import Pool
from railopt_exact.freight.relaxation import Infeasible, relax
from railopt_exact.freight.standing import Standing


def solve(problem: CarSchedulingProblem, run: Run[Any]) -> Outcome:
    railroad = freight.lay_out(problem)
    standing, pool = Standing(railroad, run), Pool(railroad)
    try:
        relax(standing, pool)
        close_gap(standing, pool)
    except Infeasible as proof:
        return Outcome(infeasible=str(proof))
    return standing.outcome()
