"""The block `decode`: from the index of a pair to the numbers of its two rows.

Rows 1, 2, ... fall into consecutive classes, whose sizes are `classes`. The pairs u < w within a class are numbered in
order, so classes of 3 and 2 give (1, 2), (1, 3), (2, 3), (4, 5). An index past the last pair gives (0, 0). In QFM a row
is a parent, a class is a prefix class, and a pair is a candidate.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from math import comb

import numpy as np

from qfmc.ir import limits
from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import Logic, Word
from qfmc.ir.pairs import Pairs
from qfmc.ir.registers import Bits
from qfmc.ir.table import binary
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Decode(Block):
    """|r, a, b> -> |r, a xor u, b xor w>, where (u, w) is pair r of `Pairs(classes)`.

    `by_ranges` rules out the lowerings that spend a Toffoli on every pair; it does not change the meaning.
    """

    classes: tuple[int, ...]
    by_ranges: bool = False

    keyword = "decode"

    def check(self) -> None:
        """An index that reaches every pair, and two targets that can hold every row."""
        self.require_operands((1,), (2,))
        pairs = checked_pairs(self, self.sources[0])
        for target in self.targets:
            self.require_number(target, pairs.rows - 1)

    @cached_property
    def pairs(self) -> Pairs:
        """The numbering of the pairs."""
        return Pairs(self.classes)

    def act(self, values: Values) -> None:
        """XOR the two rows into the targets."""
        for target, rows in zip(self.targets, self.pairs.at(values.numbers(self.sources[0])), strict=True):
            values.xor(target, rows)

    def formula(self, formulas: Formulas) -> None:
        """Look up each of the two rows in a table that lists every pair."""
        rows = row_formulas(formulas.logic, self.pairs, formulas.word(*self.sources))
        for target, word in zip(self.targets, rows, strict=True):
            formulas.xor(target, word)

    def edges(self) -> Iterator[Edge]:
        """The last pair, and the index past it."""
        return ({self.sources[0]: self.pairs.count - back} for back in (1, 0))

    def describe(self) -> tuple[str, str]:
        """The number of pairs."""
        return "decode", "1 pair" if self.pairs.count == 1 else f"{self.pairs.count:,} pairs"

    @property
    def size(self) -> int:
        """The operands, and the rows."""
        return super().size + self.pairs.rows


def row_formulas(logic: Logic, pairs: Pairs, index: Word) -> list[Word]:
    """The formulas of the left and the right row of pair number `index`."""
    logic.expect(pairs.count * pairs.row_width)
    return [logic.lookup(index, binary(rows, pairs.row_width)) for rows in pairs.at(np.arange(pairs.count))]


def checked_pairs(block: Block, index: Bits) -> Pairs:
    """The pairs of the field `classes` of `block`, once it is known that `index` can number them."""
    classes = block.whole_numbers("classes", 1)
    count = sum(map(comb, classes, repeat(2)))
    limits.require_within("the number of pairs", count, limits.CANDIDATES, "use smaller classes")
    if not count:
        raise block.error("no class has two rows, so there is no pair to number")
    block.require_number(index, count - 1)
    return Pairs(classes)
