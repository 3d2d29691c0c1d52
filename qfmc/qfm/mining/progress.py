"""The progress of a split level: how far it has come, and how long the rest is likely to take."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from time import monotonic
from warnings import warn

from qfmc.backends.resources import duration_text
from qfmc.errors import QfmcWarning
from qfmc.qfm.arguments import Progress
from qfmc.watching import bar

_SETTLING_SECONDS = 10
"""No line is said before this, since the first parts also pay for loading and compiling kernels."""
_LINE_SECONDS = 60
"""Between forecasts: a log of a long run then has a line a minute."""
_LONG_SECONDS = 1800
"""A level with this much left is worth a warning, while there is still time to choose another threshold."""


class Pace:
    """Forecasts the end of a level from the `works` of its parts. It says so now and then, and warns if it is far."""

    def __init__(
        self, size: int, works: Sequence[float], say: Progress | None, clock: Callable[[], float] = monotonic
    ) -> None:
        self._size, self._totals, self._say = size, list(accumulate(works)), say
        self._clock, self._start = clock, clock()
        self._done, self._next_line, self._has_warned = 0, float(_SETTLING_SECONDS), False
        self.label = f"level {size}"
        """For a progress bar: the level and, once a part is done, the forecast."""

    def advance(self) -> None:
        """Note that the next part is done."""
        self._done += 1
        share, seconds = self._totals[self._done - 1] / self._totals[-1], self._clock() - self._start
        left = seconds * (1 - share) / share
        forecast = f"{self._done:,} of {len(self._totals):,} parts, about {duration_text(left)} left"
        self.label = f"level {self._size}, {forecast}"
        if seconds < self._next_line or self._done == len(self._totals):
            return
        self._next_line = seconds + _LINE_SECONDS
        if self._say is not None:
            self._say(f"level {self._size}: {bar(share)} {forecast}")
        if left >= _LONG_SECONDS and not self._has_warned:
            self._has_warned = True
            warn(
                f"level {self._size} will take about {duration_text(left)} more; to finish sooner, raise "
                "the threshold, use --engine blocks or a --scheduler, or sample with --transaction-ratio",
                QfmcWarning,
                stacklevel=2,
            )
