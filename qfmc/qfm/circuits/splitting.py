"""Split a level into parts that each fit in memory. Only the parents' items and own supports are read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.data import Database
from qfmc.ir.pairs import index_width
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level, Part, Strip, class_sizes
from qfmc.qfm.circuits.packing import SPARSE_SHARE

_MOST_SMALL_CELLS = 1 << 18
"""A smaller table is left as it is, so that mining runs the very oracle that `qfmc.compile` gives."""
_LEFTS = (128, 64, 32)
"""A strip has the most of these left parents that fit. More make each oracle wider, and fewer make more oracles."""
_STRIP_COLUMNS = 1 << 13
"""What they must fit, unless they are the fewest. A narrower oracle takes longer to set up than to run."""
_WHOLE_SPARSE_PAIRS = 1 << 14
"""A sparse class with more pairs is cut into strips, each of which needs only a few of the transactions."""
_MOST_SPARSE_PAIRS, _MOST_DENSE_PAIRS = 1 << 17, 1 << 18
"""The candidates of a part. Simulating one takes time in proportion to its candidates times its gates."""
_MOST_GATHERED_PAIRS = 1 << 14
"""The same where a large dense level gathers small classes, each of which brings gates of its own. With fewer,
setting up the oracles takes longer than running them."""
_MOST_SPARSE_CELLS, _MOST_DENSE_CELLS = 1 << 26, 1 << 28
"""The rows times the columns of a part's table. Lowering takes a few bytes for each."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A part before its vectors are built: runs of the split's parents, each from a start and of a size."""

    starts: Indices
    sizes: Numbers
    is_strip: bool
    """Whether the first run is paired with the second. Otherwise each run is paired within itself."""
    work: float
    """Its candidates times its expected columns, which is about in proportion to its time."""


@dataclass(frozen=True, eq=False)
class Split:
    """A level's parents, in the order that pairs them, and their pieces. Each candidate is in exactly one."""

    encoding: Encoding
    parents: Indices
    ones: Reals
    """About how many ones each parent's vector has."""
    threshold: int
    is_large: bool = False
    """Whether the level is mined for speed: the rarest items lead, and its oracles skip the slower passes."""
    packs: bool = False
    """Whether it is sparse as well, so that each part packs its vectors before it builds a table."""

    @staticmethod
    def of(
        database: Database,
        encoding: Encoding,
        parents: Indices,
        supports: Numbers,
        threshold: int,
        may_pack: bool,
    ) -> "Split":
        """Arrange `parents`, which come in sorted order with their `supports`."""
        columns, weights = encoding.table.columns, database.weights
        # A few huge weights must not mislead.
        typical = 1 if weights is None else np.median(weights[weights > 0])
        shares = np.minimum(1, supports / (typical * database.transactions))
        if not may_pack or len(parents) * columns <= _MOST_SMALL_CELLS:
            return Split(encoding, parents, shares * columns, threshold)
        # Any order of the items pairs up to all frequent itemsets. This one gives the fewest and rarest prefixes.
        rarity = encoding.items[np.argsort(database.supports()[encoding.items], kind="stable")]
        ranks = np.empty(len(database.names), np.int32)
        ranks[rarity] = np.arange(len(rarity))
        ranked = np.sort(ranks[parents], axis=1)
        order = _lexicographic(ranked)
        is_sparse = bool(shares.mean() < SPARSE_SHARE)
        return Split(encoding, rarity[ranked[order]], shares[order] * columns, threshold, True, is_sparse)

    @cached_property
    def candidates(self) -> int:
        """The pairs of parents that share a prefix."""
        return int(_pairs(self._sizes).sum())

    def pieces(self) -> list[Piece]:
        """Strips of the classes that are too large for one part, and then the rest, some classes at a time."""
        sizes = self._sizes
        starts = np.cumsum(sizes) - sizes
        is_cut = _pairs(sizes) > (_WHOLE_SPARSE_PAIRS if self.packs else _MOST_DENSE_PAIRS)
        is_cut |= (sizes > 2 * _LEFTS[-1]) & (sizes * self._columns(starts, sizes) > _MOST_DENSE_CELLS)
        pieces: list[Piece] = []
        runs = [(starts[~is_cut], sizes[~is_cut])]
        for start, stop in zip(starts[is_cut].tolist(), (starts + sizes)[is_cut].tolist(), strict=True):
            firsts = [start]
            while (end := firsts[-1] + self._lefts(firsts[-1], stop)) < stop:
                pieces += self._strips(firsts[-1], end, stop)
                firsts.append(end)
            # The pairs among each strip's lefts.
            runs.append((np.array(firsts), np.diff(firsts, append=stop)))
        starts, sizes = map(np.concatenate, zip(*runs, strict=True))
        return [*pieces, *self._classes(starts[sizes > 1], sizes[sizes > 1])]

    def part(self, piece: Piece) -> Part:
        """The candidates of `piece`, ready to compile."""
        offsets = np.repeat(piece.starts - (np.cumsum(piece.sizes) - piece.sizes), piece.sizes)
        parents = self.parents[offsets + np.arange(len(offsets))]
        if piece.is_strip:
            width = index_width(int(piece.sizes[0]))
            return Strip(self.encoding, parents, self.threshold, width, self.packs, self.is_large)
        return Level(self.encoding, parents, self.threshold, piece.sizes, self.packs, self.is_large)

    def joined(self, itemsets: Sequence[Indices], supports: Sequence[Numbers]) -> tuple[Indices, Numbers]:
        """The frequent candidates of each part and their supports, as one level in sorted order."""
        if len(itemsets) == 1 and not self.is_large:
            return itemsets[0], supports[0]
        rows = np.sort(np.concatenate(itemsets), axis=1)
        order = _lexicographic(rows)
        return rows[order], np.concatenate(supports)[order]

    @cached_property
    def _sizes(self) -> Numbers:
        return class_sizes(self.parents)

    @cached_property
    def _ones_before(self) -> Reals:
        return np.append(0, np.cumsum(self.ones))

    @property
    def _limits(self) -> tuple[int, int]:
        """The most candidates of a part, and the most cells."""
        return (
            (_MOST_SPARSE_PAIRS, _MOST_SPARSE_CELLS) if self.packs else (_MOST_DENSE_PAIRS, _MOST_DENSE_CELLS)
        )

    def _columns(self, starts: Indices, sizes: Numbers) -> Reals:
        """About the most columns that each run needs."""
        ones: Reals = self._ones_before[starts + sizes] - self._ones_before[starts]
        columns = self.encoding.table.columns
        return ones.clip(1 if self.packs else columns, columns)

    def _lefts(self, first: int, stop: int) -> int:
        """How many left parents the strips from `first` get."""
        sizes = np.minimum(_LEFTS, stop - first)
        fit = self._columns(np.full(len(sizes), first), sizes) <= _STRIP_COLUMNS
        return _LEFTS[fit.argmax() if fit.any() else -1]

    def _strips(self, first: int, end: int, stop: int) -> Iterator[Piece]:
        """The parents from `first` to `end` against those up to `stop`, a power of two of those at a time."""
        (most_pairs, most_cells), left = self._limits, end - first
        columns = float(self._columns(np.array([first]), np.array([left]))[0])
        step = 1 << max(left, min(most_pairs // left, int(most_cells / columns))).bit_length() - 1
        for start in range(end, stop, step):
            rights = min(step, stop - start)
            yield Piece(np.array([first, start]), np.array([left, rights]), True, left * rights * columns)

    def _classes(self, starts: Indices, sizes: Numbers) -> Iterator[Piece]:
        """A part is as wide as its widest class, so classes of like width go together."""
        (most_pairs, most_cells), columns = self._limits, self._columns(starts, sizes)
        if self.is_large and not self.packs:
            # Merging leaves a dense class about a column for each pattern that its rows can have.
            most_pairs, order = _MOST_GATHERED_PAIRS, np.argsort(sizes, kind="stable")
        else:
            order = np.argsort(columns, kind="stable")
        starts, sizes, columns = starts[order], sizes[order], columns[order]
        while len(sizes):
            pairs, rows = np.cumsum(_pairs(sizes[:most_pairs])), np.cumsum(sizes[:most_pairs])
            fitting = (pairs <= most_pairs) & (rows * columns[:most_pairs] <= most_cells)
            end = max(1, int(fitting.sum()))
            yield Piece(starts[:end], sizes[:end], False, float(pairs[end - 1] * columns[end - 1]))
            starts, sizes, columns = starts[end:], sizes[end:], columns[end:]


def _lexicographic(rows: Indices) -> Indices:
    """The order that sorts distinct `rows` of small numbers. As many columns as fit a word are compared at once."""
    bits = max(1, int(rows.max(initial=0)).bit_length())
    groups = np.split(rows, range(63 // bits, rows.shape[1], 63 // bits), axis=1)
    keys = [group @ (1 << bits * np.arange(group.shape[1])[::-1]) for group in groups]
    return np.lexsort(keys[::-1]) if len(keys) > 1 else np.argsort(keys[0])


def _pairs(sizes: Numbers) -> Numbers:
    return sizes * (sizes - 1) // 2
