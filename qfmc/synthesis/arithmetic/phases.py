"""Compute bits by phases: no Toffolis, only rotations and the CXs between them.

A *parity* p is the XOR of some qubits. Let f be a weighted sum of parities, the sum of w_p p, that is a whole number on
every input. A clean qubit c is put in superposition and gets the phase (-1)^(c f), and a second Hadamard then leaves f
modulo 2 on it. Since 2 c p = c + p - (c xor p), that phase is a rotation by -w_p / 2 half turns on each c xor p, and
one on c itself. So CXs take c along a *path* from parity to parity, with a rotation at each *stop* (Draper,
quant-ph/0008033; Amy, Azimzadeh and Mosca, arXiv 1712.01859).

    c ──H──P──⊕──P──⊕──P── ··· ──H── f
    x ────────●─────┼────
    y ──────────────●────

A step costs a CX for each qubit in which its two parities differ, so the cost is the length of the path.

The rotations on p alone are left out, and the path may start and end at any parity. Both only change the phase of each
basis state, so these gates belong in the first half of a mirror, whose second half takes that back.

Throughout, `even` is a mask of qubits whose XOR is 0 on every input, or 0 for none. It can be added to any step.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations, pairwise
from math import pi

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.synthesis.tape import Tape

Terms = Mapping[int, float]
"""A weighted sum of parities of qubits. A key has a bit for each qubit; the key 0 stands for the constant 1."""

FINEST_PHASE_BITS = 8
"""A wider counter needs rotations of under a degree, which are within a device's error."""
_POLISHED = 24
"""Up to this many stops, a path is tried from every start and then improved. That takes time in their cube."""


def _stops(terms: Terms) -> dict[int, float]:
    """The rotation at each parity, in half turns, that gives the phase (-1)^(c * `terms`)."""
    weights = {parity: weight % 2 for parity, weight in terms.items() if parity}
    whole = 0
    # Modulo 2, the parities of weight 1 add up to their XOR, which is one stop for all of them.
    for parity in [parity for parity, weight in weights.items() if weight == 1]:
        whole ^= parity
        del weights[parity]
    if whole:
        weights[whole] = (weights.get(whole, 0) + 1) % 2
    stops = {parity: -weight / 2 for parity, weight in weights.items() if weight}
    stops[0] = (terms.get(0, 0) - sum(stops.values())) % 2
    return {parity: turn for parity, turn in stops.items() if turn}


def _step(start: int, end: int, even: int) -> int:
    """The qubits to XOR in between two parities: their difference, with `even` added if that leaves fewer."""
    return min(start ^ end, start ^ end ^ even, key=int.bit_count)


@lru_cache(maxsize=1024)
def _short_path(stops: frozenset[int], even: int) -> tuple[int, tuple[int, ...]]:
    """A short path through all `stops`: its number of CXs, and the stops in order.

    It is a travelling salesman's problem. The path goes to the nearest stop first, and then has any stretch reversed
    that shortens it (2-opt).
    """
    distance = {(a, b): _step(a, b, even).bit_count() for a in stops for b in stops}

    def nearest_first(start: int) -> list[int]:
        path, left = [start], sorted(stops - {start})
        while left:
            path.append(min(left, key=lambda stop: distance[path[-1], stop]))
            left.remove(path[-1])
        return path

    def length(path: list[int]) -> int:
        return sum(map(distance.__getitem__, pairwise(path)))

    is_short = len(stops) <= _POLISHED
    path = min(map(nearest_first, sorted(stops)[: None if is_short else 1]), key=length, default=[])
    while is_short and len(path) > 2:
        turned = ([*path[:i], *path[i:j][::-1], *path[j:]] for i, j in combinations(range(len(path) + 1), 2))
        if length(better := min(turned, key=length)) >= length(path):
            break
        path = better
    return length(path), tuple(path)


def bit_cost(terms: Terms, even: int = 0) -> int:
    """The CXs that `write_bit` takes."""
    return _short_path(frozenset(_stops(terms)), even)[0]


def write_bit(tape: Tape, qubits: list[int], terms: Terms, even: int = 0) -> int:
    """A new qubit that holds `terms` modulo 2, which must be a whole number on every input."""
    stops, target = _stops(terms), tape.qubit()
    _, path = _short_path(frozenset(stops), even)
    gates = [(Op.H, NONE, 0.0)]
    for before, stop in zip((*path[:1], *path), path, strict=False):
        step = _step(before, stop, even)
        gates += [(Op.CX, qubit, 0.0) for position, qubit in enumerate(qubits) if step >> position & 1]
        gates.append((Op.P, NONE, pi * stops[stop]))
    gates.append((Op.H, NONE, 0.0))
    run = Gates.from_rows([(op, control, NONE, target) for op, control, _ in gates], tape.origin)
    tape.add(Gates(run.ops, run.qubits, run.origins, np.array([angle for _, _, angle in gates])))
    return target


def _count_bits(terms: Terms, qubits: int, width: int) -> list[Terms]:
    """The terms of each bit of a sum, lowest first.

    Bit k is (sum - its lower bits) / 2^k modulo 2. The lower bits have been computed by then, and count as further
    qubits after the `qubits` given ones.
    """
    lower = {1 << qubits + k: -(2.0**k) for k in range(width)}
    return [
        {parity: weight / 2**k for parity, weight in [*terms.items(), *list(lower.items())[:k]]}
        for k in range(width)
    ]


def count_cost(terms: Terms, qubits: int, width: int, even: int = 0) -> int:
    """The CXs that `write_count` takes."""
    return sum(bit_cost(bit, even) for bit in _count_bits(terms, qubits, width))


def write_count(tape: Tape, qubits: Qubits, terms: Terms, width: int, even: int = 0) -> Qubits:
    """New qubits that hold `terms` modulo 2^`width`, lowest first, each by `write_bit`.

    That is an adder in the Fourier basis, merged with the inverse transform. If the terms are n single qubits, the path
    of bit k XORs each of those and of the k lower bits in and out again. So w bits take under 2w (n + w) CXs.
    """
    known = qubits.tolist()
    for bit in _count_bits(terms, len(qubits), width):
        known.append(write_bit(tape, known, bit, even))
    return np.array(known[len(qubits) :], np.int32)


def spectrum(values: tuple[int, ...]) -> Terms:
    """A function of k bits, given by its 2^k `values`, as a weighted sum of parities of them.

    The Walsh transform writes it as the sum of F_p (-1)^p, and (-1)^p = 1 - 2p. So parity p weighs -2 F_p, and the
    constant is the value at 0.
    """
    inputs = np.arange(len(values))
    signs = 1 - 2 * (np.bitwise_count(inputs[:, None] & inputs) & 1).astype(np.int64)
    weights = -2 * (signs @ np.array(values)) / len(values)
    return {0: float(values[0])} | {
        parity: float(weights[parity]) for parity in range(1, len(values)) if weights[parity]
    }
