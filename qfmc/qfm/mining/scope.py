"""The part of the data that a question leaves to search, weighted so that an oracle can search it.

An oracle adds a whole weight for each transaction that holds a candidate, and compares the sum with a threshold. That
is a support. A utility or an expected support is no such sum, so the levels search by a *bound* that is one and is
never less, and each candidate that is measured and passes is then checked exactly.

| Value | A transaction weighs | Why that is a bound |
| --- | --- | --- |
| Utility | The utilities of its items, without the losses | No part of it is worth more |
| Expected support of k items | The product of its k greatest probabilities | No k of its items are likelier |
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor, log2

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.data import Database
from qfmc.data.database.min_support import expected_support_unit
from qfmc.data.names import counted
from qfmc.qfm.arguments import weighing_utility
from qfmc.qfm.mining.exact import expected_supports
from qfmc.qfm.mining.question import Wanted
from qfmc.qfm.mining.stage import Found

_HEAVIEST = 32
"""Chances are scaled so that the greatest weighs up to this much. Rounding up then adds at most a sixteenth of it to
any other. Each further bit would make the bound a little tighter, and add half a column for each transaction."""
_LEAST_CHANCE = 2.0**-60
"""Chances are scaled as if the greatest were at least this, since a level may have none above 0."""


@dataclass(frozen=True, eq=False)
class Scope:
    """The levels find the items to add to `wanted.contains`, among the transactions where they can matter."""

    given: Database
    wanted: Wanted

    @cached_property
    def narrowed(self) -> Database:
        """The transactions that can hold a wanted itemset. Such an itemset has the same figures here as in all."""
        given, wanted = self.given, self.wanted
        if not wanted.contains and wanted.min_size == 1:
            return given
        kept = np.flatnonzero(
            np.bincount(given.entries().transactions, minlength=given.transactions) >= wanted.min_size
        )
        for item in wanted.contains:
            kept = np.intersect1d(kept, given.holders(item), assume_unique=True)
        return given.of_transactions(kept)

    @cached_property
    def searched(self) -> Database:
        """`narrowed`, without the items that every itemset has anyway, and weighted by utility if that is mined."""
        database = self.narrowed
        if self.wanted.min_utility is not None:
            database = weighing_utility(database)
        if self.wanted.contains:
            database = database.of_items(np.delete(np.arange(len(database.names)), self.wanted.contains))
        return database

    @property
    def description(self) -> str:
        """Which transactions are searched, where those are not all."""
        wanted, names = self.wanted, ", ".join(self.given.names[item] for item in self.wanted.contains)
        needs = [names] if names else []
        if wanted.min_size > len(wanted.contains):
            needs.append(f"{wanted.min_size} or more items")
        text = (
            f"searching the {counted(self.narrowed.transactions, 'transaction')} with {' and '.join(needs)}"
        )
        return f"{text}; level k adds k items" if names else text

    def bounded(self, size: int, items: Indices, least: float) -> tuple[Database, int]:
        """The data and the threshold of an oracle that marks every `size` of `items` whose value reaches `least`."""
        database = self.searched
        if not database.is_uncertain:
            return database, int(least)
        chances = _best_chances(database.of_items(items), size)
        every = np.arange(database.transactions)
        for item in self.wanted.contains:
            chances *= self.narrowed.probabilities(np.full(len(every), item), every)
        scale = 2.0 ** floor(log2(_HEAVIEST / chances.max(initial=_LEAST_CHANCE)))
        weights: Numbers = np.ceil(chances * scale).astype(np.int64)
        if database.weights is not None:
            weights *= database.weights
        # An expected support is rounded, so the threshold also lets through what would be rounded up to `least`.
        least -= expected_support_unit(self.given.total_weight) / 2
        return replace(database, weights=weights), max(1, ceil(least * scale))

    def checked(self, level: Found, least: float) -> Found:
        """What is left of a `level` that passed its bound, to be the parents of the next.

        An expected support never grows as items are added, so it can replace the bound. A utility can grow.
        """
        if not self.given.is_uncertain:
            return level
        return replace(level, expected=self.expected_supports(self.whole(level.itemsets))).reaching(least)

    def expected_supports(self, itemsets: Indices) -> Reals:
        """Those of `itemsets` that have the items of `contains`."""
        return expected_supports(self.narrowed, itemsets, self.given.total_weight)

    def whole(self, added: Indices) -> Indices:
        """The itemsets that a level's rows stand for: with the items of `contains`, in ascending order."""
        if not self.wanted.contains:
            return added
        fixed = np.tile(np.array(self.wanted.contains, added.dtype), (len(added), 1))
        return np.sort(np.hstack([fixed, added]), axis=1)


def _best_chances(database: Database, size: int) -> Reals:
    """For each transaction, the product of its `size` greatest probabilities, or 0 if it has fewer items."""
    _, transactions, chances = database.entries()
    lengths = np.bincount(transactions, minlength=database.transactions)
    descending, firsts = chances[np.lexsort((-chances, transactions))], np.cumsum(lengths) - lengths
    products, is_long = np.zeros(len(lengths)), lengths >= size
    products[is_long] = np.prod(descending[firsts[is_long, None] + np.arange(size)], axis=1)
    return products
