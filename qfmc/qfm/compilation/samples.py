"""Samples of the data for `--fit`, each with a threshold at which a search of it shows something.

The candidates are those that the whole data has among its most frequent items, and the oracle counts them in a seeded
draw of transactions. Drawing reads each item's own support and each transaction's number of items, and never evaluates
a candidate. The threshold comes from simulated counting runs that pass on only a number of rounds, as
`--iterations auto` does.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import inf

import numpy as np

from qfmc.arrays import Indices
from qfmc.data import Database
from qfmc.data.names import counted
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.compilation import rounds, source_program
from qfmc.qfm.compilation.options import CircuitOptions
from qfmc.qfm.compilation.source_program import Source
from qfmc.qfm.decoding.kept import Kept, Whole


@dataclass(frozen=True, eq=False)
class Sample:
    """What was kept, and the program that searches it."""

    kept: Kept
    source: Source
    remarks: tuple[str, ...]
    """Sentences for the user on how it was drawn and how its threshold came about."""


def most_frequent(database: Database, count: int) -> Indices:
    """The numbers of the `count` items with the greatest support, from the greatest down."""
    return np.argsort(-database.supports(), kind="stable")[:count]


class Pool:
    """The `count` most frequent items of `whole`, and the transactions from which their samples are drawn.

    A transaction with fewer of those items than a candidate has adds to no candidate's support, and one with all of
    them adds to every candidate's. Neither tells candidates apart, and they are most of sparse data and of dense data
    respectively. So the pool is the rest. It raises `NoCandidates` if the items make no candidate.
    """

    def __init__(self, whole: Database, stated: Whole, count: int, options: CircuitOptions) -> None:
        self._whole, self._stated, self._options = whole, stated, options
        self.items = most_frequent(whole, count)
        quiet = replace(options, progress=None)
        self._level = source_program.level_of(
            whole.of_items(self.items), stated.threshold, options.level or 2, quiet
        )
        self._excluded = source_program.indices_among(whole, self._level, options.exclude)

        entries = np.concatenate([whole.holders(item) for item in self.items])
        held = np.bincount(entries, minlength=whole.transactions)
        weights = np.ones(whole.transactions, np.int64) if whole.weights is None else whole.weights
        self._members = np.flatnonzero((self._level.size <= held) & (held < count) & (weights > 0))
        self._weights = weights[self._members]
        self._lacking = max(0, stated.threshold - int(weights[held == count].sum()))
        """The support that a candidate needs within the pool, to be frequent in the whole data."""

    def __len__(self) -> int:
        return len(self._members)

    def sample(self, size: int) -> Sample | None:
        """`size` draws, or None if at no threshold a search of them would mark some candidates and few enough."""
        kept = self._draw(size)
        database = kept.of(self._whole)
        encoding = Encoding.of(database, self._level.encoding.items)

        @cache
        def rounds_at(threshold: int) -> float:
            level = Level(encoding, self._level.parents, threshold)
            count = source_program.count_frequent(level, self._excluded, self._options.seed)
            return rounds.worthwhile(count, 1 << level.index_width)

        in_proportion = -(-self._lacking * database.total_weight // int(self._weights.sum()))
        threshold = _nearest_useful(rounds_at, in_proportion, database.total_weight)
        if threshold is None:
            return None
        level = Level(encoding, self._level.parents, threshold)
        source = source_program.of_level(database, level, self._excluded, self._options)
        return Sample(kept, source, (self._how_drawn(size), self._why(threshold, in_proportion)))

    def _draw(self, size: int) -> Kept:
        """The first `size` draws of one seeded sequence, so that a larger sample extends a smaller one.

        With weights, a transaction is drawn in proportion to its weight and counts once for each draw, which keeps
        the circuit's counter short however large the weights are.
        """
        random, whole = np.random.default_rng(self._options.seed), self._whole
        if size >= len(self):
            places, weights = np.arange(len(self)), self._weights
        elif whole.weights is None:
            places, weights = np.unique(random.permutation(len(self))[:size], return_counts=True)
        else:
            ends = np.cumsum(self._weights)
            drawn = np.searchsorted(ends, random.random(size) * ends[-1], side="right")
            places, weights = np.unique(drawn, return_counts=True)
        return Kept(
            items=tuple(whole.names[item] for item in self.items),
            transactions=tuple(self._members[places].tolist()),
            weights=None if whole.weights is None else tuple(weights.tolist()),
            whole=self._stated,
        )

    def _how_drawn(self, size: int) -> str:
        pool = f"the {counted(len(self), 'transaction')} with at least {self._level.size} of those items but not all"
        if size >= len(self):
            return f"the sample is {pool}"
        by = "" if self._whole.weights is None else " by weight"
        return f"the sample was drawn{by}, with seed {self._options.seed}, from {pool}"

    def _why(self, threshold: int, in_proportion: int) -> str:
        chosen = f"the threshold in the sample is {threshold:,}"
        given = f"the whole data's {self._stated.threshold:,}"
        if threshold == in_proportion:
            return f"{chosen}, which stands for {given}"
        if threshold > in_proportion:
            return f"{chosen}: stricter than {given}, which marks too many candidates to amplify"
        return f"{chosen}: laxer than {given}, which marks no candidate there; what is found may be rare"


def _nearest_useful(rounds_at: Callable[[int], float], wanted: int, most: int) -> int | None:
    """The threshold from 1 to `most` that is nearest to `wanted` and takes some rounds, but not infinitely many.

    A higher threshold marks fewer candidates and so takes more rounds, which allows a bisection.
    """
    thresholds = range(most + 1)
    chosen = min(max(wanted, 1), most)
    if rounds_at(chosen) == 0:
        chosen = bisect_left(thresholds, True, lo=chosen, key=lambda each: rounds_at(each) > 0)
    elif rounds_at(chosen) == inf:
        chosen = bisect_left(thresholds, True, lo=1, hi=chosen, key=lambda each: rounds_at(each) == inf) - 1
    return chosen if 1 <= chosen <= most and 0 < rounds_at(chosen) < inf else None
