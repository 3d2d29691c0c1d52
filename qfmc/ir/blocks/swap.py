"""The exchange of two registers, with or without controls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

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
        """XOR their difference into both."""
        difference = (values.words(self.targets[0]) ^ values.words(self.targets[1])) * values.all_ones(
            self.sources
        )[:, None]
        for target in self.targets:
            values.xor(target, difference)

    def formula(self, formulas: Formulas) -> None:
        """Their difference, where the controls hold."""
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
        """One control more."""
        return (replace(self, sources=(control, *self.sources)),)
