"""Resynthesis of the CXs between phase gates.

Gates that are only CXs and phases do two things. They turn the phase by an angle on each of some XORs of the inputs,
the *parities*, and they leave an XOR on each qubit. Any CXs serve that bring each parity onto some qubit at some time,
and end the same (Amy, Azimzadeh and Mosca, arXiv 1712.01859). Once phases have been folded, far fewer often do.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations

import numpy as np

from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.ir.regions import regions
from qfmc.passes.base import GatePass

Pair = tuple[int, int]
"""The control and the target of a CX."""
Masks = tuple[int, ...]
"""XORs of qubits, each with a bit for every qubit."""

_FEWEST = 3
"""Fewer CXs have no shorter spelling that cancelling would not find."""
_BEAM = 12
"""How many partial networks the search keeps. Four times as many save 4 more of 2,362 CXs on nine public circuits."""


@dataclass(frozen=True)
class ResynthesizeParities(GatePass):
    """Make the CXs among phase gates anew where fewer will do, in pieces of three qubits and then up to `most_qubits`.

    It can make a circuit deeper. `--objective cx` runs it after a change of gate set.
    """

    name = "resynthesize_parities"
    most_qubits: int = 6

    def run(self, circuit: Circuit) -> Circuit:
        def shortened(gates: Gates) -> Gates:
            for size in range(3, self.most_qubits + 1):
                # Backwards, the regions and their pieces are others. A phase is on the same parity either way.
                gates = _shortened(_shortened(gates, circuit.width, size)[::-1], circuit.width, size)[::-1]
            return gates

        result = circuit.map_runs(shortened)
        return result if result.cost.cx < circuit.cost.cx else circuit


def _shortened(gates: Gates, width: int, size: int) -> Gates:
    rows = [[qubit for qubit in row if qubit != NONE] for row in gates.qubits.tolist()]
    is_inside = ((gates.ops == Op.CX) | ((gates.ops >= Op.Z) & (gates.ops <= Op.P))).tolist()
    sources: list[int] = []  # the row that each new one is a copy of, but for its qubits
    written: list[list[int]] = []
    for region in regions(is_inside, rows, width):
        for piece in _pieces(region, rows, size) if len(region) >= _FEWEST else [region]:
            for source, qubits in _rewritten(piece, rows) or ((row, rows[row]) for row in piece):
                sources.append(source)
                written.append([*qubits[:-1], NONE, NONE][:2] + qubits[-1:])
    return replace(gates[sources], qubits=np.array(written, np.int32).reshape(-1, 3))


def _pieces(region: list[int], rows: list[list[int]], size: int) -> Iterator[list[int]]:
    """The rows of `region` in pieces on at most `size` qubits each, in an order that keeps their meaning."""
    holding: dict[
        int, tuple[list[int], set[int]]
    ] = {}  # the unfinished piece on each qubit, and all its qubits
    for row in region:
        met = list({id(piece): piece for qubit in rows[row] if (piece := holding.get(qubit))}.values())
        met.sort(key=lambda piece: len(piece[1]))
        while len(set(rows[row]).union(*(qubits for _, qubits in met))) > size:
            positions, qubits = met.pop()
            for qubit in qubits:
                del holding[qubit]
            yield positions
        positions, qubits = met.pop() if met else ([], set())
        for others, their_qubits in met:
            positions += others
            qubits |= their_qubits
        positions.append(row)
        qubits.update(rows[row])
        holding.update(dict.fromkeys(qubits, (positions, qubits)))
    yield from {id(positions): positions for positions, _ in holding.values()}.values()


def _rewritten(piece: list[int], rows: list[list[int]]) -> list[tuple[int, list[int]]] | None:
    """`piece` with fewer CXs, as the row that each gate is a copy of and its qubits; None if no fewer are found."""
    flips = [row for row in piece if len(rows[row]) == 2]
    if len(flips) < _FEWEST:
        return None
    qubits = list(dict.fromkeys(qubit for row in piece for qubit in rows[row]))
    held = {qubit: 1 << place for place, qubit in enumerate(qubits)}
    phases: defaultdict[int, list[int]] = defaultdict(list)
    for row in piece:
        if len(rows[row]) == 2:
            held[rows[row][1]] ^= held[rows[row][0]]
        else:
            phases[held[rows[row][0]]].append(row)
    pairs = _network(frozenset(phases), tuple(held.values()), len(flips))
    if pairs is None:
        return None
    masks = [1 << place for place in range(len(qubits))]
    gates = [
        (row, [qubit]) for qubit, mask in zip(qubits, masks, strict=True) for row in phases.pop(mask, ())
    ]
    for control, target in pairs:
        masks[target] ^= masks[control]
        gates.append((flips[0], [qubits[control], qubits[target]]))
        gates += [(row, [qubits[target]]) for row in phases.pop(masks[target], ())]
    return gates


@lru_cache(maxsize=1 << 14)  # the same few pieces come again and again
def _network(parities: frozenset[int], ends: Masks, to_beat: int) -> tuple[Pair, ...] | None:
    """Fewer than `to_beat` CXs that visit all `parities` and leave `ends` on the qubits, if a beam search finds them.

    What is still wanted is kept as XORs of what the qubits hold now. A parity is reached when it is a single qubit, and
    the networks that go on are those whose wanted XORs have the fewest terms.
    """

    def unreached(masks: Iterator[int] | frozenset[int]) -> frozenset[int]:
        return frozenset(mask for mask in masks if mask & mask - 1)

    def least_left(state: tuple[frozenset[int], Masks]) -> int:
        """Each CX brings one new XOR onto one qubit."""
        wanted, last = state
        return len(wanted.difference(last)) + sum(mask != 1 << place for place, mask in enumerate(last))

    def distance(state: tuple[frozenset[int], Masks]) -> int:
        wanted, last = state
        return sum(map(int.bit_count, wanted)) + sum(
            (mask ^ 1 << place).bit_count() for place, mask in enumerate(last)
        )

    beam: dict[tuple[frozenset[int], Masks], tuple[Pair, ...]] = {(unreached(parities), ends): ()}
    seen = set(beam)
    for count in range(to_beat):
        hopeful = sorted((state for state in beam if count + least_left(state) < to_beat), key=distance)[
            :_BEAM
        ]
        if hopeful and not distance(hopeful[0]):
            return beam[hopeful[0]]
        following = {}
        for wanted, last in hopeful:
            for control, target in permutations(range(len(ends)), 2):
                # The target's old value is now its new one xor the control.
                state = (
                    unreached(mask ^ (mask >> target & 1) << control for mask in wanted),
                    tuple([mask ^ (mask >> target & 1) << control for mask in last]),
                )
                if state not in seen:
                    seen.add(state)
                    following[state] = (*beam[wanted, last], (control, target))
        beam = following
    return None
