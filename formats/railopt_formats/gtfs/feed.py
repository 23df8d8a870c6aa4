"""A feed's files as rows.

The largest has millions of rows, so they stream past without their line numbers. The line of a
bad value is looked up only when there is one to report.
"""

import csv
import io
import logging
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from railopt import InputError
from railopt.plugin import suggest
from railopt_formats.archives import unpacking
from railopt_formats.gtfs.files import MOST_BYTES, MOST_STREAMED_BYTES, Member
from railopt_formats.messages import MOST_ERRORS, refuse
from railopt_formats.spellings import fold
from railopt_formats.text import decode_stream

log = logging.getLogger("railopt")

T = TypeVar("T")

#: Of one file, not counting the stop times of trips that do not run on the chosen days.
MOST_ROWS = 20_000_000
_LONGEST_LINE = 1 << 20
_MOST_TITLE_LINES = 20


@dataclass(frozen=True)
class Header:
    #: The number of its line, from 1.
    line: int
    separator: str
    names: list[str]

    def index(self, name: str) -> int | None:
        folded = [fold(cell) for cell in self.names]
        return folded.index(fold(name)) if fold(name) in folded else None


@dataclass(frozen=True)
class Feed:
    path: Path
    members: dict[str, Member]
    encoding: str | None = None

    def table(self, file: str, needed: str, optional: str = "") -> list[tuple[str, ...]]:
        """The trimmed cells of some columns. A file or an optional column may be absent."""
        rows = self.rows(file, needed.split(), optional.split())
        return list(filter(any, (tuple(map(str.strip, row)) for row in rows)))

    def rows(
        self,
        file: str,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        wanted: Container[str] | None = None,
    ) -> Iterator[tuple[str, ...]]:
        """As `table`, untrimmed and streamed. Rows whose first needed cell is not `wanted` may be
        left out."""
        return chain.from_iterable(self._batches(file, needed, optional, wanted))

    def convert(
        self, file: str, columns: str, texts: Iterable[str], read: Callable[[str], T]
    ) -> dict[str, T]:
        """What `read` makes of each distinct text of some columns. It raises ValueError."""
        values, faults = {}, {}
        for text in dict.fromkeys(texts):
            try:
                values[text] = read(text.strip())
            except ValueError as error:
                faults[text.strip()] = str(error)
        self.refuse(file, columns, faults)
        return values

    def refuse(self, file: str, columns: str, faults: dict[str, str]) -> None:
        """Raise an error, if there are faults, with the line where each one's text first stands."""
        if not faults:
            return
        left, errors = dict(islice(faults.items(), MOST_ERRORS + 1)), []
        header, blocks = self._open(file, columns.split())
        indices = {name: at for name in columns.split() if (at := header.index(name)) is not None}
        reader = _parse(blocks, header)
        for row in filter(any, reader):
            for name, index in indices.items():
                if message := left.pop("".join(row[index : index + 1]).strip(), None):
                    errors.append(f"line {header.line + reader.line_num}, {name}: {message}")
            if not left:
                break
        refuse(f"{self.path}: {file}, {error}" for error in (*errors, *left.values()))

    def warn(self, message: str) -> None:
        log.warning("%s: %s", self.path, message)

    def _batches(
        self,
        file: str,
        needed: Sequence[str],
        optional: Sequence[str],
        wanted: Container[str] | None,
    ) -> Iterator[Iterable[tuple[str, ...]]]:
        if file not in self.members:
            return
        header, blocks = self._open(file, needed)
        if not header.names:
            return
        refuse(
            f"{self.path}: {file}, line {header.line}: the header has no column {name!r}"
            + suggest(name, filter(None, header.names))
            for name in needed
            if header.index(name) is None
        )
        indices = [header.index(name) for name in (*needed, *optional)]
        # A column that the file lacks reads an empty cell, put at the end of each row.
        pick: Any = itemgetter(*(-1 if index is None else index for index in indices))
        padding = [""] * len(header.names)
        if wanted is not None:
            blocks = _sifted(blocks, header.separator, indices[0] or 0, wanted)
        reader, count = _parse(blocks, header), 0
        try:
            while rows := list(islice(reader, 500)):
                count += len(rows)
                if count > MOST_ROWS:
                    raise InputError(f"{self.path}: {file} has over {MOST_ROWS:,} rows, the limit")
                if None in indices or min(map(len, rows)) < len(padding):
                    rows = [row + padding for row in rows if row]
                yield map(pick, rows)
        except csv.Error as error:
            raise InputError(f"{self.path}: {file}: a quote is not closed ({error})") from None
        if reader.line_num > count:
            self.warn(
                f"{file}: a quoted value spans lines; if a quote is not closed, rows are lost"
            )

    def _open(self, file: str, names: Sequence[str]) -> tuple[Header, Iterator[str]]:
        """A file's header, and what follows it."""
        blocks = self._blocks(file)
        first = next(blocks, "")
        header = find_header(first.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES], names)
        return header, chain(first.split("\n", header.line)[header.line :], blocks)

    def _blocks(self, file: str) -> Iterator[str]:
        """A file's text in pieces of whole lines, each of which ends with a line feed."""
        member, source = self.members[file], f"{self.path}: {file}"
        limit = MOST_STREAMED_BYTES if file == "stop_times.txt" else MOST_BYTES
        if member.size > limit:
            raise InputError(f"{source} is larger than the limit of {limit >> 20:,} MB, unpacked")
        line_ends, rest = io.IncrementalNewlineDecoder(None, translate=True), ""
        with unpacking(source), member.open() as stream:
            for piece in decode_stream(stream, source, self.encoding):
                text = rest + line_ends.decode(piece)
                end = text.rfind("\n") + 1
                block, rest = text[:end], text[end:]
                if len(rest) > _LONGEST_LINE:
                    raise InputError(f"{source} has a line of over {_LONGEST_LINE:,} characters")
                if block:
                    yield block
        yield rest + "\n"


def find_header(lines: Sequence[str], names: Sequence[str]) -> Header:
    """The line, and the separator, with most of some names. GTFS itself allows no choice."""
    folded = set(map(fold, names))
    best, most = Header(1, ",", []), -1
    for number, line in enumerate(lines, 1):
        for separator in ",;\t" if line.strip(",;\t \r\n") else ():
            cells = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True))
            if (found := len(folded & set(map(fold, cells)))) > most:
                best, most = Header(number, separator, [cell.strip() for cell in cells]), found
        if most == len(folded):
            break
    return best


def _parse(blocks: Iterable[str], header: Header) -> Any:
    lines = chain.from_iterable(block.split("\n")[:-1] for block in blocks)
    return csv.reader(lines, delimiter=header.separator, skipinitialspace=True)


def _sifted(
    blocks: Iterable[str], separator: str, index: int, wanted: Container[str]
) -> Iterator[str]:
    """Less the runs of lines that share an unwanted id, which is far cheaper than parsing them."""
    cell = rf"[^{separator}\n]*+"
    ahead = f"{cell}{separator}" * index
    run = re.compile(
        rf"^({ahead}({cell}){separator}.*+\n(?:{ahead}\2{separator}.*+\n)*+)|^(.*+\n)", re.M
    )
    for block in blocks:
        if '"' in block:  # a separator or a line end may then be part of a value
            yield block
        else:
            runs = run.findall(block)
            yield "".join(
                [odd or lines for lines, key, odd in runs if odd or key.strip() in wanted]
            )
