"""Quantum itemset listing (QIL): find every marked candidate from measurement outcomes alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from math import asin, ceil, pi, sqrt
from typing import Protocol

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.qfm.accounting import Calls
from qfmc.qfm.ending import ending
from qfmc.qfm.pruning import median_angle

BOUNDARIES = ("doubling", "counting")
"""The ways to learn how many rounds to run: grow them until shots hit, or count the marked first."""

LOST = -1
"""In place of the index of a shot that a device did not return. It is neither a hit nor a miss."""

_COUNTING_SHOTS = 3
"""The fewest whose median outvotes one stray shot. A poor count costs calls, never an itemset."""
_LARGEST_BATCH = 1 << 18
"""Bounds the memory of one batch of shots."""
_AIM = 0.4
"""The share of hits that the reach settles at; a reach that is long enough gives about one half."""
_GAIN = 0.35
"""A lone miss lengthens the reach by 2 to this power, about 1.27: under the 4/3 of Boyer et al."""
_SUITED = 0.41
"""A reach m hits as often as `_AIM` says when this many times N / m^2 of the N states are marked."""
_FULL_REACH = 0.45
"""Times sqrt(N), the reach that suits two marked states. From there on, the fixed list does better."""
_FIRST_ENDING = 0.38
"""Times sqrt(N), the rounds that the fixed list is started from, which suit one to three marked states."""
_SHOTS_PER_MARKED = 0.5
"""The size of a batch, for each marked state that its reach suits. A tenth of its hits are then repeats."""
_SHOTS_PER_HIT = 6
"""A batch is also held to this many shots for each new hit of the one before, since the reach may be short."""
_SMALL_BATCH = 3
"""So many shots are allowed after no hit, and their misses double the reach."""
_LEFT_PER_SHOT = 4
"""A counted batch has one shot for this many candidates left, so that few shots meet the same one."""
_POOR_BATCH = 8
"""A counted batch is poor if no more than one shot in this many hits; with a true count, most do."""
_POOR_BATCHES = 3
"""After this many poor batches in a row, the count is no longer trusted."""


class Searcher(Protocol):
    """All that listing may know of a level's circuits: what they measure."""

    def search(self, rounds: Numbers) -> Indices:
        """One measured index for each entry of `rounds`, after that many rounds of amplification, or `LOST`."""

    def exclude(self, indices: Indices) -> None:
        """Stop marking `indices`, which have been found frequent."""

    def count(self, precision: int, shots: int) -> Numbers:
        """Measured values of the phase register of quantum counting."""

    def probe(self, indices: Indices) -> Mask:
        """The measured flag after one oracle call on each index."""


@dataclass
class Listing:
    """The frequent candidates found so far, and what finding them took."""

    candidates: int
    threshold: int
    check: Callable[[Indices], Numbers]
    """The exact support of measured candidates, from their parents."""
    calls: Calls = field(default_factory=Calls)
    found: int = 0

    def __post_init__(self) -> None:
        self.supports = np.full(self.candidates + 1, -1, np.int64)
        """-1 until a candidate is checked. The last entry stands for all padded indices."""
        self.supports[-1] = 0
        self.excluded: list[int] = []
        """The frequent indices that searches have found, in that order."""
        self.calls_by_exclusion: Counter[int] = Counter()
        """How many oracle calls were made while the first so many of them were excluded."""

    @property
    def frequent(self) -> Indices:
        """The indices that have been checked and found frequent."""
        return np.flatnonzero(self.supports >= self.threshold)

    def take(self, measured: Indices) -> tuple[Indices, int]:
        """Check what is new among `measured`. Returns the new frequent indices, and how many shots gave one."""
        new = measured[self.supports[np.minimum(measured, self.candidates)] < 0]
        new.sort()
        indices = np.concatenate([new[:1], new[1:][new[1:] != new[:-1]]])
        self.supports[indices] = supports = self.check(indices)
        frequent = indices[supports >= self.threshold]
        self.calls.classical_checks += len(indices)
        self.found += len(frequent)
        return frequent, int(np.count_nonzero(self.supports[new] >= self.threshold))


def list_by_search(
    listing: Listing,
    searcher: Searcher,
    states: int,
    failure: float,
    boundary: str,
    random: np.random.Generator,
) -> None:
    """List by amplitude amplification, missing a frequent candidate with chance at most `failure`.

    Shots come in batches that share an exclusion set, as tasks on a device do. Their rounds are drawn below a
    reach that follows the hits, and at full reach they come from `ending`. The search stops only when all of
    that list has missed since the last hit. Each hit lowers the number left, so the list is tried at most once
    for each such number, and `ending` bounds the sum of those risks.
    """
    calls, full = listing.calls, _FULL_REACH * sqrt(states)
    reach, new, since_hit = 1.0, 0, 0
    if boundary == "counting":
        _list_as_counted(listing, searcher, states)
        reach = max(reach, full)
    while calls.classical_checks < listing.candidates:
        first = boundary == "doubling" and not listing.found
        if reach >= full:
            new, spent, missed = _try_to_end(listing, searcher, states, failure)
            since_hit += missed
            if not new:
                break
            reach = max(1.0, full / sqrt(new))
        else:
            suited = _SHOTS_PER_MARKED * _SUITED * states / reach**2
            size = max(1, int(min(suited, _SMALL_BATCH + _SHOTS_PER_HIT * new, _LARGEST_BATCH)))
            rounds = random.integers(0, ceil(reach), size)
            new, hits, came = _shoot(listing, searcher, rounds)
            spent, shots = int(rounds[came].sum()), int(came.sum())
            shortfall = 1 - hits / shots / _AIM if shots else 0
            reach = max(1.0, reach * 2 ** (min(1, _GAIN * shots) * max(-1, shortfall)))
        if new:
            if first:
                calls.estimation += since_hit
            else:
                calls.listing += since_hit
            calls.listing += spent
            since_hit = 0
        else:
            since_hit += spent
    calls.termination += since_hit


def list_in_turn(listing: Listing, searcher: Searcher) -> None:
    """List without amplification: one oracle call on each candidate."""
    every = np.arange(listing.candidates)
    listing.take(every[searcher.probe(every)])
    listing.calls.listing = listing.calls.shots = listing.candidates


def _shoot(listing: Listing, searcher: Searcher, rounds: Numbers) -> tuple[int, int, Mask]:
    """How many candidates were new and frequent, how many shots gave one, and which shots came back."""
    measured = searcher.search(rounds)
    came = measured != LOST
    new, hits = listing.take(measured[came])
    listing.calls.shots += int(came.sum())
    listing.calls_by_exclusion[len(listing.excluded)] += int(rounds[came].sum())
    if hits:
        searcher.exclude(new)
        listing.excluded += new.tolist()
    return len(new), hits, came


def _try_to_end(listing: Listing, searcher: Searcher, states: int, failure: float) -> tuple[int, int, int]:
    """Run the fixed list up to a hit. Returns the new candidates, and the calls that did and did not find them.

    Its order is free, so it starts with the shots that suit a few marked states. Each batch takes about the
    calls of all before it.
    """
    pending, missed = np.array(ending(states, failure)), 0
    pending = np.roll(pending, -int(np.searchsorted(pending, _FIRST_ENDING * sqrt(states))))
    while len(pending) and listing.calls.classical_checks < listing.candidates:
        size = max(1, int(np.searchsorted(np.cumsum(pending), missed, side="right")))
        rounds, pending = pending[:size], pending[size:]
        new, _, came = _shoot(listing, searcher, rounds)
        if new:
            return new, int(rounds[came].sum()), missed
        missed += int(rounds[came].sum())
        pending = np.append(pending, rounds[~came])
    return 0, 0, missed


def _best_rounds(marked: int, states: int) -> int:
    return int(pi / (4 * asin(sqrt(marked / states))))


def _list_as_counted(listing: Listing, searcher: Searcher, states: int) -> None:
    """Estimate how many are marked, and list with the best number of rounds while the estimate holds."""
    precision = (states.bit_length() + 3) // 2
    angle = median_angle(searcher.count(precision, _COUNTING_SHOTS), precision)
    listing.calls.estimation += _COUNTING_SHOTS * ((1 << precision) - 1)
    listing.calls.shots += _COUNTING_SHOTS
    expected, empty = min(listing.candidates, round(states * float(np.sin(angle)) ** 2)), 0
    while empty < _POOR_BATCHES and (left := expected - listing.found) > 0:
        rounds = np.full(min(_LARGEST_BATCH, max(1, left // _LEFT_PER_SHOT)), _best_rounds(left, states))
        listing.calls.listing += int(rounds.sum())
        empty = 0 if _shoot(listing, searcher, rounds)[1] > len(rounds) // _POOR_BATCH else empty + 1
