"""The block `swap`: the exchange of two registers, with or without controls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.registers import Bits
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Swap(Block):
    """|c, a, b> -> |c, b, a> where every bit of c is 1, or always if there is no c."""

    keyword = "swap"
    xors = False

    def check(self) -> None:
        """Any controls, and two targets of one width."""
        self.require_operands(None, (2,))
        first, second = self.targets
        self.require_width(second, len(first), len(first), f"to match '{first}'")

    def act(self, values: Values) -> None:
        """Where the controls hold, XOR a xor b into both targets, which turns each into the other."""
        first, second = map(values.words, self.targets)
        difference = np.where(values.all_ones(self.sources)[:, None], first ^ second, 0)
        for target in self.targets:
            values.xor(target, difference)

    def formula(self, formulas: Formulas) -> None:
        """As `act`, on formulas."""
        logic, (first, second) = formulas.logic, map(formulas.word, self.targets)
        difference = logic.masked(
            list(map(logic.xor, first, second)), logic.all_of(formulas.word(*self.sources))
        )
        for target in self.targets:
            formulas.xor(target, difference)

    def edges(self) -> Iterator[Edge]:
        """All the controls, on targets that differ in every bit."""
        yield {**dict.fromkeys(self.sources, -1), self.targets[0]: -1, self.targets[1]: 0}

    def with_control(self, control: Bits) -> tuple[Block, ...]:
        """The same swap with `control` as one more source."""
        return (replace(self, sources=(control, *self.sources)),)
