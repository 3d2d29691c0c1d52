"""Show two lists of gates equal by their matrices, a few qubits at a time.

A transpiler rewrites locally: it spells each gate out on that gate's qubits, and merges neighbours into rotations by
whatever angles it takes. Formulas cannot follow those angles. But if both circuits are run in step, the second one's
gates so far times the inverse of the first one's stays near the identity (Burgholzer and Wille, arXiv 2004.08420).

That product is kept as a matrix for each *cluster* of qubits that it entangles. A gate across clusters joins them, and
a qubit that is no longer entangled is split off. If all gates are taken and every qubit is left with the identity, the
two are equal. If a cluster grows too large, as it does where they differ, nothing is shown.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import remainder, tau
from typing import Any, NamedTuple

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.ir import Allocate, Flag, Gate, Op, Program
from qfmc.ir.gates import PHASE_ANGLES
from qfmc.ir.lifting import is_gate_list
from qfmc.ir.rotations import HADAMARD
from qfmc.ir.statements import blocks_of
from qfmc.proofs.clock import Clock
from qfmc.sim.states import ROUNDING

_MOST_QUBITS = 7
"""Of a cluster. Its matrix then has 16,384 entries, and a gate takes some tens of microseconds."""
_NOT = np.array([[0, 1], [1, 0]], np.complex128)


class _Gate(NamedTuple):
    qubits: tuple[int, ...]
    """The controls, and then the target."""
    matrix: Amplitudes
    """What it does to the target."""


@dataclass
class _Cluster:
    qubits: list[int]
    tensor: Amplitudes
    """An axis for each qubit's output, and then one for each qubit's input."""
    taken: list[dict[int, int]]
    """For each of the two circuits, how many of its gates on each qubit are in the product."""
    error: float = 0.0
    """If it is a qubit that has just been split off, a bound on what that has dropped."""


def global_phase_between(program: Program, candidate: Program, clock: Clock) -> float | None:
    """The phase by which `candidate` is ahead of `program`, if the two are shown to differ by nothing else."""
    lists = _gate_lists(program, candidate)
    if lists is None:
        return None
    product = _Product(lists)
    clock.tick("matrices")
    while joins := product.joins():
        clock.tick("matrices")
        if not product.advance(joins):
            return None
    phase = product.phase()
    return None if phase is None else remainder(phase + candidate.global_phase - program.global_phase, tau)


def _gate_lists(program: Program, candidate: Program) -> list[list[_Gate]] | None:
    """The gates of both on numbered qubits; None if formulas suit them better.

    They do where there are blocks, claims to prove, or only classical gates. The candidate's work qubits are taken as
    any others: if the program has none, equal matrices show that they end as they began.
    """
    if not all(map(is_gate_list, (program, candidate))) or any(
        isinstance(each, Allocate) for each in program.body
    ):
        return None
    if all(block.is_classical for block in blocks_of(program.body + candidate.body)):
        return None
    given_clean = set(program.given_clean)
    numbers: dict[tuple[str, int], int] = {}
    lists: list[list[_Gate]] = [[], []]
    for gates, code in zip(lists, (program, candidate), strict=True):
        for block in code.body:
            if isinstance(block, Gate) and block.op in (Op.CLEAN, Op.UNAND):
                if gates or block.op == Op.UNAND or block.targets[0] not in given_clean:
                    return None
            elif isinstance(block, Gate | Flag):
                qubits = tuple(
                    numbers.setdefault((bit.name, bit.start), len(numbers)) for bit in block.operands
                )
                gates.append(_Gate(qubits, _matrix(block)))
    return lists


def _matrix(block: Gate | Flag) -> Amplitudes:
    if isinstance(block, Flag):
        return _NOT if block.targets else np.diag([1, -1 + 0j])
    if block.op <= Op.CCX:
        return _NOT
    if block.op in (Op.H, Op.U):
        return HADAMARD if block.op == Op.H else block.rotation.matrix()
    return np.diag([1, np.exp(1j * PHASE_ANGLES.get(block.op, block.angle))])


class _Product:
    """The candidate's gates so far, times the inverse of the program's."""

    def __init__(self, lists: list[list[_Gate]]) -> None:
        self._lists = lists
        self._lines: list[defaultdict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
        """For each circuit and qubit, the positions of the gates on it."""
        for lines, gates in zip(self._lines, lists, strict=True):
            for position, gate in enumerate(gates):
                for qubit in gate.qubits:
                    lines[qubit].append(position)
        self._clusters: dict[int, _Cluster] = {}
        self._error = 0.0
        for qubit in {*self._lines[0], *self._lines[1]}:
            self._clusters[qubit] = _Cluster(
                [qubit], np.eye(2, dtype=np.complex128), [{qubit: 0}, {qubit: 0}]
            )
            self._take_all(self._clusters[qubit])
        self._entangled: set[int] = set()
        self._first = [0, 0]
        """For each circuit, a position before which all gates are taken."""

    def joins(self) -> set[tuple[int, ...]]:
        """The qubits of gates that could come next: those at a cluster if there is one, and else the earliest."""
        found = set()
        for side in range(len(self._lists)):
            for qubit in self._entangled:
                found.update(self._first_ready_before(side, self._next(side, qubit, self._clusters[qubit])))
        for side, gates in enumerate(self._lists):
            while not found and self._first[side] < len(gates):
                gate = gates[self._first[side]]
                if self._next(side, gate.qubits[0], self._clusters[gate.qubits[0]]) == self._first[side]:
                    found.add(gate.qubits)
                else:
                    self._first[side] += 1
        return found

    def advance(self, joins: Iterable[tuple[int, ...]]) -> bool:
        """Make the join that leaves the least entangled, and say whether any stays within the limit."""
        best: tuple[int, list[_Cluster]] | None = None
        for qubits in sorted(joins):
            parts = list({id(self._clusters[qubit]): self._clusters[qubit] for qubit in qubits}.values())
            if sum(len(part.qubits) for part in parts) <= _MOST_QUBITS:
                joined = _joined(parts)
                self._take_all(joined)
                after = _split(joined)
                growth = _size(after) - _size(parts)
                if best is None or growth < best[0]:
                    best = growth, after
        for cluster in best[1] if best else ():
            self._error += cluster.error
            self._clusters.update(dict.fromkeys(cluster.qubits, cluster))
            if len(cluster.qubits) > 1:
                self._entangled.update(cluster.qubits)
            else:
                self._entangled.difference_update(cluster.qubits)
        return best is not None

    def phase(self) -> float | None:
        """The phase that the whole product is, if it is only that to within rounding."""
        if self._entangled:
            return None
        phase, error = 0.0, self._error
        for cluster in self._clusters.values():
            phase += float(np.angle(cluster.tensor[0, 0]))
            error += float(np.linalg.norm(cluster.tensor - cluster.tensor[0, 0] * np.eye(2)))
        return phase if error <= ROUNDING else None

    def _next(self, side: int, qubit: int, cluster: _Cluster) -> int | None:
        """The position of the first gate of one circuit on `qubit` that `cluster` has not taken."""
        line, taken = self._lines[side][qubit], cluster.taken[side][qubit]
        return line[taken] if taken < len(line) else None

    def _first_ready_before(self, side: int, position: int | None) -> list[tuple[int, ...]]:
        """The qubits of the gate at `position` or, if that has to wait, of one that it waits for and that does not."""
        while position is not None:
            qubits = self._lists[side][position].qubits
            earliest = min(self._next(side, qubit, self._clusters[qubit]) or 0 for qubit in qubits)
            if earliest == position:
                return [qubits]
            position = earliest
        return []

    def _take_all(self, cluster: _Cluster) -> None:
        """Multiply in every gate of both circuits that can come next without a qubit from outside."""
        width = len(cluster.qubits)
        axes = {qubit: axis for axis, qubit in enumerate(cluster.qubits)}
        for side, gates in enumerate(self._lists):
            waiting = list(cluster.qubits)
            while waiting:
                position = self._next(side, waiting.pop(), cluster)
                if position is None:
                    continue
                qubits, matrix = gates[position]
                if all(qubit in axes and self._next(side, qubit, cluster) == position for qubit in qubits):
                    # The candidate's gate acts on the outputs. The inverse of the program's acts on the inputs.
                    offset, matrix = (0, matrix) if side else (width, matrix.conj())
                    _apply(cluster.tensor, [offset + axes[qubit] for qubit in qubits], matrix)
                    for qubit in qubits:
                        cluster.taken[side][qubit] += 1
                    waiting += qubits


def _apply(tensor: Amplitudes, axes: Sequence[int], matrix: Amplitudes) -> None:
    """Apply `matrix` in place along the last of `axes`, where the index of each other one is 1."""
    index = [slice(1, 2) if axis in axes else slice(None) for axis in range(tensor.ndim)]
    high = tensor[tuple(index)]
    index[axes[-1]] = slice(0, 1)
    low = tensor[tuple(index)]
    (a, b), (c, d) = matrix.tolist()
    low[...], high[...] = a * low + b * high, c * low + d * high


def _size(clusters: Iterable[_Cluster]) -> int:
    """How many joins of single qubits it would take to make them."""
    return sum(len(cluster.qubits) - 1 for cluster in clusters)


def _joined(parts: Sequence[_Cluster]) -> _Cluster:
    qubits = [qubit for part in parts for qubit in part.qubits]
    matrix: Any = 1
    for part in parts:
        matrix = np.kron(matrix, part.tensor.reshape(1 << len(part.qubits), -1))
    taken = [{qubit: part.taken[side][qubit] for part in parts for qubit in part.qubits} for side in (0, 1)]
    return _Cluster(qubits, matrix.reshape((2,) * 2 * len(qubits)), taken)


def _split(cluster: _Cluster) -> list[_Cluster]:
    """`cluster` with each qubit by itself whose matrix is a factor of the whole."""
    parts = []
    for qubit in list(cluster.qubits):
        axis, width = cluster.qubits.index(qubit), len(cluster.qubits)
        if width == 1:
            break
        rows = np.moveaxis(cluster.tensor, (axis, width + axis), (0, 1)).reshape(4, -1)
        # If it is a factor, every column is a multiple of its matrix. That is unitary, so its norm is the root of 2.
        column = rows[:, abs(rows).sum(axis=0).argmax()]
        own = column * np.sqrt(2) / np.linalg.norm(column)
        rest = own.conj() @ rows / 2
        error = float(np.linalg.norm(rows - np.outer(own, rest)))
        if error <= ROUNDING:
            parts.append(_Cluster([qubit], own.reshape(2, 2), cluster.taken, error))
            others = [each for each in cluster.qubits if each != qubit]
            cluster = _Cluster(others, rest.reshape((2,) * 2 * len(others)), cluster.taken)
    return [*parts, cluster]
