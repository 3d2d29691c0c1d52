"""From all that the levels found to the patterns that were asked for: closed, maximal or of high utility."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.data import Database
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.mining.lattice import ABSENT, Lattice
from qfmc.qfm.mining.stage import Found

_ONES_AT_ONCE = 1 << 22
"""Utilities are summed over about this many occurrences of itemsets at a time, which bounds their memory."""


@dataclass(frozen=True)
class Wanted:
    """Which of the itemsets that the levels find make the result. By default, all."""

    closed: bool = False
    maximal: bool = False
    max_size: int | None = None
    min_utility: int | None = None
    min_support: int | None = None
    """Only beside `min_utility`. Otherwise it is the threshold of the levels themselves."""

    @property
    def kind(self) -> str:
        """Such as `frequent` or `closed high-utility`."""
        base = "frequent" if self.min_utility is None else "high-utility"
        if self.maximal:
            base = f"maximal {base}"
        return f"closed {base}" if self.closed else base


@dataclass(frozen=True, eq=False)
class Patterns:
    """All that was found of one size, with exact figures, and which of it is in the result."""

    itemsets: Indices
    supports: Numbers
    utilities: Numbers | None
    chosen: Indices


def choose(database: Database, found: Sequence[Found], wanted: Wanted, is_whole: bool) -> list[Patterns]:
    """The patterns of each size. Unless the levels are whole, nothing is known of the last one's supersets."""
    levels = [
        Patterns(level.itemsets, level.supports, None, np.arange(len(level.itemsets))) for level in found
    ]
    if wanted.min_utility is not None:
        encoding = Encoding.of(database, found[0].itemsets[:, 0])
        for size, level in enumerate(levels):
            supports, utilities = _check(database, encoding, level.itemsets)
            passes = (utilities >= wanted.min_utility) & (supports >= (wanted.min_support or 0))
            levels[size] = Patterns(level.itemsets, supports, utilities, np.flatnonzero(passes))
    if wanted.closed or wanted.maximal:
        beaten = _beaten(levels, len(database.names), wanted.closed, is_whole)
        levels = [
            replace(level, chosen=level.chosen[~mask[level.chosen]])
            for level, mask in zip(levels, beaten, strict=True)
        ]
    return levels[: wanted.max_size]


def _check(database: Database, encoding: Encoding, itemsets: Indices) -> tuple[Numbers, Numbers]:
    """The exact support and utility of each itemset, from the transactions that hold it."""
    figures = np.zeros((2, len(itemsets)), np.int64)
    counts = np.bitwise_count(encoding.table.words).sum(axis=1, dtype=np.int64)
    most_ones = np.cumsum(counts[np.searchsorted(encoding.items, itemsets)].min(axis=1))
    for rows in np.split(np.arange(len(itemsets)), np.flatnonzero(np.diff(most_ones // _ONES_AT_ONCE)) + 1):
        starts, transactions = encoding.ones(itemsets[rows])
        owners, weights = (
            np.repeat(np.arange(len(rows)), np.diff(starts)),
            encoding.column_weights[transactions],
        )
        utilities = sum(database.utilities(items[owners], transactions) for items in itemsets[rows].T)
        for figure, amounts in zip(figures, (weights, weights * utilities), strict=True):
            figure[rows] = np.bincount(owners, amounts, len(rows))
    return figures[0], figures[1]


def _beaten(levels: Sequence[Patterns], items: int, closed: bool, is_whole: bool) -> list[Mask]:
    """For each size, the itemsets that may have a superset of equal support or, if not `closed`, a chosen one."""
    lattice = Lattice([level.itemsets for level in levels], items)
    beaten = [np.zeros(len(level.itemsets), bool) for level in levels]
    beaten[-1][:] = not is_whole
    for size in range(len(levels) - 1, 0, -1):
        above, below = levels[size], levels[size - 1]
        # A subset of a high-utility itemset need not be one, so being beaten is passed down as well.
        rivals = (
            np.arange(len(above.itemsets))
            if closed
            else np.union1d(above.chosen, np.flatnonzero(beaten[size]))
        )
        itemsets, supports = above.itemsets[rivals], above.supports[rivals]
        for dropped in range(size + 1):
            subsets = lattice.find(np.delete(itemsets, dropped, axis=1))
            is_found = subsets != ABSENT
            subsets = subsets[is_found]
            beaten[size - 1][
                subsets[below.supports[subsets] == supports[is_found]] if closed else subsets
            ] = True
    return beaten
