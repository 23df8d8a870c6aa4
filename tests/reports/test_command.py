import gzip
import json

import pytest


@pytest.fixture
def stored(cli, tmp_path):
    path = tmp_path / "plan.json"
    assert cli("solve", "two-city", "--solver", "networkx", "-o", path).status == 0
    return path


def test_a_stored_plan_is_checked_and_drawn(cli, stored, tmp_path):
    done = cli("report", "two-city", stored, "-o", tmp_path / "page.html", "--json")
    assert done.status == 0
    assert done.json == {
        "written": str(tmp_path / "page.html"),
        "status": "optimal",
        "objective": 15,
        "bound": 15,
        "gap": 0,
    }
    page = (tmp_path / "page.html").read_text()
    for part in ("with 15 cars.</h1>", "Proven optimal", "0.00%", "Rotation chart", "Rotations"):
        assert part in page


def test_without_a_solution_it_solves(cli, tmp_path):
    done = cli("report", "two-city", "--solver", "networkx", "-o", tmp_path / "page.html.gz")
    assert done.status == 0
    assert "page.html.gz" in done.out
    assert b"Solver networkx" in gzip.decompress((tmp_path / "page.html.gz").read_bytes())


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda solution: solution["plan"]["connections"].pop(), "balance"),
        (lambda solution: solution.update(objective=14, bound=14), "objective"),
    ],
)
def test_a_false_solution_gets_no_page(cli, stored, tmp_path, spoil, rule):
    solution = json.loads(stored.read_text())
    spoil(solution)
    stored.write_text(json.dumps(solution))
    done = cli("report", "two-city", stored, "-o", tmp_path / "page.html")
    assert done.status == 1
    assert rule in done.out
    assert not (tmp_path / "page.html").exists()


def test_a_problem_without_a_plan_gets_its_diagnosis(cli, tmp_path):
    stored, page = tmp_path / "none.json", tmp_path / "page.html"
    found = cli("solve", "two-city-unbalanced", "--solver", "networkx", "-o", stored, "--json")
    assert cli("report", "two-city", stored, "-o", page).status == 2
    assert not page.exists()
    assert cli("report", "two-city-unbalanced", stored, "-o", page).status == 1
    assert "<h1>No plan exists.</h1>" in page.read_text()
    assert page.read_text().count(found.json["diagnosis"].split("'")[0].splitlines()[0]) == 1
    assert "<h2>Trips</h2>" in page.read_text()


def test_a_converted_solution_does_not_claim_to_be_checked(cli, stored, tmp_path):
    assert cli("convert", stored, tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert "Not checked" in page
    assert "was checked" not in page


@pytest.mark.parametrize(
    ("words", "cure"),
    [(("-o", "page.xlsx"), ".html"), (("-o", "page.html", "--time-limit", "5"), "leave it out")],
)
def test_misuse_is_explained(cli, stored, monkeypatch, words, cure):
    monkeypatch.chdir(stored.parent)
    done = cli("report", "two-city", stored, *words)
    assert done.status == 2
    assert cure in done.err
    assert list(stored.parent.iterdir()) == [stored]
