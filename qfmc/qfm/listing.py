"""Quantum itemset listing (QIL): find every marked candidate from measurement outcomes alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import asin, ceil, log, pi, sqrt
from typing import Protocol

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.qfm.accounting import Calls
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
"""A batch with no hit lengthens the reach by 2 to this power, about 1.27: under the 4/3 of Boyer et al."""
_MOSTLY_DISTINCT = 0.8
"""While this share of hits is new, a larger batch wastes few shots on repeats."""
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

    @property
    def frequent(self) -> Indices:
        """The indices that have been checked and found frequent."""
        return np.flatnonzero(self.supports >= self.threshold)

    def take(self, measured: Indices) -> tuple[Indices, int]:
        """Check what is new among `measured`. Returns the new frequent indices, and how many shots gave one."""
        new = measured[self.supports[np.minimum(measured, self.candidates)] < 0]
        indices, shots = np.unique(new, return_counts=True)
        self.supports[indices] = self.check(indices)
        hits = self.supports[indices] >= self.threshold
        self.calls.classical_checks += len(indices)
        self.found += int(hits.sum())
        return indices[hits], int(shots[hits].sum())


def full_reach(states: int) -> int:
    """With rounds drawn evenly below this, a shot hits with chance 1/4 or more if anything is marked.

    It is the least m >= 1 / sin(2 theta) for every number of marked states (Boyer et al. 1998, lemma 2).
    """
    return ceil(states / (2 * sqrt(states - 1)))


def most_rounds(states: int, boundary: str) -> int:
    """The most rounds that `list_by_search` can ask for in one shot, whatever it measures."""
    return max(full_reach(states) - 1, _best_rounds(1, states) if boundary == "counting" else 0)


def patience(found: int, failure: float) -> int:
    """How many misses in a row at full reach end the level. Over all `found`, the risks sum to `failure`."""
    return ceil((log((found + 1) * (found + 2)) - log(failure)) / log(4 / 3))


def list_by_search(
    listing: Listing,
    searcher: Searcher,
    states: int,
    failure: float,
    boundary: str,
    random: np.random.Generator,
) -> None:
    """List by amplitude amplification, missing a frequent candidate with chance at most `failure`.

    Shots come in batches that share an exclusion set, as tasks on a device do.
    """
    calls, full = listing.calls, full_reach(states)
    reach, batch, misses, since_hit = 1.0, 1, 0, 0
    if boundary == "counting":
        _list_as_counted(listing, searcher, states)
        reach = float(full)
    while (
        calls.classical_checks < listing.candidates
        and (left := patience(listing.found, failure) - misses) > 0
    ):
        at_full = reach >= full
        rounds = random.integers(0, ceil(reach), min(batch, left) if at_full else batch)
        first = boundary == "doubling" and not listing.found
        new, hits, rounds = _shoot(listing, searcher, rounds)
        if not len(rounds):
            continue
        if hits:
            calls.estimation += since_hit * first
            calls.listing += since_hit * (not first) + int(rounds.sum())
            misses = since_hit = 0
        else:
            since_hit += int(rounds.sum())
            misses += len(rounds) * at_full
        rate = hits / len(rounds)
        reach = min(full, max(1.0, reach * 2 ** (_GAIN * (_AIM - rate) / _AIM)))
        # A batch may grow while its hits are mostly distinct, which shows that many are left.
        grow = (rate > _AIM / 2 and new > _MOSTLY_DISTINCT * hits) or (at_full and not hits)
        batch = min(_LARGEST_BATCH, 2 * len(rounds)) if grow else max(1, len(rounds) // 2) if hits else 1
    calls.termination += since_hit


def list_in_turn(listing: Listing, searcher: Searcher) -> None:
    """List without amplification: one oracle call on each candidate."""
    every = np.arange(listing.candidates)
    listing.take(every[searcher.probe(every)])
    listing.calls.listing = listing.calls.shots = listing.candidates


def _shoot(listing: Listing, searcher: Searcher, rounds: Numbers) -> tuple[int, int, Numbers]:
    """How many candidates were new and frequent, the shots that gave one, and the rounds of all that came."""
    measured = searcher.search(rounds)
    came = measured != LOST
    new, hits = listing.take(measured[came])
    listing.calls.shots += int(came.sum())
    if hits:
        searcher.exclude(new)
    return len(new), hits, rounds[came]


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
