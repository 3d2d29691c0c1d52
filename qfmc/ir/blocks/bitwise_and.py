"""The block `and`: the bitwise AND of two registers. In QFM it gives the transactions that hold both parents."""

from dataclasses import dataclass

from qfmc.ir.block import Block
from qfmc.ir.formulas import Formulas
from qfmc.ir.values import Values


@dataclass(frozen=True)
class And(Block):
    """|x, y, z> -> |x, y, z xor (x and y)>, bit by bit: n Toffolis."""

    keyword = "and"
    is_planned = False

    def check(self) -> None:
        """Two sources and a target, all of one width."""
        self.require_operands((2,), (1,))
        first = self.sources[0]
        for bits in self.operands:
            self.require_width(bits, len(first), len(first), f"to match '{first}'")

    def act(self, values: Values) -> None:
        """XOR the AND into the target."""
        values.xor(self.targets[0], values.words(self.sources[0]) & values.words(self.sources[1]))

    def formula(self, formulas: Formulas) -> None:
        """An AND for each bit."""
        left, right = map(formulas.word, self.sources)
        formulas.xor(self.targets[0], list(map(formulas.logic.and_, left, right)))
