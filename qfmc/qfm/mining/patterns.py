"""From all that the levels found to the patterns that were asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.data import Database
from qfmc.ir.table import row_keys
from qfmc.qfm.mining import exact
from qfmc.qfm.mining.lattice import ABSENT, Lattice
from qfmc.qfm.mining.scope import Scope
from qfmc.qfm.mining.stage import Found


@dataclass(frozen=True, eq=False)
class Patterns:
    """Itemsets of one size with their exact figures, and which of them are in the result."""

    itemsets: Indices
    supports: NDArray[Any]
    """Whole numbers or, in uncertain data, expected supports."""
    utilities: Numbers | None
    chosen: Indices

    @property
    def values(self) -> NDArray[Any]:
        """What the threshold applies to: the utilities if they were mined, and otherwise the supports."""
        return self.supports if self.utilities is None else self.utilities

    def keeping(self, is_kept: Mask) -> "Patterns":
        """The same, with only those chosen that `is_kept` has among all the itemsets."""
        return replace(self, chosen=self.chosen[is_kept[self.chosen]])


def choose(scope: Scope, found: Sequence[Found], least: float, is_whole: bool) -> list[Patterns]:
    """The patterns of each size from 1 whose value is `least` or more.

    Unless the levels are whole, nothing is known of the last one's supersets.
    """
    wanted = scope.wanted
    added = [np.empty((1, 0), np.int32), *(level.itemsets for level in found)]  # first the fixed items alone
    levels = [_measured(scope, *each) for each in zip(added, [None, *found], strict=True)]
    levels = [
        level.keeping((level.values >= least) & (level.supports >= (wanted.min_support or 0)))
        for level in levels
    ]
    if wanted.closed or wanted.maximal:
        beaten = _beaten(levels, added, len(scope.given.names), wanted.closed, is_whole)
        levels = [level.keeping(~mask) for level, mask in zip(levels, beaten, strict=True)]
    # A smaller itemset was counted only in the transactions that are long enough, so its figures are dropped too.
    smallest = max(wanted.min_size, len(wanted.contains))
    nothing = np.empty(0, np.int64)
    below = [Patterns(np.empty((0, size), np.int32), nothing, None, nothing) for size in range(1, smallest)]
    levels = [*below, *levels[smallest - len(wanted.contains) :]][: wanted.max_size]
    if wanted.top is None:
        return levels
    kth = _kth(levels, wanted.top, least)
    return [level.keeping(level.values >= kth) for level in levels]


def kth_value(scope: Scope, found: Sequence[Found], least: float, is_whole: bool) -> float:
    """The value of the last of the `top` patterns, or `least` if there are fewer."""
    assert scope.wanted.top is not None
    return _kth(choose(scope, found, least, is_whole), scope.wanted.top, least)


def in_order(levels: Sequence[Patterns], order: str) -> tuple[Numbers, Indices]:
    """The size and the row of each chosen itemset: by `size`, or from the greatest `support` or `utility` down."""
    sizes = np.repeat(np.arange(1, len(levels) + 1), [len(level.chosen) for level in levels])
    rows = np.concatenate([level.chosen for level in levels])
    if order == "size":
        return sizes, rows
    figures = [(level.supports if order == "support" else level.values)[level.chosen] for level in levels]
    places = np.argsort(-np.concatenate(figures), kind="stable")
    return sizes[places], rows[places]


def with_subsets(database: Database, levels: Sequence[Patterns]) -> list[Patterns]:
    """The chosen itemsets and all their subsets, which is what rules are made of.

    A search for large itemsets, or for those with some item, passes over most of these. So they are counted here.
    """
    whole: list[Patterns] = []
    for size, level in reversed(list(enumerate(levels, 1))):
        above = [
            np.delete(each.itemsets, dropped, axis=1) for each in whole[-1:] for dropped in range(size + 1)
        ]
        rows = np.vstack([level.itemsets[level.chosen], *above]).astype(
            ">i4"
        )  # bytes then sort as numbers do
        _, firsts, places = np.unique(row_keys(rows), return_index=True, return_inverse=True)
        itemsets = rows[firsts].astype(np.int32)
        supports = (
            exact.expected_supports(database, itemsets, database.total_weight)
            if database.is_uncertain
            else exact.supports(database, itemsets)
        )
        whole.append(Patterns(itemsets, supports, None, places[: len(level.chosen)]))
    return whole[::-1]


def _measured(scope: Scope, added: Indices, level: Found | None) -> Patterns:
    """The itemsets that `added` stand for, all chosen. What their `level` does not know of them is counted."""
    itemsets, every = scope.whole(added), np.arange(len(added))
    if not itemsets.shape[1]:  # the empty set, which is never in a result
        return Patterns(itemsets, np.zeros(1, np.int64), None, every)
    if scope.wanted.min_utility is not None:
        return Patterns(itemsets, *exact.supports_and_utilities(scope.narrowed, itemsets), every)
    if level is not None:
        return Patterns(itemsets, level.bounds, None, every)
    if scope.given.is_uncertain:
        return Patterns(itemsets, scope.expected_supports(itemsets), None, every)
    return Patterns(itemsets, exact.supports(scope.narrowed, itemsets), None, every)


def _kth(levels: Sequence[Patterns], rank: int, otherwise: float) -> float:
    values = np.concatenate([level.values[level.chosen] for level in levels])
    return np.partition(values, -rank)[-rank].item() if len(values) >= rank else otherwise


def _beaten(
    levels: Sequence[Patterns], added: Sequence[Indices], items: int, closed: bool, is_whole: bool
) -> list[Mask]:
    """For each level, the itemsets that may have a superset of equal support or, if not `closed`, a chosen one.

    `added` has their items but for those that they all share, from no item up.
    """
    lattice = Lattice(added[1:], items)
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
        itemsets, supports = added[size][rivals], above.supports[rivals]
        for dropped in range(size):
            subsets = lattice.find(np.delete(itemsets, dropped, axis=1))
            is_found = subsets != ABSENT
            subsets = subsets[is_found]
            beaten[size - 1][
                subsets[below.supports[subsets] == supports[is_found]] if closed else subsets
            ] = True
    return beaten
