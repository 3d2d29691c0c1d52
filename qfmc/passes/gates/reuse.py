"""Qubit reuse by liveness."""

from dataclasses import dataclass, replace
from heapq import heappop, heappush

import numpy as np

from qfmc.arrays import Codes, Indices, Layers, Qubits
from qfmc.ir import Circuit, Gates, Loop, Mirror, Op
from qfmc.ir.circuit import Node
from qfmc.jit import kernel
from qfmc.passes.base import GatePass

_CLEAN = int(Op.CLEAN)
_FIRST_ROW, _LAST_ROW, _FIRST_LAYER, _LAST_LAYER, _ENDS_CLEAN = range(5)


@dataclass(frozen=True)
class ReuseQubits(GatePass):
    """Drop unused work qubits, and give a finished one to a later one wherever no gate has to wait for it."""

    name = "reuse_qubits"

    def run(self, circuit: Circuit) -> Circuit:
        lives = np.zeros((circuit.width, 5), np.int64)
        _follow(circuit.body, lives, 0)
        used = lives[:, _FIRST_LAYER] > 0
        used[: circuit.first_work_qubit] = True
        owners = _owners(lives, circuit.first_work_qubit + np.flatnonzero(used[circuit.first_work_qubit :]))
        kept = used & (owners == np.arange(circuit.width))
        if kept.all():
            return circuit
        names = (np.cumsum(kept) - 1)[owners]

        def renamed(gates: Gates) -> Gates:
            real = used[gates.qubits[:, 2]]
            return (gates if real.all() else gates[real]).renamed(names)

        return replace(circuit.map_runs(renamed), width=int(kept.sum()))


def _follow(body: tuple[Node, ...], lives: Layers, row: int) -> int:
    """Record when each qubit is first and last used, going through a loop's body once. Returns the next row."""
    for node in body:
        if isinstance(node, Gates):
            row = _record(node.ops, node.qubits, False, lives, row)
        elif isinstance(node, Mirror):
            row = _record(node.compute.ops, node.compute.qubits, False, lives, row)
            row = _record(node.compute.ops, node.compute.qubits, True, lives, _follow(node.use, lives, row))
        else:
            assert isinstance(node, Loop)
            start, row = row, _follow(node.body, lives, row)
            carried = (lives[:, _LAST_ROW] > start) & (lives[:, _ENDS_CLEAN] == 0)
            crossing = carried | ((lives[:, _LAST_ROW] > start) & (lives[:, _FIRST_ROW] <= start))
            lives[crossing, _FIRST_ROW] = np.minimum(lives[crossing, _FIRST_ROW], start + 1)
            lives[crossing, _LAST_ROW] = row
    return row


@kernel
def _record(ops: Codes, qubits: Qubits, backwards: bool, lives: Layers, row: int) -> int:
    for step in range(len(ops)):
        i = len(ops) - 1 - step if backwards else step
        row += 1
        layer = 0
        for k in range(3):
            if qubits[i, k] >= 0:
                layer = max(layer, lives[qubits[i, k], _LAST_LAYER] + 1)
        for k in range(3):
            q = qubits[i, k]
            if q >= 0:
                lives[q, _LAST_ROW], lives[q, _ENDS_CLEAN] = row, ops[i] == _CLEAN
                if lives[q, _FIRST_ROW] == 0:
                    lives[q, _FIRST_ROW] = row
                if ops[i] != _CLEAN:
                    lives[q, _LAST_LAYER] = layer
                    if lives[q, _FIRST_LAYER] == 0:
                        lives[q, _FIRST_LAYER] = layer
    return row


def _owners(lives: Layers, work: Indices) -> Indices:
    """For each qubit, the qubit whose place it takes, which is itself unless it reuses one."""
    owners = np.arange(len(lives))
    if not len(work):
        return owners
    takers = work[lives[work, _FIRST_ROW] > lives[work, _LAST_ROW].min()]
    if not len(takers):
        return owners
    givers = work[lives[work, _LAST_ROW] < lives[takers, _FIRST_ROW].max()]
    events = sorted(
        [(row, False, q) for row, q in zip(lives[takers, _FIRST_ROW].tolist(), takers.tolist(), strict=True)]
        + [(row, True, q) for row, q in zip(lives[givers, _LAST_ROW].tolist(), givers.tolist(), strict=True)]
    )
    idle: list[tuple[int, int]] = []
    for _, ends, qubit in events:
        if ends:
            heappush(idle, (int(lives[qubit, _LAST_LAYER]), int(owners[qubit])))
        elif idle and idle[0][0] < lives[qubit, _FIRST_LAYER]:
            owners[qubit] = heappop(idle)[1]
    return owners
