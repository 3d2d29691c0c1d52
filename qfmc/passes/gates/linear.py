"""Resynthesis of the regions of a circuit that hold only CXs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.ir.regions import regions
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
        groups = regions((gates.ops == Op.CX).tolist(), rows, width)
        takes_time = (gates.ops != Op.CLEAN).tolist()
        timed = [[rows[row] for row in group if takes_time[row]] for group in groups]
        tails, later = [0] * width, []
        for old in reversed(timed):
            later.append({qubit: tails[qubit] for row in old for qubit in row} if len(old) >= _FEWEST else {})
            _advance(tails, old[::-1])
        clock = [0] * width
        order: list[int] = []
        made: list[tuple[int, int, int]] = []
        for group, old, after in zip(groups, timed, reversed(later), strict=True):
            new = self._best(old, clock, after) if 0 < len(after) <= self.most_qubits else old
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
        layer = max([clock[qubit] for qubit in qubits]) + 1
        for qubit in qubits:
            clock[qubit] = layer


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
