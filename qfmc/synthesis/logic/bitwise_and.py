"""The one lowering of `and`, the bitwise AND of two registers."""

from qfmc.arrays import Qubits
from qfmc.ir.blocks.bitwise_and import And
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Lowering
from qfmc.synthesis.tape import Tape


class Toffolis(Lowering):
    """A Toffoli for each of the n bits. They share no qubit, so the depth is 1."""

    name = "toffolis"
    in_place = True

    def __call__(self, tape: Tape, block: And, left: Qubits, right: Qubits, target: Qubits) -> None:
        tape.ccx(left, right, target)


FAMILY = Family(Toffolis())
"""The only way to write an `and`, so the search has nothing to choose."""
