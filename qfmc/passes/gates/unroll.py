"""Spell a circuit out as one run."""

from dataclasses import dataclass, replace

from qfmc.ir import Circuit, Gates
from qfmc.passes.base import GatePass


@dataclass(frozen=True)
class Unroll(GatePass):
    """Spell out mirrors and loops, up to `most` gates, so that later passes see across them.

    The Toffolis of a mirror can then no longer have relative phases, so it is a trade.
    """

    name = "unroll"
    is_trade = True
    most: int = 200_000

    def run(self, circuit: Circuit) -> Circuit:
        is_flat = len(circuit.body) <= 1 and all(isinstance(node, Gates) for node in circuit.body)
        if is_flat or circuit.length > self.most:
            return circuit
        return replace(circuit, body=(circuit.gates(claims=True),))
