"""How far a study has come, on standard error."""

import logging
import sys
import time

log = logging.getLogger("railopt")

_ERASE_LINE = "\r\x1b[K"
_QUIET_SECONDS = 2.0


class Meter:
    """A line that rewrites itself on a terminal, and elsewhere a log entry every few seconds.

    It shows only where the ``railopt`` logger takes notes (INFO), as on the command line.
    """

    def __init__(self, noun: str, total: int | None = None, done: int = 0) -> None:
        self._noun, self._total = noun, total
        self._done = self._done_before = done
        self._live = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
        self._began = self._logged = time.monotonic()

    def __enter__(self) -> "Meter":
        self.advance(0)
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._live:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
        elif failure is None:
            log.info("%s", self._line())

    def advance(self, steps: int = 1) -> None:
        self._done += steps
        if self._live:
            print(_ERASE_LINE + self._line(), end="", file=sys.stderr, flush=True)
        elif time.monotonic() > self._logged + _QUIET_SECONDS and self._done != self._total:
            self._logged = time.monotonic()
            log.info("%s", self._line())

    def _line(self) -> str:
        seconds, fresh = time.monotonic() - self._began, self._done - self._done_before
        whole = "" if self._total is None else f" of {self._total:,}"
        line = f"{self._noun.capitalize()}: {self._done:,}{whole} in {seconds:.0f} s"
        # The first steps include starting up, and would make a poor estimate.
        if self._total is not None and fresh > 1 + self._total // 20 and self._done < self._total:
            line += f", about {seconds / fresh * (self._total - self._done):.0f} s to go"
        return line
