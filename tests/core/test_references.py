"""The core checks the ids in a plan of any kind, so no kind's rules meet a strange one."""

import copy
from pathlib import Path
from typing import ClassVar

import pytest

import railopt
from railopt.plugin import Kind, column, columns, kinds, record

STORED = sorted((Path(__file__).parents[1] / "promises/version-1").glob("*.solution.json"))


def marked_cells(solution):
    """Each field of the plan that is a key or a reference, in a table that has rows."""
    plan = solution.to_dict()["plan"]
    for table in columns(kinds()[solution.kind].plan):
        for field in columns(table.row) if plan.get(table.name) else ():
            if field.key or field.ref:
                yield copy.deepcopy(plan), table.name, field


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_strange_or_repeated_id_is_named_with_its_place(path):
    problem = railopt.load(str(path).replace(".solution", ".problem"))
    cases = list(marked_cells(railopt.load(path)))
    assert cases
    for plan, table, field in cases:
        rows = plan[table]
        if field.key:
            rows.append(rows[0])
        else:
            rows[-1][field.name] = ["stranger"] if field.is_list else "stranger"
        (violation,) = railopt.check(problem, plan).violations
        assert violation.rule == ("duplicate_id" if field.key else "unknown_id")
        assert violation.message.startswith(f"{table}, row {len(rows)}, {field.name}: ")


def test_a_kind_whose_reference_leads_nowhere_is_refused_at_once():
    @record
    class Pick:
        wagon: str = column(ref="wagon")

    @record
    class Picks(railopt.Problem):
        kind: ClassVar[str] = "picks"
        picks: tuple[Pick, ...] = column()

    with pytest.raises(TypeError, match=r"picks\.wagon refers to 'wagon'"):
        Kind(summary="", problem=Picks, plan=Picks, violations=print, score=print)
