"""The progress of a split level: how far it has come, and how long the rest is likely to take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from time import monotonic
from warnings import warn

from qfmc.backends.resources import duration_text
from qfmc.errors import QfmcWarning
from qfmc.qfm.arguments import Progress

_SETTLING_SECONDS = 10
"""No forecast is made before this, since the first parts also pay for loading and compiling kernels."""
_LINE_SECONDS = 60
"""Between forecasts: a log of a long run then has a line a minute."""
_LONG_SECONDS = 1800
"""A level with this much left is worth a warning, while there is still time to choose another threshold."""
_BAR = 10
"""The characters of the bar. With more, a line would not fit 80 columns."""


@dataclass(frozen=True)
class LevelProgress:
    """The state of a level after one of its parts."""

    size: int
    done: int
    parts: int
    share: float
    """Of the level's expected work."""
    seconds: float
    """Since the level began."""

    @property
    def seconds_left(self) -> float:
        """An estimate, if the pace holds."""
        return self.seconds * (1 - self.share) / self.share

    def __str__(self) -> str:
        bar = "#" * int(_BAR * self.share)
        return (
            f"level {self.size}: [{bar:.<{_BAR}}] {self.done:,} of {self.parts:,} parts, "
            f"about {duration_text(self.seconds_left)} left"
        )


class Pace:
    """Tells of a level's progress: `watch` after every part, `say` now and then, and a warning if it is slow."""

    def __init__(
        self,
        size: int,
        works: Sequence[float],
        say: Progress | None,
        watch: Callable[[LevelProgress], None] | None,
        clock: Callable[[], float] = monotonic,
    ) -> None:
        self._size, self._totals, self._say, self._watch = size, list(accumulate(works)), say, watch
        self._clock, self._start = clock, clock()
        self._done, self._next_line, self._has_warned = 0, float(_SETTLING_SECONDS), False

    def advance(self) -> None:
        """Note that the next part is done."""
        self._done += 1
        share = self._totals[self._done - 1] / self._totals[-1]
        now = LevelProgress(self._size, self._done, len(self._totals), share, self._clock() - self._start)
        if self._watch is not None:
            self._watch(now)
        if now.seconds < self._next_line or now.done == now.parts:
            return
        self._next_line = now.seconds + _LINE_SECONDS
        if self._say is not None:
            self._say(str(now))
        if now.seconds_left >= _LONG_SECONDS and not self._has_warned:
            self._has_warned = True
            warn(
                f"level {now.size} will take about {duration_text(now.seconds_left)} more; to finish sooner, raise "
                "the threshold, use --engine blocks or a --scheduler, or sample with --transaction-ratio",
                QfmcWarning,
                stacklevel=2,
            )
