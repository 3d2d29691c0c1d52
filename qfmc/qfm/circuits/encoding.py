"""Bit-vector encoding: an itemset is the vector of the transactions that contain it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers, Words
from qfmc.data import Database
from qfmc.errors import LimitError
from qfmc.ir import Table, limits
from qfmc.ir.table import Weights, pack
from qfmc.ir.weights import digits
from qfmc.passes.blocks.panels import distinct_columns
from qfmc.qfm.circuits.packing import SPARSE_SHARE, Ones, ones_of, packed


@dataclass(frozen=True, eq=False)
class Encoding:
    """The vectors of the frequent items. A column stands for `weights` transactions, or for one."""

    items: Indices
    """The items' numbers in the database, ascending."""
    table: Table
    weights: Numbers | None = None

    @staticmethod
    def of(database: Database, items: Indices) -> "Encoding":
        """The vectors of `items`, with one column for each transaction."""
        if (cells := len(items) * database.transactions) > limits.TABLE_CELLS:
            raise LimitError(
                f"the vectors of {len(items):,} frequent items need {cells / 8e9:.1f} GB, past the limit of "
                f"{limits.TABLE_CELLS / 8e9:.1f} GB; raise the threshold, or sample with --transaction-ratio"
            )
        return Encoding(items, Table(database.vectors(items), database.transactions), database.weights)

    def compacted(self) -> "Encoding":
        """The same supports for all larger itemsets from fewer columns, or from as many with like ones together.

        Done once, it spares every later level from finding the same equal transactions again, and makes it quick to
        find those that are equal in a few rows.
        """
        if self.table.rows < 3:  # merging the columns of two items would count their one candidate
            return self
        table, panel = self.table, np.array([0, self.table.rows])
        if table.ones < SPARSE_SHARE * table.rows * table.columns:
            words, weights = packed(self.ones(self.items[:, None]), self.column_weights, panel)
        else:
            rarest_first = table.words[np.argsort(np.bitwise_count(table.words).sum(axis=1), kind="stable")]
            _, columns, totals = distinct_columns(rarest_first, panel, self.column_weights, 2)
            which, exponents, _ = digits(totals)  # columns of one power of two stay together, and sum fast
            words, weights = pack(table.bits().take(columns[which], axis=1)), 1 << exponents
        if not 0 < len(weights) <= table.columns:
            return self
        return Encoding(self.items, Table(words, len(weights)), weights)

    @cached_property
    def column_weights(self) -> Numbers:
        """`weights`, or a 1 for each column."""
        return np.ones(self.table.columns, np.int64) if self.weights is None else self.weights

    @cached_property
    def weighting(self) -> Weights:
        """The weights in the form that sums packed vectors fast."""
        return Weights(self.column_weights)

    @cached_property
    def row_of(self) -> Indices:
        """By the number of each of `items`, its row of `table`."""
        rows = np.zeros(self.items.max(initial=0) + 1, np.int64)
        rows[self.items] = np.arange(len(self.items))
        return rows

    def vectors(self, itemsets: Indices) -> Words:
        """The words of each itemset's vector."""
        rows = self.row_of[itemsets]
        words = self.table.words.take(rows[:, 0], axis=0)
        for column in rows.T[1:]:
            words &= self.table.words.take(column, axis=0)
        return words

    def ones(self, itemsets: Indices, within: Words | None = None) -> Ones:
        """The ones of each itemset's vector, without building the vectors."""
        return ones_of(self.table.words, self.row_of[itemsets], within)
