"""What the readers say in common."""

import logging
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from railopt import InputError
from railopt.plugin import columns, kinds, suggest

log = logging.getLogger("railopt")

MOST_ERRORS = 20

_WORDS = re.compile(r"[^\W_]+")


def refuse(errors: Iterable[str]) -> None:
    """Raise one error that lists the first of these, if there are any."""
    lines = list(islice(errors, MOST_ERRORS + 1))
    if len(lines) > MOST_ERRORS:
        lines[-1] = f"... and more; these are the first {MOST_ERRORS}"
    if lines:
        raise InputError("\n".join(lines))


def some(names: Collection[object], most: int = 3) -> str:
    """``a, b, c and 12 more``."""
    shown = ", ".join(f"{name!s:.60}" for name in islice(names, most))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def title_of(path: Path) -> str:
    """The name of a problem whose file does not state one."""
    name = os.path.basename(os.path.abspath(path)).removesuffix(".gz")
    return Path(name).stem.encode(errors="replace").decode()


def rename_or(name: str, spare: Iterable[str], cure: str) -> str:
    """The end of a message that a column or sheet is missing: which to rename, or else `cure`."""
    spare = list(spare)
    alike = [each for each in spare if is_akin(name, each)]
    hint = f"; did you mean {alike[0]!r:.60}?" if len(alike) == 1 else suggest(name, alike or spare)
    return f"{hint} Then rename it" if hint.endswith("?") else cure


def is_akin(name: str, heading: str) -> bool:
    """Whether a word of a heading may stand for a name: ``Trip ID``, ``Arrival time``, ``Dep``."""
    return name.isalpha() and any(
        word == name or (len(word) > 2 and name.startswith(word[:5]))
        for word in _WORDS.findall(heading[:200].casefold())
    )


def warn_of_lookalikes(document: Any, source: str) -> None:
    """Warn of ids that differ only in case or spacing, where no table has to list them.

    Anywhere else such a slip is an unknown id, which validation refuses. The document has not
    been validated yet, so it may hold anything.
    """
    kind = kinds().get(str(document.get("kind"))) if isinstance(document, Mapping) else None
    spellings: dict[tuple[str, str], list[str]] = defaultdict(list)
    for table, ids in _open_ids(kind.problem, document).items() if kind else ():
        for name in ids:
            likeness = "".join(unicodedata.normalize("NFKC", name).casefold().split())
            spellings[table, likeness].append(name)
    alike = ((table, names) for (table, _), names in spellings.items() if len(names) > 1)
    for table, names in islice(alike, MOST_ERRORS):
        log.warning(
            "%s: %s differ only in case or spacing, but count as separate %s; "
            "if they are one, spell them alike",
            *(source, " and ".join(map(repr, names[:4])), table.replace("_", " ")),
        )


def _open_ids(problem: type, document: Mapping[str, Any]) -> dict[str, dict[str, None]]:
    """For each table that need not list its ids, those in use, in order of appearance."""
    tables = [table for table in columns(problem) if table.type == "table"]
    fields = [(table.name, field) for table in tables for field in columns(table.row)]
    found: dict[str, dict[str, None]] = {f.ref: {} for _, f in fields if f.open_ref}
    for table, field in fields:
        ids, rows = found.get(table if field.key else field.ref), document.get(table)
        if ids is not None and isinstance(rows, list):
            cells = [row.get(field.name) for row in rows if isinstance(row, dict)]
            if field.is_list:
                cells = [item for cell in cells if isinstance(cell, list) for item in cell]
            ids.update({cell: None for cell in cells if isinstance(cell, str)})
    return found
