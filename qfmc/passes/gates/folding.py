"""Phase folding: merge the rotations of a Clifford+T circuit that turn about the same axis.

Seen from the start of the circuit, through the Clifford gates before it, each T gate turns about some product of
Paulis. Two that share an axis merge if all the rotations between them commute with it (Zhang and Chen, arXiv
1903.12456). That covers the phases on equal parities of a CX network, and also sees through Hadamards.
"""

from dataclasses import dataclass, replace
from math import pi, remainder, tau

import numpy as np

from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import EIGHTHS, NONE, PHASE_ANGLES
from qfmc.passes.base import GatePass

Pauli = tuple[int, int, int]
"""i^k X^x Z^z as (x, z, k), with a bit of x and of z for each qubit."""
_Row = tuple[int, int, float]
"""The row that a gate takes its qubits and its origin from, its op, and its angle."""

_EIGHTH = pi / 4
_ROUNDING = 1e-13
"""An angle this near to a whole number of eighths is one."""


@dataclass(frozen=True)
class FoldPhases(GatePass):
    """Merge phase gates that turn about the same axis, looking `reach` rotations back. Use it after `convert_gates`.

    The global phase is kept too, which can take a few Clifford gates on the least busy qubit.
    """

    name = "fold_phases"
    reach: int = 4096

    def run(self, circuit: Circuit) -> Circuit:
        return circuit.map_runs(self._folded)

    def _folded(self, gates: Gates) -> Gates:
        given = np.zeros(len(gates)) if gates.angles is None else gates.angles
        is_phase = (gates.ops >= Op.Z) & (gates.ops <= Op.P)
        rows = np.flatnonzero(is_phase).tolist()
        angles = {row: PHASE_ANGLES.get(Op(gates.ops[row]), float(given[row])) for row in rows}
        if len(angles) < 2:
            return gates
        before, phase = _costly(angles), 0.0
        while True:  # a merge that leaves a Clifford gate may let others through
            left, phase = len(angles), phase + _merge_rotations(gates, angles, self.reach)
            if len(angles) == left:
                break
        _merge_neighbours(gates, angles)
        if len(angles) == len(rows):
            return gates
        folded = _written(gates, angles, phase)
        after = int(np.isin(folded.ops, [Op.T, Op.TDG, Op.P]).sum())
        return folded if (after, len(folded)) < (before, len(gates)) else gates


class _Frame:
    """What the X and the Z of each qubit are at the start of the circuit."""

    def __init__(self, qubits: list[int]) -> None:
        self.x: dict[int, Pauli] = {qubit: (1 << place, 0, 0) for place, qubit in enumerate(qubits)}
        self.z: dict[int, Pauli] = {qubit: (0, 1 << place, 0) for place, qubit in enumerate(qubits)}

    def apply(self, op: int, control: int, target: int) -> None:
        """Pass an X, a CX or an H."""
        x, z = self.x, self.z
        if op == Op.X:
            z[target] = _times(z[target], (0, 0, 2))
        elif op == Op.CX:
            x[control], z[target] = _times(x[control], x[target]), _times(z[control], z[target])
        else:
            x[target], z[target] = z[target], x[target]

    def turn(self, qubit: int, quarters: int) -> None:
        """Pass so many S gates, each of which takes X to -iXZ."""
        for _ in range(quarters):
            self.x[qubit] = _times(_times(self.x[qubit], self.z[qubit]), (0, 0, 3))


def _times(left: Pauli, right: Pauli) -> Pauli:
    return (
        left[0] ^ right[0],
        left[1] ^ right[1],
        (left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()) % 4,
    )


def _eighths(angle: float) -> int | None:
    count = round(angle / _EIGHTH)
    return count % 8 if abs(angle - count * _EIGHTH) < _ROUNDING else None


def _is_clifford(angle: float) -> bool:
    return _eighths(angle) in (0, 2, 4, 6)


def _costly(angles: dict[int, float]) -> int:
    return sum(not _is_clifford(angle) for angle in angles.values())


def _tidy(angle: float) -> float:
    """`angle` within a turn, and without the rounding that a long sum of eighths would gather."""
    return remainder(angle if (eighths := _eighths(angle)) is None else eighths * _EIGHTH, tau)


def _merge_rotations(gates: Gates, angles: dict[int, float], reach: int) -> float:
    """Move the `angles` of rows to later rows with the same axis. Returns the global phase that this takes out."""
    frame, phase = _Frame([qubit for qubit in np.unique(gates.qubits).tolist() if qubit != NONE]), 0.0
    axes: list[Pauli] = []  # of each rotation so far, and of each other gate that is no Clifford gate
    latest: dict[tuple[int, int], tuple[int, int]] = {}  # for an axis, its position there and its row
    for row, (op, (first, second, target)) in enumerate(
        zip(gates.ops.tolist(), gates.qubits.tolist(), strict=True)
    ):
        if op in (Op.X, Op.CX, Op.H):
            frame.apply(op, first, target)
        elif op == Op.CLEAN:
            axes.append(frame.z[target])
        elif op == Op.U:  # only an axis that leaves its qubit alone commutes with it
            axes += [frame.z[target], frame.x[target]]
        elif op in (Op.CCX, Op.UNAND):
            axes += [frame.z[first], frame.z[second], frame.x[target]]
            if op == Op.UNAND:
                axes.append(frame.z[target])
        elif row in angles:
            x, z, sign = frame.z[target]
            if not _is_clifford(angles[row]) and (x, z) in latest:
                position, earlier = latest.pop((x, z))
                between = axes[position + 1 :] if len(axes) - position <= reach else None
                if between is not None and not any(
                    ((x & b) ^ (z & a)).bit_count() & 1 for a, b, _ in between
                ):
                    angle, is_opposite = angles.pop(earlier), axes[position][2] != sign
                    angles[row] = _tidy(angles[row] + (-angle if is_opposite else angle))
                    phase, axes[position] = _tidy(phase + angle if is_opposite else phase), (0, 0, 0)
            if _is_clifford(angles[row]):
                frame.turn(target, (_eighths(angles[row]) or 0) // 2)
            else:
                latest[x, z] = len(axes), row
                axes.append((x, z, sign))
    return phase


def _merge_neighbours(gates: Gates, angles: dict[int, float]) -> None:
    """Add up the phases on a qubit that nothing but controls stand between, Clifford gates too."""
    last: dict[int, int] = {}
    for row, (op, target) in enumerate(zip(gates.ops.tolist(), gates.qubits[:, 2].tolist(), strict=True)):
        if row in angles:
            angles[row] = _tidy(angles[row] + (angles.pop(last[target]) if target in last else 0))
            last[target] = row
        elif not Op.Z <= op <= Op.P:
            last.pop(target, None)


def _written(gates: Gates, angles: dict[int, float], phase: float) -> Gates:
    """The gates with their new `angles`, times the global `phase`."""
    load = np.bincount(gates.qubits[gates.qubits != NONE])
    targets = gates.qubits[:, 2].tolist()
    given = [0.0] * len(gates) if gates.angles is None else gates.angles.tolist()

    def turn(angle: float, row: int, negated: bool = False) -> list[_Row]:
        eighths = _eighths(angle)
        ops = [Op.P] if eighths is None else EIGHTHS[eighths]
        ops = [Op.X, *ops, Op.X] if negated and ops else ops
        return [(row, op, angle if op == Op.P else 0.0) for op in ops]

    # A turn where a qubit is 0 is the opposite turn where it is 1, and a global phase. So one that is there
    # anyway can carry a global phase that Clifford gates cannot.
    carriers = [
        row for row, angle in angles.items() if _is_clifford(phase + angle) and not _is_clifford(angle)
    ]
    carrier = min(carriers, key=lambda row: load[targets[row]], default=None)
    phase += 0 if carrier is None else angles[carrier]
    idlest = int(np.argmin(load[gates.qubits[:, 2]]))
    rows = [*turn(phase, idlest, negated=True), *turn(phase, idlest)]
    opening = len(rows)
    for row, op in enumerate(gates.ops.tolist()):
        if row in angles:
            rows += turn(-angles[row], row, negated=True) if row == carrier else turn(angles[row], row)
        elif not Op.Z <= op <= Op.P:
            rows.append((row, op, given[row]))
    sources, ops, turns = np.array(rows, np.float64).reshape(-1, 3).T
    written = replace(gates[sources.astype(np.int64)], ops=ops.astype(np.uint8))
    written.qubits[:opening, :2] = NONE  # the gate whose target they take may have controls
    return replace(written, angles=turns.copy() if np.isin(ops, [Op.P, Op.U]).any() else None)
