"""A first run compiles its kernels: it says so, the limit waits, and a read-only install works."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PAUSE = 0.5

PROGRAM = f"""
import json, logging, time

from numba.extending import overload

import railopt
from railopt.plugin import Outcome, Solver
from railopt.toolkit.compiled import kernel


def spacing(train):
    raise NotImplementedError


@overload(spacing)
def _(train):
    time.sleep({PAUSE})  # compiling takes at least this long on any machine
    return lambda train: 0.5 * train


@kernel
def referred_hours(train):
    return spacing(train)


def solve(problem, run):
    began = time.monotonic() - run.elapsed
    trains = [dict(id=t.id, referred_hours=referred_hours(k)) for k, t in enumerate(problem.trains)]
    waited = time.monotonic() - run.elapsed - began
    return Outcome(plan=dict(trains=trains), details=dict(waited=waited))


logging.basicConfig(level=logging.INFO)
solver = Solver(name="spaced", kind="line-timing", solve=solve)
print(json.dumps(railopt.solve(railopt.example("interior"), solver).to_dict()))
"""


@pytest.fixture
def install(tmp_path):
    """A folder with a solver, where no cache can be made."""
    (tmp_path / "spaced.py").write_text(PROGRAM)
    # Permissions do not bind root, but a file in a folder's place does.
    (tmp_path / "__pycache__").touch()
    return tmp_path


def solve(install, home):
    """Whether a new process said that it was compiling, and how long its limit waited."""
    env = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    done = subprocess.run(
        [sys.executable, install / "spaced.py"], env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    solution = json.loads(done.stdout)
    assert solution["status"] == "feasible"
    return "Compiling" in done.stderr, solution["details"]["waited"]


def test_a_read_only_install_compiles_once_into_the_users_cache(install):
    home = install / "home"
    announced, waited = solve(install, home)
    assert announced
    assert waited >= PAUSE
    assert list(home.rglob("*referred_hours*"))
    announced, _ = solve(install, home)
    assert not announced


def test_kernels_work_with_nowhere_to_cache_them(install):
    home = install / "home"
    home.touch()
    announced, _ = solve(install, home)
    assert announced
