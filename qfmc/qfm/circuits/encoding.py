"""Bit-vector encoding: an itemset is the vector of the transactions that contain it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Words
from qfmc.data import Database
from qfmc.ir import Table
from qfmc.ir.table import Weights
from qfmc.passes.blocks.panels import distinct_columns
from qfmc.passes.lowering.carry_save import digits


@dataclass(frozen=True, eq=False)
class Encoding:
    """The vectors of the frequent items. A column stands for `weights` transactions, or for one."""

    items: Indices
    """The items' numbers in the database, ascending."""
    table: Table
    weights: tuple[int, ...] | None = None

    @staticmethod
    def of(database: Database, items: Indices) -> "Encoding":
        """The vectors of `items`, with one column for each transaction."""
        return Encoding(items, Table(database.vectors(items), database.transactions))

    def compacted(self) -> "Encoding":
        """The same supports for all larger itemsets from fewer columns, if that saves a third of them.

        Done once, it spares every later level from finding the same equal transactions again.
        """
        if self.table.rows < 3:  # merging the columns of two items would count their one candidate
            return self
        bits = self.table.bits()
        _, columns, totals = distinct_columns(bits, np.array([0, len(bits)]), self.weighting.values, 2)
        which, exponents, _ = digits(totals)  # columns of one power of two stay together, and sum fast
        if not 0 < 3 * len(which) < 2 * self.table.columns:
            return self
        return Encoding(
            self.items, Table.of_bits(bits.take(columns[which], axis=1)), tuple((1 << exponents).tolist())
        )

    @cached_property
    def weighting(self) -> Weights:
        """The weights in the form that sums packed vectors fast."""
        return Weights(np.ones(self.table.columns, np.int64) if self.weights is None else self.weights)

    def vectors(self, itemsets: Indices) -> Words:
        """The words of each itemset's vector."""
        rows = np.searchsorted(self.items, itemsets)
        words = self.table.words.take(rows[:, 0], axis=0)
        for column in rows.T[1:]:
            words &= self.table.words.take(column, axis=0)
        return words
