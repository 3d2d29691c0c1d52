"""The bitwise AND of two registers."""

from dataclasses import dataclass

from qfmc.arrays import Qubits
from qfmc.ir.block import Block
from qfmc.ir.formulas import Formulas
from qfmc.ir.synthesis.lowering import Lowering
from qfmc.ir.synthesis.tape import Tape
from qfmc.ir.values import Values


class Toffolis(Lowering):
    """One Toffoli a bit, all in one layer."""

    name = "toffolis"
    in_place = True

    def __call__(self, tape: Tape, block: "And", left: Qubits, right: Qubits, target: Qubits) -> None:
        tape.ccx(left, right, target)


@dataclass(frozen=True)
class And(Block):
    """|x, y, z> -> |x, y, z xor (x and y)>, bit by bit: n Toffolis."""

    keyword = "and"
    lowerings = (Toffolis(),)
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
