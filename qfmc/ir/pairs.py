"""The contiguous numbering of the pairs of rows that share a class."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers


def index_width(count: int) -> int:
    """The qubits that number `count` things."""
    return max(1, (count - 1).bit_length())


class Pairs:
    """Rows 1, 2, ... fall into consecutive classes; the pairs u < w within a class are numbered in order.

    Row 0 belongs to no class. It stands for "no row": an index past the last pair gives (0, 0).
    """

    def __init__(self, classes: Sequence[int] | Numbers) -> None:
        self.sizes = np.asarray(classes, np.int64)
        self.bounds = np.concatenate([[1], 1 + np.cumsum(self.sizes)])
        """Class c holds rows `bounds[c]` to `bounds[c + 1]` - 1."""
        self.rows = int(self.bounds[-1])
        self.count = int((self.sizes * (self.sizes - 1) // 2).sum())

    @property
    def index_width(self) -> int:
        """The qubits of an index."""
        return index_width(self.count)

    @property
    def row_width(self) -> int:
        """The qubits of a row's number."""
        return index_width(self.rows)

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The rows that come first in some pair, and the index at which each one's run of pairs starts."""
        rows = np.arange(1, self.rows)
        partners = np.repeat(self.bounds[1:], self.sizes) - rows - 1
        starts = np.cumsum(partners) - partners
        return rows[partners > 0], starts[partners > 0]

    def at(self, indices: Indices) -> tuple[Indices, Indices]:
        """The two rows of each index."""
        rows, starts = self.runs
        if not len(rows):
            return np.zeros_like(indices), np.zeros_like(indices)
        run = np.searchsorted(starts, indices, side="right") - 1
        valid = indices < self.count
        left = rows[run]
        return np.where(valid, left, 0), np.where(valid, left + 1 + indices - starts[run], 0)

    def index_of(self, left: int, right: int) -> int:
        """The index of a pair of rows of one class, `left` < `right`."""
        rows, starts = self.runs
        return int(starts[np.searchsorted(rows, left)]) + right - left - 1
