"""The bitwise AND of two registers."""

from qfmc.arrays import Qubits
from qfmc.ir.blocks.bitwise_and import And
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Lowering
from qfmc.synthesis.tape import Tape


class Toffolis(Lowering):
    """One Toffoli a bit, all in one layer."""

    name = "toffolis"
    in_place = True

    def __call__(self, tape: Tape, block: And, left: Qubits, right: Qubits, target: Qubits) -> None:
        tape.ccx(left, right, target)


FAMILY = Family(Toffolis())
"""The default first."""
