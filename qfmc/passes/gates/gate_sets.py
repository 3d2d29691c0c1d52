"""Replace Toffolis by the gates of another set."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from qfmc.arrays import Codes, Indices, Mask, Qubits
from qfmc.errors import InputError
from qfmc.ir import Circuit, Gates, Loop, Mirror, Op
from qfmc.ir.circuit import Node
from qfmc.ir.erasures import previous_rows
from qfmc.ir.gates import NONE
from qfmc.jit import kernel
from qfmc.passes.base import GatePass
from qfmc.passes.gates.flow import UNKNOWN, with_known_values
from qfmc.passes.gates.spellings import (
    EXACT,
    FIRST_MEND,
    LAST_MEND,
    LEAVES_ZERO,
    ONTO_ZERO,
    RELATIVE,
    WHOLE,
    expanded,
    rules_for,
)
from qfmc.synthesis.lookup.polynomial import ERASABLE
from qfmc.synthesis.tape import Row

GateSet = Literal["toffoli", "clifford+t", "cx"]
Uncompute = Literal["unitary", "measure"]

_CCX, _UNAND, _CLEAN = int(Op.CCX), int(Op.UNAND), int(Op.CLEAN)


@dataclass(frozen=True)
class ConvertGates(GatePass):
    """Rewrite Toffolis in CX and one-qubit gates, with relative phases wherever a mirror cancels them.

    `clifford+t` refuses arbitrary rotations, which `cx` allows. With `uncompute=measure`, a Toffoli that
    clears its target becomes a measurement and a conditional CZ; and so do all the Toffolis that clear a bit of a row
    which the `polynomial` load gave, with one measurement among them.
    """

    name = "convert_gates"
    gate_set: GateSet = "clifford+t"
    uncompute: Uncompute = "unitary"

    def run(self, circuit: Circuit) -> Circuit:
        circuit = self.with_named_phases(circuit)
        if self.uncompute == "unitary" and self.gate_set == "toffoli":
            return circuit
        is_erasable = np.array([label.startswith(f"{ERASABLE} in ") for label in circuit.origins])
        body = self._converted(with_known_values(circuit, _classified).body, is_erasable)
        name = self.gate_set if self.uncompute == "unitary" else f"{self.gate_set}, measured uncomputation"
        return replace(circuit, body=body, gate_set=name)

    def with_named_phases(self, circuit: Circuit) -> Circuit:
        """`circuit` with its phase gates as the gate set has them."""
        return circuit.map_runs(_named_phases) if self.gate_set == "clifford+t" else circuit

    def _converted(self, body: tuple[Node, ...], is_erasable: Mask) -> tuple[Node, ...]:
        """`body` in the gate set. `is_erasable` says which origins' Toffolis may become erasures."""
        result: list[Node] = []
        for node in body:
            if isinstance(node, Gates):
                marked = node if self.uncompute == "unitary" else _with_erasures(node, is_erasable)
                result.append(self._expanded(marked, EXACT))
            elif isinstance(node, Loop):
                result.append(Loop(self._converted(node.body, is_erasable), node.times))
            elif self.uncompute == "unitary":
                compute = replace(node.compute, ops=_plain(node.compute.ops))
                result.append(
                    Mirror(self._expanded(compute, RELATIVE), self._converted(node.use, is_erasable))
                )
            else:  # a measurement has no inverse, so the second half is spelled out
                ops = node.compute.ops[::-1]
                back = replace(node.compute, ops=_plain(node.compute.ops)).inverse()
                back = replace(back, ops=np.where(ops >= ONTO_ZERO, ONTO_ZERO + LEAVES_ZERO - ops, back.ops))
                forth, back = (_with_erasures(half, is_erasable) for half in (node.compute, back))
                halves = _exact_where_erased(forth, back), _exact_where_erased(back, forth)
                first, second = (self._expanded(half, RELATIVE) for half in halves)
                result += [first, *self._converted(node.use, is_erasable), second]
        return tuple(result)

    def _expanded(self, gates: Gates, toffoli: list[Row]) -> Gates:
        rules = rules_for(self.gate_set, self.uncompute)
        return expanded(gates, rules if self.gate_set == "toffoli" else rules | {_CCX: toffoli})


def _with_erasures(gates: Gates, is_erasable: Mask) -> Gates:
    """Mark each row of erasable Toffolis that ends by clearing its target, with no other gate on that between them."""
    may_join = is_erasable[gates.origins]
    lasts = np.flatnonzero(may_join & (gates.ops == LEAVES_ZERO)).tolist()
    if not lasts:
        return gates
    ops, previous, targets = gates.ops.copy(), previous_rows(gates)[:, 2], gates.qubits[:, 2]
    may_join &= gates.ops == _CCX
    for last in lasts:
        rows = [last]
        while (row := previous[rows[-1]]) != NONE and may_join[row] and targets[row] == targets[last]:
            rows.append(row)
        if len(rows) > 1:
            ops[rows], ops[rows[-1]], ops[last] = Op.MEND, FIRST_MEND, LAST_MEND
    return replace(gates, ops=ops)


def _exact_where_erased(half: Gates, other: Gates) -> Gates:
    """One half of a mirror, with no stray phase on a Toffoli that the `other` half has made part of an erasure."""
    is_erased = np.isin(other.ops[::-1], (Op.MEND, FIRST_MEND)) & (half.ops == _CCX)
    return replace(half, ops=np.where(is_erased, np.uint8(WHOLE), half.ops))


def _plain(ops: Codes) -> Codes:
    return np.where(ops >= ONTO_ZERO, np.uint8(_CCX), ops)


def _named_phases(gates: Gates) -> Gates:
    """`gates` with each rotation by a multiple of pi/4 as Z, S and T gates; any other is refused."""
    if gates.angles is None:
        return gates
    eighths = gates.angles / (np.pi / 4)
    if (gates.ops == Op.U).any() or not np.allclose(eighths, np.round(eighths), rtol=0, atol=1e-12):
        raise InputError("this circuit has rotations that Clifford+T cannot give exactly; use --gate-set cx")
    turns = np.round(eighths).astype(np.int64) % 8
    parts = np.column_stack([gates.ops != Op.P, turns & 1, turns & 2, turns & 4])
    rows, part = np.nonzero(parts)
    ops = np.where(part == 0, gates.ops[rows], np.array([0, Op.T, Op.S, Op.Z], np.uint8)[part])
    return replace(gates[rows], ops=ops, angles=None)


def _classified(gates: Gates, known: Codes) -> Gates:
    ops = gates.ops.copy()
    _classify(ops, gates.qubits, known, np.full(len(known) + 1, NONE))
    return replace(gates, ops=ops)


@kernel
def _classify(ops: Codes, qubits: Qubits, known: Codes, last: Indices) -> None:
    for i in range(len(ops)):
        target = qubits[i, 2]
        if ops[i] == _CCX and known[target] == 0:
            ops[i] = ONTO_ZERO
        elif ops[i] == _CLEAN and last[target] >= 0 and ops[last[target]] == _CCX:
            ops[last[target]] = LEAVES_ZERO
        known[target] = 0 if ops[i] == _CLEAN or ops[i] == _UNAND else UNKNOWN
        last[qubits[i, 0]] = last[qubits[i, 1]] = NONE
        last[target] = i
