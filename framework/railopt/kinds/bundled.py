"""The example files that ship beside a built-in kind's model."""

import inspect
from pathlib import Path
from typing import Any

from railopt import Problem
from railopt.plugin import Example


def bundled(problem: type[Problem], name: str, summary: str, **facts: Any) -> Example:
    """The example in ``examples/NAME.json``. `facts` are more of its fields, such as `optimum`."""
    source = Path(inspect.getfile(problem)).with_name("examples") / f"{name}.json"
    return Example(name=name, kind=problem.kind, summary=summary, source=source, **facts)
