"""Trade clean qubits for depth."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.circuit import stored_runs
from qfmc.ir.gates import NONE
from qfmc.passes.base import GatePass
from qfmc.passes.gates.pack import depth_of, packed
from qfmc.synthesis.tape import Row, claim, row

_FEWEST_READS = 4
"""A copy and its undoing take two layers, so sharing out fewer reads gains nothing."""
_LOADS = (2, 3, 4, 6, 8, 12, 16, 32, 64)
"""The numbers of reads for each copy that are tried, on all qubits at once."""


class _Stretch(NamedTuple):
    """The gates that read a qubit while it keeps its value, each as its row and its column of `Gates.qubits`."""

    qubit: int
    reads: list[tuple[int, int]]


@dataclass(frozen=True)
class SpendQubits(GatePass):
    """Copy a qubit that many gates read to new clean qubits, so that those gates run side by side.

    The circuit grows to at most `max_qubits`, which `--max-qubits` sets, or else to twice its width. After copying
    all busy qubits alike, it tries the `trials` busiest one at a time. Only what makes it shallower is kept.
    """

    name = "spend_qubits"
    is_trade = True
    max_qubits: int | None = None
    trials: int = 16

    def run(self, circuit: Circuit) -> Circuit:
        spare = range(circuit.width, self.max_qubits or 2 * circuit.width)
        if not spare:
            return circuit
        result = circuit.map_runs(lambda gates: self._shallower(gates, spare))
        used = max((int(gates.qubits.max(initial=0)) for gates in stored_runs(result.body)), default=0)
        result = replace(result, width=max(circuit.width, used + 1))
        return result if result.cost.depth < circuit.cost.depth else circuit

    def _shallower(self, gates: Gates, spare: range) -> Gates:
        stretches = _stretches(gates)
        spare = spare[: sum(len(stretch.reads) for stretch in stretches)]  # a budget can be vast
        best, least, chosen = gates, depth_of(gates, spare.start), [0] * len(stretches)

        def attempt(copies: list[int]) -> None:
            nonlocal best, least, chosen
            made = packed(_copied(gates, stretches, copies, spare), spare.stop, 1)
            if (depth := depth_of(made, spare.stop)) < least:
                best, least, chosen = made, depth, copies

        shares = (tuple(_copies(len(stretch.reads), load) for stretch in stretches) for load in _LOADS)
        for copies in filter(any, dict.fromkeys(shares)):
            attempt(list(copies))
        for position in range(min(self.trials, len(stretches))):
            attempt([2 * count + 1 if place == position else count for place, count in enumerate(chosen)])
        return best


def _copies(reads: int, load: int) -> int:
    return (reads - 1) // load


def _stretches(gates: Gates) -> list[_Stretch]:
    """Those that are worth copying, the longest first."""
    found: list[_Stretch] = []
    current: dict[int, _Stretch] = {}
    for position, (op, qubits) in enumerate(zip(gates.ops.tolist(), gates.qubits.tolist(), strict=True)):
        is_diagonal = Op.Z <= op <= Op.P
        for column, qubit in enumerate(qubits):
            if qubit != NONE and (column < 2 or is_diagonal):
                if qubit not in current:
                    found.append(current.setdefault(qubit, _Stretch(qubit, [])))
                current[qubit].reads.append((position, column))
        if not is_diagonal:
            current.pop(qubits[2], None)
    return sorted(
        (each for each in found if len(each.reads) >= _FEWEST_READS), key=lambda each: -len(each.reads)
    )


def _copied(gates: Gates, stretches: list[_Stretch], copies: list[int], spare: range) -> Gates:
    """`gates` with the reads of each stretch dealt out among its qubit and its `copies`, while spare qubits last."""
    qubits = gates.qubits.copy()
    taken: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    unused = iter(spare)
    added: list[Row] = []
    places: list[int] = []  # a gate's is three times its row, and copying goes just before or after one
    for (qubit, reads), wanted in zip(stretches, copies, strict=True):
        first, last, count = reads[0][0], reads[-1][0], min(wanted, len(reads) - 1)
        idle = (
            q for q, spans in list(taken.items()) if all(end < first or last < start for start, end in spans)
        )
        holders = [qubit, *islice(chain(unused, idle), count)]
        tree = [
            row(holders[place - (1 << place.bit_length() - 1)], holders[place])
            for place in range(1, len(holders))
        ]
        added += [*tree, *tree[::-1], *map(claim, holders[1:])]
        places += [3 * first - 1] * len(tree) + [3 * last + 1] * 2 * len(tree)
        for holder in holders[1:]:
            taken[holder].append((first, last))
        for turn, read in enumerate(reads):
            qubits[read] = holders[turn % len(holders)]
    order = np.argsort(np.concatenate([3 * np.arange(len(gates)), np.array(places, np.int64)]), kind="stable")
    return Gates.join([replace(gates, qubits=qubits), Gates.from_rows(added)])[order]
