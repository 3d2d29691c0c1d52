"""One level of mining: the parents, and their prefix-sharing pairs numbered contiguously."""

from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers
from qfmc.ir import Table
from qfmc.ir.pairs import Pairs
from qfmc.qfm.circuits.encoding import Encoding

_WORDS_AT_ONCE = 1 << 16
"""Vectors are combined half a megabyte at a time, so that the temporaries stay in cache."""


class Level:
    """The candidates that are one item larger than the frequent `parents`, which come in sorted order.

    Parents that share a prefix with no other are left out, since they join in no candidate.
    """

    def __init__(self, encoding: Encoding, parents: Indices, threshold: int) -> None:
        self.encoding, self.threshold = encoding, threshold
        self.size = parents.shape[1] + 1
        new_prefix = np.ones(len(parents), bool)
        new_prefix[1:] = (parents[1:, :-1] != parents[:-1, :-1]).any(axis=1)
        sizes = np.diff(np.flatnonzero(new_prefix), append=len(parents))
        self.parents = parents[np.repeat(sizes > 1, sizes)]
        self.pairs = Pairs(sizes[sizes > 1])

    @property
    def vector_bytes(self) -> int:
        """The size of `table`, known before it is built."""
        return self.pairs.rows * self.encoding.table.words[:1].nbytes

    @cached_property
    def table(self) -> Table:
        """A row of zeros for the padded indices, then the parents' vectors."""
        words = np.zeros((self.pairs.rows, self.encoding.table.words.shape[1]), np.uint64)
        for chunk in self._chunks(len(self.parents)):
            words[1:][chunk] = self.encoding.vectors(self.parents[chunk])
        return Table(words, self.encoding.table.columns)

    def candidates(self, indices: Indices) -> Indices:
        """The items of the candidate at each index."""
        left, right = self.pairs.at(indices)
        return np.column_stack([self.parents[left - 1], self.parents[right - 1, -1]])

    def index_of(self, items: Indices) -> int | None:
        """The index of the candidate made of the sorted `items`, if there is one."""
        halves = items[:-1], np.delete(items, -2)
        left, right = (np.flatnonzero((self.parents == half).all(axis=1)) for half in halves)
        return self.pairs.index_of(int(left[0]) + 1, int(right[0]) + 1) if len(left) and len(right) else None

    def check(self, indices: Indices) -> Numbers:
        """The exact support of each candidate, from its two parents. The compile path never calls this."""
        supports = np.empty(len(indices), np.int64)
        left, right = self.pairs.at(indices)
        for chunk in self._chunks(len(indices)):
            both = self.table.words.take(left[chunk], axis=0) & self.table.words.take(right[chunk], axis=0)
            supports[chunk] = self.encoding.weighting.sums(both)
        return supports

    def _chunks(self, count: int) -> list[slice]:
        step = max(1, _WORDS_AT_ONCE // self.encoding.table.words.shape[1])
        return [slice(start, start + step) for start in range(0, count, step)]
