"""Zip files, which both GTFS feeds and workbooks are."""

import contextlib
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from railopt import InputError
from railopt.plugin import read_bytes

# The last three are how zipfile reports a password, an unknown method and a garbled name.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OverflowError),
    *(RuntimeError, NotImplementedError, ValueError),
)


@contextlib.contextmanager
def unpacking(source: object) -> Iterator[None]:
    """Turn the many ways in which a damaged zip file fails into one error."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{source}: cannot be unpacked ({error!s:.200}); download or save it again"
        ) from error


def open_archive(path: Path) -> zipfile.ZipFile:
    with unpacking(path):
        gzipped = path.suffix.lower() == ".gz"
        return zipfile.ZipFile(io.BytesIO(read_bytes(path)) if gzipped else path)
