"""Logarithmic-depth networks. They leave garbage for the caller's mirror to uncompute."""

import numpy as np

from qfmc.ir.gates import Array, Gates, Op
from qfmc.jit import kernel
from qfmc.passes.lowering.plan import Plan
from qfmc.passes.lowering.tape import Tape, row


@kernel
def _rank(keys: Array, seen: Array, before: Array) -> None:
    """For each key, count the equal keys `before` it; `seen` ends as the count of each."""
    for i in range(len(keys)):
        before[i] = seen[keys[i]]
        seen[keys[i]] += 1


def doubling(positions: Array) -> Array:
    """The position that each of 1, 2, 3, ... is copied from when the number of copies doubles every layer."""
    highest_bit: Array = 1 << np.frexp(positions)[1].astype(np.int64) - 1
    return positions ^ highest_bit


def _share_out(tape: Tape, qubits: Array, uses: Array, span: int) -> tuple[Array, Array, Array]:
    """Give each qubit a stand-in for every `span` of its uses.

    Returns the qubit that serves each use, and the (parent, child) edges of a doubling tree over each group.
    """
    seen, turn = np.zeros(len(qubits), np.int64), np.empty(len(uses), np.int32)
    _rank(np.ascontiguousarray(uses, np.int32), seen, turn)
    if seen.max(initial=0) <= span:
        return qubits[uses], qubits[:0], qubits[:0]
    sizes = np.maximum(1, -(-seen // span))
    starts = np.cumsum(sizes) - sizes
    positions = np.arange(sizes.sum()) - np.repeat(starts, sizes)
    extra = np.flatnonzero(positions)
    group = np.repeat(qubits, sizes)
    group[extra] = tape.allocate(len(extra))
    parents = extra - positions[extra] + doubling(positions[extra])
    turn %= sizes.astype(np.int32)[uses]
    turn += starts.astype(np.int32)[uses]
    return group[turn], group[parents], group[extra]


def fan_out(tape: Tape, qubits: Array, uses: Array, span: int) -> Array:
    """A qubit holding the value of `qubits[use]` for each use, such that none serves more than `span`."""
    serving, parents, children = _share_out(tape, qubits, uses, span)
    tape.cx(parents, children)
    return serving


def linear_map(tape: Tape, lines: Array, edges: tuple[Array, Array], target: Array, span: int) -> None:
    """XOR `lines[i]` into `target[j]` for each edge (i, j), in depth about `span` + 2 log(degree / span)."""
    sources = fan_out(tape, lines, edges[0], span)
    parts, parents, children = _share_out(tape, target, edges[1], span)
    tape.add(Gates.of(Op.CX, sources, parts, origin=tape.origin), commuting=True)
    tape.cx(children[::-1], parents[::-1])


def edges_of(tape: Tape, matrix: Array) -> tuple[Array, Array]:
    """The (row, column) of each 1 of a uint8 matrix."""
    tape.expect(int(np.count_nonzero(matrix)))
    rows, columns = np.divmod(np.flatnonzero(matrix.view(bool)), max(1, matrix.shape[1]))
    return rows.astype(np.int32), columns.astype(np.int32)


def selection_span(plan: Plan) -> int:
    """Decoders are small beside what they drive, so they get more copies than the plan's span gives."""
    return max(2, plan.span // 6)


def products(tape: Tape, left: Array, right: Array, pairs: tuple[Array, Array]) -> Array:
    """New qubits holding `left[i] and right[j]` for each pair (i, j)."""
    span = selection_span(tape.plan)
    first, second = fan_out(tape, left, pairs[0], span), fan_out(tape, right, pairs[1], span)
    result = tape.allocate(len(first))
    tape.add(Gates.of(Op.CCX, first, second, result, origin=tape.origin), commuting=len(result) > 4)
    return result


def one_hot(tape: Tape, address: Array, values: Array) -> Array:
    """New qubits, one for each of the distinct `values`, holding whether `address` equals it.

    Each half of the address is decoded, and a line is the AND of two half lines: one Toffoli a value, and
    about 2 sqrt(values) more.
    """
    if len(address) == 1 or not len(values):
        lines = tape.allocate(len(values))
        tape.x(lines[values == 0])
        tape.cx(address[0], lines)
        return lines
    if len(address) == 2 and len(values) > 2:  # the other three lines are XORs of one AND and the two bits
        (a, b), lines = address.tolist(), tape.allocate(4)
        neither, only_a, only_b, both = lines.tolist()
        tape.write([row(a, b, both), row(neither), row(a, only_a), row(b, only_b), row(both, neither)])
        tape.write([row(both, only_a), row(b, neither), row(both, only_b), row(a, neither)])
        wanted: Array = lines[values]
        return wanted
    half = len(address) // 2
    low_values, low = np.unique(values & (1 << half) - 1, return_inverse=True)
    high_values, high = np.unique(values >> half, return_inverse=True)
    halves = one_hot(tape, address[:half], low_values), one_hot(tape, address[half:], high_values)
    return products(tape, *halves, (low, high))


def conjunction(tape: Tape, qubits: Array, down_to: int = 1) -> Array:
    """At most `down_to` qubits whose AND is the AND of `qubits`, from a tree of Toffolis."""
    while len(qubits) > down_to:
        half = len(qubits) // 2
        both = tape.allocate(half)
        tape.ccx(qubits[:half], qubits[half : 2 * half], both)
        qubits = np.concatenate([qubits[2 * half :], both])
    return qubits


def parity(tape: Tape, qubits: Array) -> int:
    """XOR `qubits` together in place, earliest first, and return the one that holds the result."""
    while len(qubits) > 1:
        qubits = qubits[np.argsort(tape.ready(qubits), kind="stable")]
        half = len(qubits) // 2
        tape.cx(qubits[0 : 2 * half : 2], qubits[1 : 2 * half : 2])
        qubits = np.concatenate([qubits[1 : 2 * half : 2], qubits[2 * half :]])
    return int(qubits[0])


def prefix_xor(tape: Tape, qubits: Array) -> None:
    """Replace each qubit by the XOR of it and all before it (the Brent-Kung network)."""
    if len(qubits) > 1:
        odd = qubits[1::2]
        tape.cx(qubits[::2][: len(odd)], odd)
        prefix_xor(tape, odd)
        tape.cx(odd[: len(qubits[2::2])], qubits[2::2])


def copy(tape: Tape, qubits: Array) -> Array:
    copies = tape.allocate(len(qubits))
    tape.cx(qubits, copies)
    return copies


def constant(tape: Tape, value: bool) -> Array:
    """A one-bit result that does not depend on the input."""
    result = tape.allocate(1)
    if value:
        tape.x(result)
    return result
