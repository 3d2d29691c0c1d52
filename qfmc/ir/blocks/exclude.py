"""The block `exclude`: whether an index is on a list.

QFM uses it to take the candidates that it has already found out of a search.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.ir import limits
from qfmc.ir.block import Block, Edge
from qfmc.ir.blocks.load import Load
from qfmc.ir.table import Table
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Exclude(Block):
    """|r, b> -> |r, b xor [r is one of the indices]>. It costs what a `Load` of one column does."""

    indices: tuple[int, ...]

    keyword = "exclude"

    def check(self) -> None:
        """An index that can hold each of the indices, and one bit."""
        self.require_operands((1,), (1,))
        largest = max(self.whole_numbers("indices"), default=0)
        limits.require_within("an excluded index", largest, limits.CANDIDATES, "use a smaller index")
        self.require_number(self.sources[0], largest)
        self.require_bit(self.targets[0])

    @property
    def is_classical(self) -> bool:
        """Always true. The default would ask the `steps`, and so build a table with a row for every index."""
        return True

    def act(self, values: Values) -> None:
        """Flip the target where the index is listed."""
        values.xor(self.targets[0], np.isin(values.numbers(self.sources[0]), self.indices))

    def edges(self) -> Iterator[Edge]:
        """Each listed index and its neighbours."""
        return ({self.sources[0]: index + step} for index in self.indices for step in (0, -1, 1))

    def steps(self) -> tuple[Block, ...]:
        """A load of the column that has a 1 at each of the indices."""
        return (self._load,)

    @cached_property
    def _load(self) -> Load:
        column = np.zeros((max(self.indices, default=0) + 1, 1), np.uint64)
        column[list(self.indices)] = 1
        return Load(self.sources, self.targets, Table(column, 1))

    def describe(self) -> tuple[str, str]:
        """The keyword, and how many are listed."""
        return "exclude", f"{len(self.indices):,} listed"

    @property
    def size(self) -> int:
        """A row for each index, and the one column."""
        return super().size + max(1, len(self.indices)) + 1
