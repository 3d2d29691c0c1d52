"""The block `load`: a table lookup, or QROM (quantum read-only memory).

The table is known at compile time, and the source is the *address* of one of its rows. In QFM a row is an itemset's bit
vector, with a column for each transaction. The block also has the figures of its table that lowerings bound their cost
by.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qfmc.arrays import Numbers
from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.table import Table, coefficients
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Load(Block):
    """|a, z> -> |a, z xor table[a]>. An address past the last row reads zeros."""

    table: Table
    clears: bool = False
    """Whether the target is a work register that holds just that row, and so ends as zero. `split_loads` says so."""

    keyword = "load"

    def check(self) -> None:
        """An address that reaches every row, and a target as wide as the table."""
        self.require_operands((1,), (1,))
        if not isinstance(self.table, Table):
            raise self.error("table must be a table")
        self.require_number(self.sources[0], self.table.rows - 1)
        self.require_width(
            self.targets[0], self.table.columns, self.table.columns, "to hold a row of the table"
        )

    def inverse(self) -> "Load":
        """The same XOR, which clears nothing."""
        return replace(self, clears=False) if self.clears else self

    @property
    def is_tall(self) -> bool:
        """Whether the table has so many rows for each column that loading a page of them at once saves Toffolis."""
        return self.table.rows >= 4 * max(1, self.table.columns)

    def act(self, values: Values) -> None:
        """XOR the addressed row into the target."""
        values.xor(self.targets[0], self.table.lookup(values.numbers(self.sources[0])))

    def formula(self, formulas: Formulas) -> None:
        """For each column, whether the address is that of a row with a 1."""
        formulas.logic.expect(self.table.rows * self.table.columns)
        formulas.xor(self.targets[0], formulas.logic.lookup(formulas.word(*self.sources), self.table.bits()))

    def edges(self) -> Iterator[Edge]:
        """The address past the last row, and then each row's, which a wide address seldom hits by chance."""
        return ({self.sources[0]: address} for address in range(self.table.rows, -1, -1))

    def describe(self) -> tuple[str, str]:
        """The size of the table."""
        return "load", self.table.shape_text

    @property
    def size(self) -> int:
        """The operands, and the table's rows and columns."""
        return super().size + self.table.rows + self.table.columns

    @cached_property
    def used_rows(self) -> int:
        """How many rows have a 1. Only those need a select line."""
        return int(self.table.words.any(axis=1).sum())

    @cached_property
    def degrees(self) -> tuple[Numbers, Numbers]:
        """The 1s of each row, and those of each column."""
        by_row = np.bitwise_count(self.table.words).sum(axis=1, dtype=np.int64)
        return by_row, self.table.bits().sum(axis=0, dtype=np.int32)

    @cached_property
    def coefficients(self) -> int:
        """How many products of address bits its columns are the XORs of, all told. A sparse table can have many."""
        return int(np.bitwise_count(coefficients(self.table.words)).sum())

    @cached_property
    def changing_rows(self) -> int:
        """How many rows have a 1 and differ from the row before. A unary iteration can skip or merge the others."""
        words = self.table.words
        return int(((words[1:] != words[:-1]).any(axis=1) & words[1:].any(axis=1)).sum())
