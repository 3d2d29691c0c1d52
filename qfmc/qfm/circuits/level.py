"""One level of mining: the parents, and their prefix-sharing pairs numbered contiguously."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers, Words
from qfmc.ir import Bits, Builder, Table
from qfmc.ir.pairs import Pairs, index_width
from qfmc.passes.blocks.panels import LEAST_ROWS, panel_bounds
from qfmc.qfm.circuits import dense
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.packing import packed
from qfmc.sim.tallies import SparseRows

_WORDS_AT_ONCE = 1 << 16
"""Vectors are combined half a megabyte at a time, so that the temporaries stay in cache."""


class Part(ABC):
    """The `count` candidates that one oracle decides, each a pair of `parents`. Most levels are one part.

    A part that `packs` holds its parents' vectors in the few columns that `packing` leaves. One of a level that
    `is_large` is worked on by kernels, and is not worth the slower passes to a simulator.
    """

    def __init__(
        self, encoding: Encoding, parents: Indices, threshold: int, count: int, packs: bool, is_large: bool
    ) -> None:
        self.encoding, self.parents, self.threshold, self.count = encoding, parents, threshold, count
        self.size, self.index_width = parents.shape[1] + 1, index_width(count)
        self.packs, self.is_large = packs and len(parents) >= LEAST_ROWS, is_large
        self._lefts = len(parents)
        """The left parent of every candidate is among this many first ones."""

    @abstractmethod
    def pair(self, indices: Indices) -> tuple[Indices, Indices]:
        """The positions in `parents` of each candidate's two."""

    @abstractmethod
    def select(self, builder: Builder, index: Bits) -> tuple[Bits, Bits]:
        """The addresses, in `tables`, of the two parents of candidate `index`. A padded index reads zeros."""

    @property
    @abstractmethod
    def tables(self) -> tuple[Table, Table]:
        """What the left parent is loaded from, and what the right one is."""

    @abstractmethod
    def _packed(self) -> tuple[Words, Numbers]:
        """The parents' vectors, packed, and the weights of their columns."""

    @property
    def weights(self) -> Numbers | None:
        """The weight of each column of `tables`, unless all are 1."""
        return self._columns[1]

    def candidates(self, indices: Indices) -> Indices:
        """The items of the candidate at each index."""
        left, right = self.pair(indices)
        return np.column_stack([self.parents[left], self.parents[right, -1]])

    def check(self, indices: Indices) -> Numbers:
        """The exact support of each candidate, from its two parents. The compile path never calls this."""
        left, right = self.pair(indices)
        if self.packs:
            return self._sparse_rows.shared(left, right)
        supports, vectors = np.empty(len(indices), np.int64), self._columns[0].words[1:]
        if self.is_large:
            return dense.shared(vectors, left, right, self.encoding.weighting)
        for chunk in _chunks(len(indices), vectors.shape[1]):
            both = vectors.take(left[chunk], axis=0) & vectors.take(right[chunk], axis=0)
            supports[chunk] = self.encoding.weighting.sums(both)
        return supports

    @cached_property
    def _columns(self) -> tuple[Table, Numbers | None]:
        """A row of zeros and then the parents' vectors, with the weights of their columns."""
        if self.packs:
            words, weights = self._packed()
            return Table(np.vstack([np.zeros_like(words[:1]), words]), len(weights)), weights
        words = np.empty((1 + len(self.parents), self.encoding.table.words.shape[1]), np.uint64)
        words[0] = 0
        if self.is_large:
            dense.and_rows(self.encoding.table.words, self.encoding.row_of[self.parents], words[1:])
        else:
            for chunk in _chunks(len(self.parents), words.shape[1]):
                words[1:][chunk] = self.encoding.vectors(self.parents[chunk])
        return Table(words, self.encoding.table.columns), self.encoding.weights

    @cached_property
    def _sparse_rows(self) -> SparseRows:
        table, weights = self._columns
        assert weights is not None
        return SparseRows(table.words[1:][: self._lefts], table.words[1:], weights)


class Level(Part):
    """The candidates that are one item larger than the frequent `parents`, which come in sorted order.

    Parents that share a prefix with no other are left out, since they join in no candidate. With `sizes`, the
    parents are paired within runs of those lengths, which is how a split level gives a part some of its classes.
    """

    def __init__(
        self,
        encoding: Encoding,
        parents: Indices,
        threshold: int,
        sizes: Numbers | None = None,
        packs: bool = False,
        is_large: bool = False,
    ) -> None:
        sizes = class_sizes(parents) if sizes is None else sizes
        self.pairs = Pairs(sizes[sizes > 1])
        super().__init__(
            encoding, parents[np.repeat(sizes > 1, sizes)], threshold, self.pairs.count, packs, is_large
        )

    @property
    def vector_bytes(self) -> int:
        """The size of `table` unless it is packed, known before it is built."""
        return self.pairs.rows * self.encoding.table.words[:1].nbytes

    @property
    def table(self) -> Table:
        """A row of zeros for the padded indices, then the parents' vectors."""
        return self._columns[0]

    @property
    def tables(self) -> tuple[Table, Table]:
        """Both parents come from `table`."""
        return self.table, self.table

    def pair(self, indices: Indices) -> tuple[Indices, Indices]:
        """The positions in `parents` of each candidate's two."""
        left, right = self.pairs.at(indices)
        return left - 1, right - 1

    def select(self, builder: Builder, index: Bits) -> tuple[Bits, Bits]:
        """Decode the index into its two rows."""
        return builder.decode(index, self.pairs.sizes.tolist())

    def index_of(self, items: Indices) -> int | None:
        """The index of the candidate made of the sorted `items`, if there is one."""
        halves = items[:-1], np.delete(items, -2)
        left, right = (np.flatnonzero((self.parents == half).all(axis=1)) for half in halves)
        return self.pairs.index_of(int(left[0]) + 1, int(right[0]) + 1) if len(left) and len(right) else None

    def _packed(self) -> tuple[Words, Numbers]:
        bounds = panel_bounds(self.pairs.sizes.tolist()) - 1
        return packed(self.encoding.ones(self.parents), self.encoding.column_weights, bounds)


class Strip(Part):
    """Each of the first 2^`left_width` parents paired with each of the others: a piece of one large class.

    The low bits of the index are the left parent and the high bits the right one, so nothing is decoded.
    """

    def __init__(
        self,
        encoding: Encoding,
        parents: Indices,
        threshold: int,
        left_width: int,
        packs: bool,
        is_large: bool,
    ) -> None:
        super().__init__(
            encoding, parents, threshold, (len(parents) - (1 << left_width)) << left_width, packs, is_large
        )
        self._left_width, self._lefts = left_width, 1 << left_width
        self.index_width = max(self.index_width, left_width + 1)

    @cached_property
    def tables(self) -> tuple[Table, Table]:
        """The left parents' vectors, and the right parents'."""
        table = self._columns[0]
        lefts, rights = np.split(table.words[1:], [self._lefts])
        return Table(lefts, table.columns), Table(rights, table.columns)

    def pair(self, indices: Indices) -> tuple[Indices, Indices]:
        """The positions in `parents` of each candidate's two."""
        return indices & self._lefts - 1, self._lefts + (indices >> self._left_width)

    def select(self, builder: Builder, index: Bits) -> tuple[Bits, Bits]:
        """The two ends of the index."""
        return index[: self._left_width], index[self._left_width :]

    def _packed(self) -> tuple[Words, Numbers]:
        # Only the transactions that hold some left parent can count.
        used = np.bitwise_or.reduce(self.encoding.vectors(self.parents[: self._lefts]), axis=0)
        ones, bounds = self.encoding.ones(self.parents, used), np.array([0, len(self.parents)])
        return packed(ones, self.encoding.column_weights, bounds, self._lefts)


def class_sizes(parents: Indices) -> Numbers:
    """The lengths of the runs of `parents` that share all but their last item."""
    new_prefix = np.ones(len(parents), bool)
    new_prefix[1:] = (parents[1:, :-1] != parents[:-1, :-1]).any(axis=1)
    return np.diff(np.flatnonzero(new_prefix), append=len(parents))


def _chunks(count: int, words: int) -> list[slice]:
    step = max(1, _WORDS_AT_ONCE // words)
    return [slice(start, start + step) for start in range(0, count, step)]
