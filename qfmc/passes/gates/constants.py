"""Constant propagation from clean qubits."""

from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Codes, Qubits
from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.jit import kernel
from qfmc.passes.base import GatePass
from qfmc.passes.gates.flow import UNKNOWN, with_known_values

_CCX, _H, _U, _UNAND = int(Op.CCX), int(Op.H), int(Op.U), int(Op.UNAND)
_DROPPED = 255
"""In place of an op: a byte that no op has."""


@dataclass(frozen=True)
class PropagateConstants(GatePass):
    """Drop the gates whose control is known to be 0, and the controls known to be 1. Inputs are never known."""

    name = "propagate_constants"

    def run(self, circuit: Circuit) -> Circuit:
        return with_known_values(circuit, _simplified)


def _simplified(gates: Gates, known: Codes) -> Gates:
    ops, qubits = gates.ops.copy(), gates.qubits.copy()
    if not _fold(ops, qubits, known):
        return gates
    return replace(gates, ops=ops, qubits=qubits)[np.flatnonzero(ops != _DROPPED)]


@kernel
def _fold(ops: Codes, qubits: Qubits, known: Codes) -> int:
    changes = 0
    for i in range(len(ops)):
        op, target = ops[i], qubits[i, 2]
        if op <= _CCX:
            controls = 0
            for k in range(op):
                control = qubits[i, k]
                qubits[i, k] = NONE
                if known[control] == 0:
                    controls = _DROPPED
                    break
                if known[control] == UNKNOWN:
                    qubits[i, controls] = control
                    controls += 1
            ops[i] = controls
            if controls == 0 and known[target] != UNKNOWN:
                known[target] ^= 1
            elif controls != _DROPPED:
                known[target] = UNKNOWN
        elif op in (_H, _U):
            known[target] = UNKNOWN
        elif op >= _UNAND:  # or CLEAN
            known[target] = 0
        elif known[target] == 0:  # a phase on |1> does nothing to |0>
            ops[i] = _DROPPED
        if ops[i] != op:
            changes += 1
    return changes
