"""The time limit of a proof, and its progress line."""

from collections.abc import Callable
from time import monotonic

_BETWEEN_LINES = 0.25
"""The seconds from one progress line to the next, which is about as fast as one can be read."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Clock:
    """Every loop of a proof calls `tick`, between steps of bounded work."""

    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None) -> None:
        self._seconds, self._progress = seconds, progress
        self._start = self._said = monotonic()

    @property
    def left(self) -> float:
        """The seconds until the limit."""
        return max(0.0, self._start + self._seconds - monotonic())

    def tick(self, stage: str, done: float = 0, total: int = 0) -> None:
        """Raise `OutOfTime` past the limit, and now and then say how far `stage` has come."""
        now = monotonic()
        if now - self._start >= self._seconds:
            raise OutOfTime
        if self._progress is not None and now - self._said >= _BETWEEN_LINES:
            self._said, share = now, f" {done / total:.0%}" if total else ""
            self._progress(f"proof: {stage}{share}, {now - self._start:.0f} of {self._seconds:g} s")
