"""Look up many itemsets at once among those that were found."""

from collections.abc import Sequence

import numpy as np

from qfmc.arrays import Indices, Numbers

ABSENT = -1
"""The position of an itemset that was not found, as can happen under noise."""


class Lattice:
    """A prefix tree over the itemsets of each size, whose rows hold ascending numbers of `items` items."""

    def __init__(self, levels: Sequence[Indices], items: int) -> None:
        self._items = items
        self._keys: list[Numbers] = []
        self._positions: list[Indices] = []
        for itemsets in levels:
            keys = self._key(self.find(itemsets[:, :-1]), itemsets[:, -1])
            order = np.argsort(keys, kind="stable")
            self._keys.append(np.append(keys[order], np.iinfo(np.int64).max))
            self._positions.append(np.append(order, ABSENT))

    def find(self, itemsets: Indices) -> Indices:
        """The position of each itemset among those of its size, or `ABSENT`."""
        found: Indices = np.zeros(len(itemsets), np.int64)
        for keys, positions, items in zip(self._keys, self._positions, itemsets.T, strict=False):
            wanted = self._key(found, items)
            places = np.searchsorted(keys, wanted)
            found = np.where((keys[places] == wanted) & (found != ABSENT), positions[places], ABSENT)
        return found

    def _key(self, prefixes: Indices, last_items: Indices) -> Numbers:
        return prefixes * self._items + last_items
