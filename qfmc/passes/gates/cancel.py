"""Cancel gates against their inverses, across the gates that they commute with."""

from dataclasses import dataclass

import numpy as np

from qfmc.arrays import Codes, Indices, Mask, Qubits, Reals
from qfmc.ir import Circuit, Gates
from qfmc.ir.gates import INVERSE_OP, NONE, Op
from qfmc.jit import kernel
from qfmc.passes.base import GatePass
from qfmc.synthesis.layers import BARRIER, DIAGONAL, TARGET_ACTION

_H = int(Op.H)
_CROWDED = 16
"""With so many gates on each qubit, nearly every qubit has twins, and it is quicker not to look for them first."""


@dataclass(frozen=True)
class CancelInverses(GatePass):
    """Remove a gate and its inverse when all between them commutes, looking `reach` gates back on the target."""

    name = "cancel_inverses"
    reach: int = 32

    def run(self, circuit: Circuit) -> Circuit:
        return circuit.map_runs(lambda gates: self._cancelled(gates, circuit.width))

    def _cancelled(self, gates: Gates, width: int) -> Gates:
        rows = np.arange(len(gates)) if len(gates) > _CROWDED * width else _near_twins(gates, width)
        near, keep = gates if len(rows) == len(gates) else gates[rows], np.ones(len(rows), bool)
        angles = np.zeros(0) if near.angles is None else near.angles
        stretches, places = np.zeros((3 * len(near) + 1, 4), np.int32), np.empty((len(near), 4), np.int32)
        tables, current = np.stack([TARGET_ACTION, INVERSE_OP]), np.zeros(width + 1, np.int32)
        _cancel(near.ops, near.qubits, angles, tables, self.reach, current, stretches, places, keep)
        return gates if keep.all() else gates[np.delete(np.arange(len(gates)), rows[~keep])]


def _near_twins(gates: Gates, width: int) -> Indices:
    """The rows that share a qubit with a gate whose very qubits occur twice. No others cancel or block one."""
    first, second, target = gates.qubits.T.astype(np.int64)
    keys = (first * second * 1_000_003 + first + second) * (width + 1) + target  # a collision only adds rows
    ordered = np.sort(keys)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    involved = np.zeros(width + 1, bool)
    if len(twice):
        involved[gates.qubits[twice.take(np.searchsorted(twice, keys), mode="clip") == keys]] = True
    involved[NONE] = False
    return np.flatnonzero(involved[first] | involved[second] | involved[target])


@kernel
def _cancel(
    ops: Codes,
    qubits: Qubits,
    angles: Reals,
    tables: Codes,
    reach: int,
    current: Indices,
    stretches: Indices,
    places: Indices,
    keep: Mask,
) -> None:
    # A stretch is a series of gates that commute on one qubit: (action, stretch before it, gates left, last
    # gate that targets it). A gate's row of `places` is its three stretches and the gate before it on its
    # target. Two gates can meet exactly when they share all their stretches.
    made = 0
    for i in range(len(ops)):
        op, a, b, t = ops[i], qubits[i, 0], qubits[i, 1], qubits[i, 2]
        action = tables[0, op]
        other = -1
        if stretches[current[t], 0] == action and (action != BARRIER or op == _H):
            j, left = stretches[current[t], 3], reach
            while j >= 0 and left > 0 and other < 0:
                same = places[j, 0] == current[a] and places[j, 1] == current[b]
                swapped = places[j, 0] == current[b] and places[j, 1] == current[a]
                undoes = ops[j] == tables[1, op] and (len(angles) == 0 or angles[i] == -angles[j])
                if (same or swapped) and undoes and keep[j]:
                    other = j
                j, left = places[j, 3], left - 1
        if other >= 0:
            keep[i] = keep[other] = False
        for k in range(3):
            q = qubits[i, k]
            if q >= 0 and other >= 0:
                stretches[current[q], 2] -= 1
                if stretches[current[q], 2] == 0:
                    current[q] = stretches[current[q], 1]
            elif q >= 0:
                here = action if k == 2 else DIAGONAL
                if stretches[current[q], 0] != here or here == BARRIER:
                    made += 1
                    stretches[made, 0], stretches[made, 1] = here, current[q]
                    stretches[made, 2], stretches[made, 3] = 0, -1
                    current[q] = made
                stretches[current[q], 2] += 1
            places[i, k] = current[q]
        if other < 0:
            places[i, 3], stretches[current[t], 3] = stretches[current[t], 3], i
