"""Commuting cancellation by value: two flips of a qubit merge if their controls hold related values."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Mask
from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import BRANCHING, NONE
from qfmc.ir.logic import FALSE, TRUE, Bit, Logic, NoFormula
from qfmc.passes.base import GatePass
from qfmc.passes.gates.cancel import CancelInverses


@dataclass(frozen=True)
class MergeFlips(GatePass):
    """Merge two X, CX or CCX on a target that nothing reads in between, if they come to one smaller gate or none.

    It follows the value of each qubit as a formula, so the controls may have been flipped, swapped or restored
    meanwhile. A merge can free others, so it goes over a run up to `rounds` times, cancelling inverses in between.
    """

    name = "merge_flips"
    rounds: int = 8

    def run(self, circuit: Circuit) -> Circuit:
        for _ in range(self.rounds):
            merged = circuit.map_runs(_merged)
            if merged.length == circuit.length and merged.cost == circuit.cost:
                break
            circuit = CancelInverses().run(merged)
        return circuit


def _merged(gates: Gates) -> Gates:
    ops, qubits, keep = gates.ops.tolist(), gates.qubits.tolist(), np.ones(len(gates), bool)
    with suppress(NoFormula):  # the rest of a very long run stays as it is
        _merge(ops, qubits, keep)
    changed = replace(gates, ops=np.array(ops, np.uint8), qubits=np.array(qubits, np.int32).reshape(-1, 3))
    return changed[keep]


def _merge(ops: list[int], qubits: list[list[int]], keep: Mask) -> None:
    logic = Logic()
    values = {qubit: logic.input() for qubit in sorted({q for row in qubits for q in row} - {NONE})}
    # For each qubit, what was XORed in since it was last read, and by which row.
    unread: dict[int, dict[Bit, int]] = {}
    for row, (op, (first, second, target)) in enumerate(zip(ops, qubits, strict=True)):
        controls = [qubit for qubit in (first, second) if qubit != NONE]
        if op > Op.CCX:
            if op in (*BRANCHING, Op.UNAND):
                values[target] = logic.input()
            for qubit in (*controls, target):
                unread.pop(qubit, None)
            continue
        flip = logic.all_of(values[control] for control in controls)
        values[target] = logic.xor(values[target], flip)
        earlier = unread.setdefault(target, {})
        # What this row could become on its own qubits, which costs no depth: nothing, an X, or a CX.
        smaller: list[tuple[Bit, list[int]]] = [(FALSE, []), (TRUE, [])] if controls else [(FALSE, [])]
        smaller += [(values[control], [control]) for control in controls if op == Op.CCX]
        for rest, fewer in smaller:
            other = logic.xor(flip, rest)
            if other == FALSE or other in earlier:
                if other != FALSE:
                    keep[earlier.pop(other)] = False
                flip, controls, keep[row] = rest, fewer, rest != FALSE
                ops[row], qubits[row] = len(fewer), [fewer[0] if fewer else NONE, NONE, target]
                break
        if keep[row]:
            earlier[flip] = row
            for control in controls:
                unread.pop(control, None)
