"""The block `reflect`: the reflection about the uniform superposition, which follows the oracle in a search."""

from dataclasses import dataclass, replace

from qfmc.ir.block import Block
from qfmc.ir.blocks.flag import Flag
from qfmc.ir.blocks.gate import Gate
from qfmc.ir.gates import Op
from qfmc.ir.registers import Bits


@dataclass(frozen=True)
class Reflect(Block):
    """I - 2|s><s| on the target, where |s> is the uniform superposition, if every source bit is 1 (Grover 1996).

    It costs a `Flag` on all its operands, and four one-qubit gates for each bit of the target.
    """

    keyword = "reflect"

    def check(self) -> None:
        """Any controls, and one target."""
        self.require_operands(None, (1,))

    @property
    def is_classical(self) -> bool:
        """False: its Hadamards take a basis state to a superposition."""
        return False

    def with_control(self, control: Bits) -> tuple[Block, ...]:
        """The same reflection with `control` as one more source."""
        return (replace(self, sources=(control, *self.sources)),)

    def steps(self) -> tuple[Block, ...]:
        """H and X turn |s> into the state of all ones, whose sign is then flipped."""
        turn = (Gate((), self.targets, Op.H), Gate((), self.targets, Op.X))
        return (*turn, Flag(self.operands, ()), *turn[::-1])
