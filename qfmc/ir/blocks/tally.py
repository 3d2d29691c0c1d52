"""The block `tally`: pick one or two rows of a table, and count what they hold. QFM's whole oracle is one tally.

It means the same as any decode, the loads, their AND and its popcount, one after another. But those blocks hand each
other whole rows, which takes a qubit for every column. As one block it can be lowered a few columns at a time.

The count has three forms, where |x| is the total weight of the columns in which x has a 1:

    one row u                |u|
    two rows u and w         |u and w|
    two rows, with biases    bias(u) + bias(w) - |u xor w|

With each row's own weight as its bias, the third is 2 |u and w|, and needs no AND.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qfmc.arrays import Numbers
from qfmc.ir.block import Block
from qfmc.ir.blocks.compare import at_least_text
from qfmc.ir.blocks.decode import checked_pairs, row_formulas
from qfmc.ir.formulas import Formulas
from qfmc.ir.pairs import Pairs
from qfmc.ir.table import Table, Weights, binary
from qfmc.ir.values import Values
from qfmc.ir.weights import digit_count

if TYPE_CHECKING:
    from qfmc.synthesis.tally.stages import Stages


@dataclass(frozen=True)
class Tally(Block):
    """|a, s> -> |a, s xor count(a)>, with no register that holds a row. Passes make it.

    Each source addresses one of `tables`; with `classes`, the one source is decoded to two rows of the one
    table. The count is the weight of the rows' AND. With `biases`, one number for each row of each table,
    it is the rows' biases minus the weight of their XOR. The target takes what a `Popcount`'s would.
    """

    tables: tuple[Table, ...]
    weights: tuple[int, ...]
    threshold: int | None = None
    classes: tuple[int, ...] | None = None
    biases: tuple[int, ...] | None = None
    by_ranges: bool = False
    keeps_columns: bool = False
    """Whether every column must be counted by itself: no pass or lowering may merge it with another, or drop it."""

    keyword = "tally"

    def check(self) -> None:
        """A table for each source, a weight for each column, and a bias for each row if there are any."""
        self.require_operands((1, 2) if self.classes is None else (1,), (1,))
        weights = self.whole_numbers("weights")
        tables = self.tables if isinstance(self.tables, tuple) else ()
        if [getattr(table, "columns", None) for table in tables] != [len(weights)] * len(self.sources):
            raise self.error("needs a table for each source, and a weight for each column")
        if self.classes is None:
            for address, table in zip(self.sources, tables, strict=True):
                self.require_number(address, table.rows - 1)
        elif checked_pairs(self, self.sources[0]).rows != tables[0].rows or tables[0].words[0].any():
            raise self.error("the table needs a row of zeros, then the rows of the classes")
        if self.threshold is None:
            self.require_number(self.targets[0], sum(weights))
        else:
            self.require_threshold(self.threshold)
        if self.biases is not None:
            biases = self.whole_numbers("biases")
            if not self.is_pair or self.threshold is None or len(biases) != sum(t.rows for t in tables):
                raise self.error("biases need two rows, a threshold, and a number for each row")
            if self.classes is not None and biases[0]:
                raise self.error("the bias of the row of zeros must be 0")

    @property
    def is_pair(self) -> bool:
        """Whether two rows are read."""
        return self.classes is not None or len(self.sources) == 2

    @property
    def is_product(self) -> bool:
        """Whether two rows are ANDed."""
        return self.is_pair and self.biases is None

    @cached_property
    def pairs(self) -> Pairs | None:
        """The numbering of the pairs, if the source is the index of one."""
        return None if self.classes is None else Pairs(self.classes)

    @cached_property
    def weighting(self) -> Weights:
        """The weights, ready for sums."""
        return Weights(self.weights)

    @cached_property
    def sides(self) -> list[tuple[Table, Numbers]]:
        """The table of each row that is read, with its rows' biases (zero if there are none)."""
        ends = np.cumsum([table.rows for table in self.tables])
        biases = np.zeros(ends[-1], np.int64) if self.biases is None else np.array(self.biases, np.int64)
        sides: list[tuple[Table, Numbers]] = list(zip(self.tables, np.split(biases, ends[:-1]), strict=True))
        return sides if self.classes is None else sides * 2

    def act(self, values: Values) -> None:
        """XOR the count, or the comparison, into the target."""
        addresses = [values.numbers(source) for source in self.sources]
        if self.pairs is not None:
            addresses = list(self.pairs.at(addresses[0]))
        rows = [table.lookup(at) for (table, _), at in zip(self.sides, addresses, strict=True)]
        if self.biases is None:
            count = self.weighting.sums(rows[0] & rows[-1])
        else:
            count = -self.weighting.sums(rows[0] ^ rows[1])
            for (_, biases), at in zip(self.sides, addresses, strict=True):
                count += np.append(biases, 0).take(at, mode="clip")
        values.xor(self.targets[0], count if self.threshold is None else count >= self.threshold)

    def formula(self, formulas: Formulas) -> None:
        """As `act`, with the weight of an XOR added to the threshold and not taken from the biases."""
        logic, addresses = formulas.logic, list(map(formulas.word, self.sources))
        logic.expect(sum(table.rows * table.columns for table in self.tables))
        if self.pairs is not None:
            addresses = row_formulas(logic, self.pairs, addresses[0])
        sides = list(zip(self.sides, addresses, strict=True))
        rows = [logic.lookup(at, table.bits()) for (table, _), at in sides]
        combined = list(map(logic.and_ if self.biases is None else logic.xor, rows[0], rows[-1]))
        count, needed = logic.weighted_sum(combined, self.weights), logic.constant(self.threshold or 0)
        if self.biases is not None:
            width = max(self.biases).bit_length()
            left, right = (logic.lookup(at, binary(biases, width)) for (_, biases), at in sides)
            count, needed = logic.add(left, right), logic.add(needed, count)
        formulas.xor(self.targets[0], count if self.threshold is None else [logic.at_least(count, needed)])

    def describe(self) -> tuple[str, str]:
        """The threshold, the size of the table, and how two rows are combined."""
        rows = " by AND" if self.is_product else " by XOR" if self.is_pair else ""
        return f"tally {at_least_text(self.threshold)}".strip(), self.tables[0].shape_text + rows

    @cached_property
    def size(self) -> int:
        """The operands, the rows, and the columns or their weights' digits."""
        columns = max(len(self.weights), digit_count(self.weighting.values, signed=False))
        return super().size + max(table.rows for table in self.tables) + columns

    @cached_property
    def stages(self) -> "Stages":
        """What its lowerings have worked out about it, kept here so that each plan need not do so again."""
        from qfmc.synthesis.tally.stages import Stages

        return Stages(self)

    def drop_cache(self) -> None:
        """Free the `stages`, which hold the table with a byte for each bit, several times over."""
        vars(self).pop("stages", None)
