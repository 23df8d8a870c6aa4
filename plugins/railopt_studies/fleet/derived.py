"""A fleet problem that a study has derived, with the workings and a solution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from railopt import Solution, Table
from railopt.kinds.fleet import FleetProblem
from railopt.plugin import Chart
from railopt_studies.study import Study


@dataclass(frozen=True, kw_only=True, repr=False)
class DerivedFleet(Study):
    """`problem` is an ordinary fleet problem: save it, sweep it, or draw its frontier."""

    study: str
    problem: FleetProblem
    solution: Solution
    #: How the problem came about, in words and in tables.
    account: str
    workings: Mapping[str, Table]
    pictures: tuple[Chart, ...] = ()

    @property
    def summary(self) -> str:
        return f"{self.account}\n{self.solution.summary}"

    @property
    def tables(self) -> Mapping[str, Table]:
        return self.workings

    @property
    def exit_status(self) -> int:
        return self.solution.exit_status

    def charts(self) -> Iterable[Chart]:
        return self.pictures

    def to_dict(self) -> dict[str, Any]:
        return {
            "study": self.study,
            **{name: table.records() for name, table in self.workings.items()},
            "problem": self.problem.to_dict(),
            "solution": self.solution.to_dict(),
        }
