"""Spell a circuit out as one run."""

from dataclasses import dataclass, replace

from qfmc.ir import Circuit, Gates
from qfmc.passes.base import GatePass


@dataclass(frozen=True)
class Unroll(GatePass):
    """Spell out mirrors and loops, up to `most` gates, so that later passes see across them.

    The Toffolis of a mirror then get no relative phases from `convert_gates`, so it is a trade, unless it is to be
    done `always`. `choose_spelling` finds them again.
    """

    name = "unroll"
    most: int = 200_000
    always: bool = False

    @property
    def is_trade(self) -> bool:  # type: ignore[override]
        """Whether each plan is also judged without it."""
        return not self.always

    def run(self, circuit: Circuit) -> Circuit:
        is_flat = len(circuit.body) <= 1 and all(isinstance(node, Gates) for node in circuit.body)
        if is_flat or circuit.length > self.most:
            return circuit
        return replace(circuit, body=(circuit.gates(claims=True),))
