"""The one lowering of a plain gate."""

from qfmc.arrays import Qubits
from qfmc.ir.blocks.gate import Gate
from qfmc.ir.gates import Gates, Op
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Lowering
from qfmc.synthesis.tape import Tape


class Itself(Lowering):
    """The gate, once for each bit of the target. A control of one bit serves them all in turn."""

    name = "itself"
    in_place = True

    def __call__(self, tape: Tape, block: Gate, *operands: Qubits) -> None:
        if block.op == Op.U:
            tape.add(Gates.rotating(block.rotation, operands[0], tape.origin))
        elif block.op != Op.P and len(operands[-1]) == 1:  # as plain numbers, it joins the tape's run of rows
            tape.gate(block.op, *(int(qubits[0]) for qubits in operands))
        else:
            tape.gate(block.op, *operands, angle=block.angle if block.op == Op.P else None)


FAMILY = Family(Itself())
"""The only way to write a plain gate, so the search has nothing to choose."""
