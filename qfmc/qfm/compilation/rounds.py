"""How many rounds of amplification a search gets, and what a fixed number risks."""

from dataclasses import dataclass
from math import asin, floor, inf, pi, sin, sqrt

import numpy as np

from qfmc.data.names import counted
from qfmc.qfm.listing import Searcher
from qfmc.qfm.pruning import median_angle
from qfmc.sim.sampling import success_chance

AUTO = "auto"
"""The value of `--iterations` that lets a counting run choose."""
_EXTRA_PRECISION = 5
"""Phase qubits beyond half the index's: a step is then at most a tenth of one marked index's angle."""
_SHOTS = 31
"""Their median is more than a step off with a chance below 1 in 1,000 (see `pruning.shots_for`)."""
_WORTHWHILE_SHARE = 1 / 4
"""With this share of the indices marked, one round is sure to find one. With a half marked, it gains nothing."""
_ROUNDING = 1e-9
"""Chances this close are equal, as they are with half of the indices marked, whatever the rounds."""


@dataclass(frozen=True)
class Count:
    """A run of quantum counting, and what its measured outcomes suggest."""

    precision: int
    shots: int
    estimated_frequent: int


def count_marked(searcher: Searcher, width: int) -> Count:
    """Estimate how many of the 2^`width` indices are marked, from measured phases alone."""
    precision = (width + 1) // 2 + _EXTRA_PRECISION
    angle = float(median_angle(searcher.count(precision, _SHOTS), precision))
    return Count(precision, _SHOTS, round((1 << width) * sin(angle) ** 2))


def best_rounds(marked: int, states: int) -> int:
    """The rounds at the first peak of the chance to measure a marked index; the fewer of two that tie."""
    if not 0 < 2 * marked < states:
        return 0
    below = floor(pi / (4 * asin(sqrt(marked / states))) - 1 / 2)
    gain = success_chance(marked, states, below + 1) - success_chance(marked, states, below)
    return below + int(gain > _ROUNDING)


def worthwhile(count: Count, states: int) -> float:
    """The best rounds by `count`: 0 if too many indices are marked to gain much, and infinite if none is."""
    if not count.estimated_frequent:
        return inf
    is_few = count.estimated_frequent <= _WORTHWHILE_SHARE * states
    return best_rounds(count.estimated_frequent, states) if is_few else 0


def caution(rounds: int, candidates: int, states: int) -> str | None:
    """What to say if `rounds` rounds do worse than none for some number of frequent candidates.

    It follows from the sizes alone, and says nothing of this data.
    """
    shares = np.arange(candidates + 1) / states
    worse = np.sin((2 * rounds + 1) * np.arcsin(np.sqrt(shares))) ** 2 < shares - _ROUNDING
    if not worse.any():
        return None
    least = int(worse.argmax())
    many = "all" if least == candidates else f"{least:,} or more"
    return (
        f"with {counted(rounds, 'round')}, the search can do worse than a blind guess if {many} of the "
        f"candidates are frequent; --iterations {AUTO} chooses the rounds"
    )
