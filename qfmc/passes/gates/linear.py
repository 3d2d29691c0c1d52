"""Resynthesis of the regions of a circuit that hold only CXs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.passes.base import GatePass

Pair = tuple[int, int]
"""The control and the target of a CX."""
_FEWEST = 3
"""Fewer CXs have no other spelling that cancelling and scheduling would not find."""


@dataclass(frozen=True)
class ResynthesizeCx(GatePass):
    """Make each region of CXs on up to `most_qubits` anew from its matrix over GF(2).

    The new gates are kept if they shorten the longest path through the region, or are fewer and leave it as long.
    The synthesis is greedy: each layer takes the CXs that bring the matrix nearest to the identity.
    """

    name = "resynthesize_cx"
    most_qubits: int = 32

    def run(self, circuit: Circuit) -> Circuit:
        def both_ways(gates: Gates) -> Gates:
            # A measured AND has no inverse to go by.
            if (gates.ops == Op.UNAND).any() or np.count_nonzero(gates.ops == Op.CX) < _FEWEST:
                return gates
            # Regions are gathered towards the start, and then towards the end.
            return self._improved(self._improved(gates, circuit.width).inverse(), circuit.width).inverse()

        result = circuit.map_runs(both_ways)
        before, after = circuit.cost, result.cost
        return result if (after.depth, after.gates) < (before.depth, before.gates) else circuit

    def _improved(self, gates: Gates, width: int) -> Gates:
        rows = [[qubit for qubit in row if qubit != NONE] for row in gates.qubits.tolist()]
        groups = _groups(gates.ops.tolist(), rows, width)
        tails, later = [0] * width, []
        for group in reversed(groups):
            later.append({qubit: tails[qubit] for row in group for qubit in rows[row]})
            _advance(tails, [rows[row] for row in reversed(group) if gates.ops[row] != Op.CLEAN])
        clock = [0] * width
        order: list[int] = []
        made: list[tuple[int, int, int]] = []
        for group, after in zip(groups, reversed(later), strict=True):
            old = [rows[row] for row in group if gates.ops[row] != Op.CLEAN]
            new = (
                self._best(old, clock, after)
                if len(old) >= _FEWEST and len(after) <= self.most_qubits
                else old
            )
            _advance(clock, new)
            if new is not old:
                origin, start = gates.origins[group[0]], len(gates) + len(made)
                group = list(range(start, start + len(new)))
                made += [(control, target, origin) for control, target in new]
            order += group
        controls, targets, origins = np.array(made, np.int32).reshape(-1, 3).T
        extra = replace(Gates.of(Op.CX, controls, targets), origins=np.ascontiguousarray(origins))
        return Gates.join([gates, extra])[np.array(order, np.int64)]

    @staticmethod
    def _best(
        old: Sequence[Sequence[int]], clock: list[int], after: dict[int, int]
    ) -> Sequence[Sequence[int]]:
        def score(pairs: Sequence[Sequence[int]]) -> tuple[int, int]:
            times = {qubit: clock[qubit] for qubit in after}
            _advance(times, pairs)
            return max(times[qubit] + tail for qubit, tail in after.items()), len(pairs)

        qubits = sorted(after)
        places = {qubit: place for place, qubit in enumerate(qubits)}
        others = _spellings(tuple((places[control], places[target]) for control, target in old))
        return min([old, *([(qubits[c], qubits[t]) for c, t in other] for other in others)], key=score)


def _advance(clock: list[int] | dict[int, int], rows: Sequence[Sequence[int]]) -> None:
    for qubits in rows:
        layer = max(clock[qubit] for qubit in qubits) + 1
        for qubit in qubits:
            clock[qubit] = layer


def _groups(ops: list[int], rows: list[list[int]], width: int) -> list[list[int]]:
    """The rows in an order that keeps their meaning: each connected region of CXs together, and the others alone."""
    reached = [0] * width
    stages: defaultdict[int, list[int]] = defaultdict(list)  # even ones hold CXs, and odd ones all else
    for row, (op, qubits) in enumerate(zip(ops, rows, strict=True)):
        stage = max(reached[qubit] for qubit in qubits)
        if (stage % 2 == 0) != (op == Op.CX):
            stage += 1
        stages[stage].append(row)
        for qubit in qubits:
            reached[qubit] = stage
    groups: list[list[int]] = []
    for stage in sorted(stages):
        groups += [[row] for row in stages[stage]] if stage % 2 else _connected(stages[stage], rows)
    return groups


def _connected(stage: list[int], rows: list[list[int]]) -> Iterator[list[int]]:
    parents: dict[int, int] = {}

    def root(qubit: int) -> int:
        while (parent := parents.get(qubit, qubit)) != qubit:
            parents[qubit] = parents.get(parent, parent)
            qubit = parents[qubit]
        return qubit

    for row in stage:
        parents[root(rows[row][0])] = root(rows[row][1])
    regions: defaultdict[int, list[int]] = defaultdict(list)
    for row in stage:
        regions[root(rows[row][0])].append(row)
    yield from regions.values()


@lru_cache(maxsize=4096)  # the same few regions come again and again
def _spellings(pairs: tuple[Pair, ...]) -> list[list[Pair]]:
    """Other CXs with the effect of `pairs`: from its matrix, its inverse, and the transpose of each."""
    size, found = 1 + max(map(max, pairs)), []
    for step, turn in product((1, -1), repeat=2):
        matrix = [1 << place for place in range(size)]
        for control, target in (pair[::turn] for pair in pairs[::step]):
            matrix[target] ^= matrix[control]
        found.append([(pair[::turn][0], pair[::turn][1]) for pair in _undoing(matrix)[::-step]])
    return found


def _undoing(matrix: list[int]) -> list[Pair]:
    """CXs that take `matrix`, a mask for each row, to the identity."""
    pairs: list[Pair] = []

    def apply(control: int, target: int) -> None:
        matrix[target] ^= matrix[control]
        pairs.append((control, target))

    while True:
        wrong = [(target, row ^ 1 << target) for target, row in enumerate(matrix) if row != 1 << target]
        changes = sorted(
            ((bits ^ row).bit_count() - bits.bit_count(), control, target)
            for target, bits in wrong
            for control, row in enumerate(matrix)
            if control != target and (bits ^ row).bit_count() < bits.bit_count()
        )
        if not changes:
            break
        busy: set[int] = set()
        for _, control, target in changes:
            if busy.isdisjoint((control, target)):
                busy |= {control, target}
                apply(control, target)
    for column in range(len(matrix)):  # where no single CX helps, Gauss-Jordan elimination finishes
        if not matrix[column] >> column & 1:
            apply(next(row for row in range(column, len(matrix)) if matrix[row] >> column & 1), column)
        for row in range(len(matrix)):
            if row != column and matrix[row] >> column & 1:
                apply(column, row)
    return pairs
