"""Samples of the data for `--fit`, each with a threshold at which a search of it shows something.

A sample is the most frequent items in a seeded draw of transactions. Choosing it reads each item's own support and
each transaction's number of items, and never evaluates a candidate. Its threshold comes from simulated counting runs
that pass on only a number of rounds, as `--iterations auto` does.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache
from math import inf

import numpy as np

from qfmc.data import Database
from qfmc.qfm.compilation import rounds, source_program
from qfmc.qfm.compilation.options import CompileOptions, Items
from qfmc.qfm.decoding.kept import Kept, Whole


@dataclass(frozen=True, eq=False)
class Sample:
    """What was kept, as a record and as data, and the options that compile its search."""

    kept: Kept
    database: Database
    options: CompileOptions
    remarks: tuple[str, ...]
    """Sentences for the user on how it was drawn and how its threshold came about."""


class Pool:
    """The `count` most frequent items of `whole`, and the transactions from which their samples are drawn.

    Those are the transactions that hold as many of the items as a candidate has. No other adds to a candidate's
    support, so none is wasted, and a share of the pool stands for the same support as in the whole data.
    """

    def __init__(self, whole: Database, stated: Whole, count: int, options: CompileOptions) -> None:
        self._whole, self._stated, self._options = whole, stated, options
        self._level = options.level or 2
        self._quiet = replace(options, progress=None)  # or each threshold would report its lower levels
        self.items = np.argsort(-whole.supports(), kind="stable")[:count]
        held = np.bincount(
            np.concatenate([whole.holders(item) for item in self.items]), None, whole.transactions
        )
        weights = np.ones(whole.transactions, np.int64) if whole.weights is None else whole.weights
        self._members = np.flatnonzero((held >= self._level) & (weights > 0))
        self._weights = weights[self._members]

    def __len__(self) -> int:
        return len(self._members)

    def sample(self, size: int) -> Sample | None:
        """`size` draws, or None if at no threshold a search of them would mark some candidates and few enough."""
        kept = self._draw(size)
        database = kept.of(self._whole)
        in_proportion = -(-self._stated.threshold * database.total_weight // int(self._weights.sum()))
        threshold = self._nearest_useful(database, in_proportion)
        if threshold is None:
            return None
        options = replace(self._options, min_support=threshold, exclude=self._excluded(database, threshold))
        return Sample(kept, database, options, self._remarks(size, threshold, in_proportion))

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

    def _nearest_useful(self, database: Database, wanted: int) -> int | None:
        """The threshold nearest to `wanted` at which rounds of amplification are worth their gates.

        A higher threshold marks fewer candidates and so takes more rounds, which makes this a bisection.
        """

        @cache
        def needed(threshold: int) -> float:
            try:
                level = source_program.level_of(database, threshold, self._level, self._quiet)
            except source_program.NoCandidates:
                return inf
            excluded = source_program.indices_among(database, level, self._options.exclude)
            count = source_program.count_frequent(level, sorted(excluded), self._options.seed)
            return rounds.worthwhile(count, 1 << level.index_width)

        thresholds = range(1, database.total_weight + 1)
        if needed(wanted) == 0:
            wanted = 1 + bisect_left(thresholds, True, lo=wanted, key=lambda each: needed(each) > 0)
        elif needed(wanted) == inf:
            wanted = bisect_left(
                thresholds, True, hi=min(wanted, len(thresholds)), key=lambda each: needed(each) == inf
            )
        return wanted if wanted >= 1 and 0 < needed(wanted) < inf else None

    def _excluded(self, database: Database, threshold: int) -> tuple[Items, ...]:
        """Those itemsets of `--exclude` that are still candidates in the sample."""
        if not self._options.exclude:
            return ()
        level = source_program.level_of(database, threshold, self._level, self._quiet)
        return tuple(source_program.indices_among(database, level, self._options.exclude).values())

    def _remarks(self, size: int, threshold: int, in_proportion: int) -> tuple[str, ...]:
        pool = f"the {len(self):,} transactions that hold {self._level} or more of those items"
        if size >= len(self):
            drawn = f"the sample is all {pool.removeprefix('the ')}"
        else:
            by = "" if self._whole.weights is None else " in proportion to their weight,"
            drawn = f"the sample was drawn with seed {self._options.seed}{by} from {pool}"
        stated = f"the threshold in the sample is {threshold:,}"
        whole = f"the whole data's {self._stated.threshold:,}"
        if threshold == in_proportion:
            return drawn, f"{stated}, in proportion to {whole}"
        if threshold > in_proportion:
            effect = "marks too many candidates to amplify; so the search finds only the most frequent"
        else:
            effect = "marks no candidate; so what the search finds may well be rare"
        return drawn, f"{stated}, since {in_proportion:,}, in proportion to {whole}, {effect}"
