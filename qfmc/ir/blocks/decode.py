"""From the index of a pair to its two rows. Below, C is the number of pairs and S the number of rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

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
        """A table of the pairs."""
        rows = row_formulas(formulas.logic, self.pairs, formulas.word(*self.sources))
        for target, word in zip(self.targets, rows, strict=True):
            formulas.xor(target, word)

    def edges(self) -> Iterator[Edge]:
        """The last pair, and the index past it."""
        return ({self.sources[0]: self.pairs.count - back} for back in (1, 0))

    def describe(self) -> tuple[str, str]:
        """The number of pairs."""
        return "decode", f"{self.pairs.count:,} pair{'s' * (self.pairs.count != 1)}"

    @property
    def size(self) -> int:
        """The operands, and the rows."""
        return super().size + self.pairs.rows


def row_formulas(logic: Logic, pairs: Pairs, index: Word) -> list[Word]:
    """The two rows of pair number `index`."""
    logic.expect(pairs.count * pairs.row_width)
    return [logic.lookup(index, binary(rows, pairs.row_width)) for rows in pairs.at(np.arange(pairs.count))]


def checked_pairs(block: Block, index: Bits) -> Pairs:
    """The pairs of the field `classes` of `block`, once it is known that `index` can number them."""
    classes = block.whole_numbers("classes", 1)
    count = sum(size * (size - 1) // 2 for size in classes)
    limits.require_within("the number of pairs", count, limits.CANDIDATES, "use smaller classes")
    if not count:
        raise block.error("no class has two rows, so there is no pair to number")
    block.require_number(index, count - 1)
    return Pairs(classes)
