"""Remove what a mirror computes and never uses."""

from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Mask, Qubits
from qfmc.ir import Circuit, Gates, Loop, Mirror
from qfmc.ir.circuit import Node, stored_runs
from qfmc.ir.gates import BRANCHING
from qfmc.jit import kernel
from qfmc.passes.base import GatePass
from qfmc.passes.gates.flow import touched_by


@dataclass(frozen=True)
class DropDeadGates(GatePass):
    """Drop the gates of a mirror's first half that nothing in its middle depends on, with their inverses."""

    name = "drop_dead_gates"

    def run(self, circuit: Circuit) -> Circuit:
        return replace(circuit, body=_pruned(circuit.body, circuit.width))


def _pruned(body: tuple[Node, ...], width: int) -> tuple[Node, ...]:
    result: list[Node] = []
    for node in body:
        if isinstance(node, Loop):
            node = Loop(_pruned(node.body, width), node.times)
        elif isinstance(node, Mirror) and not any((node.compute.ops == op).any() for op in BRANCHING):
            use, needed = _pruned(node.use, width), np.zeros(width + 1, bool)
            for gates in stored_runs(use):
                needed[:-1] |= touched_by(gates, width)
            node = Mirror(_cone(node.compute, needed), use)
        result.append(node)
    return tuple(result)


def _cone(gates: Gates, needed: Mask) -> Gates:
    keep = np.zeros(len(gates), bool)
    _mark_cone(gates.qubits, needed, keep)
    return gates if keep.all() else gates[keep]


@kernel
def _mark_cone(qubits: Qubits, needed: Mask, keep: Mask) -> None:
    for i in range(len(qubits) - 1, -1, -1):
        if needed[qubits[i, 2]]:
            keep[i] = needed[qubits[i, 0]] = needed[qubits[i, 1]] = True  # NONE lands on a spare last entry
