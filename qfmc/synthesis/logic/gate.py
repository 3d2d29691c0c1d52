"""Plain gates as blocks."""

from qfmc.arrays import Qubits
from qfmc.ir.blocks.gate import Gate
from qfmc.ir.gates import Op
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Lowering
from qfmc.synthesis.tape import Tape


class Itself(Lowering):
    """One gate for each bit of the target."""

    name = "itself"
    in_place = True

    def __call__(self, tape: Tape, block: Gate, *operands: Qubits) -> None:
        tape.gate(block.op, *operands, angle=block.angle if block.op == Op.P else None)


FAMILY = Family(Itself())
"""The default first."""
