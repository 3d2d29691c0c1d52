"""The small networks that lowerings are made of: fan-out, linear maps, decoders, and trees of ANDs and XORs.

A qubit takes part in one gate a layer, so u gates on one control take u layers. *Fan-out* copies the control first, by
CXs that double the copies in every layer. If each copy serves `span` gates in turn, that takes about u / span qubits,
and depth span + log2(u / span). So `span` trades qubits for depth.

A *line* is a select line: a qubit that is 1 where an address has one certain value.

The networks take clean qubits from the tape and do not give them back. They leave that garbage for the caller's mirror
to uncompute, and the costs below do not include doing so.
"""

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Qubits
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.jit import kernel
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape, row


@kernel
def _rank(keys: Indices, seen: Numbers, before: Numbers) -> None:
    """For each key, count the equal keys `before` it; `seen` ends as the count of each."""
    for i in range(len(keys)):
        before[i] = seen[keys[i]]
        seen[keys[i]] += 1


def ranks(keys: Indices, count: int) -> tuple[Numbers, Numbers]:
    """For keys below `count`: how many equal keys come before each, and how often each key occurs."""
    seen, before = np.zeros(count, np.int64), np.empty(len(keys), np.int32)
    _rank(np.ascontiguousarray(keys, np.int32), seen, before)
    return before, seen


def doubling(positions: Indices) -> Indices:
    """The position that each of 1, 2, 3, ... is copied from when the number of copies doubles every layer."""
    highest_bit: Indices = 1 << np.frexp(positions)[1].astype(np.int64) - 1
    return positions ^ highest_bit


def _stand_ins(tape: Tape, qubits: Qubits, uses: Indices, span: int) -> tuple[Qubits, Qubits, Qubits]:
    """Give each qubit a group of stand-ins, itself and new ones: one for every `span` of its uses. It writes no gate.

    `uses` has a position in `qubits` for each use. Returns the qubit that serves each use, and the parents and the
    children of a doubling tree over each group. CXs down that tree fan a control out, and CXs up it gather a target's
    parts.
    """
    turn, seen = ranks(uses, len(qubits))
    if seen.max(initial=0) <= span:
        return qubits[uses], qubits[:0], qubits[:0]
    return _groups(tape, qubits, np.maximum(1, -(-seen // span)), uses, turn)


def _groups(
    tape: Tape, qubits: Qubits, sizes: Numbers, uses: Indices, turn: Numbers
) -> tuple[Qubits, Qubits, Qubits]:
    """As `_stand_ins`, with the `sizes` of the groups given.

    `turn` numbers the uses of each qubit from 0, and is overwritten. A group's members serve those uses in rotation.
    """
    starts = np.cumsum(sizes) - sizes
    positions = np.arange(sizes.sum()) - np.repeat(starts, sizes)
    extra = np.flatnonzero(positions)
    group = np.repeat(qubits, sizes)
    group[extra] = tape.allocate(len(extra))
    parents = extra - positions[extra] + doubling(positions[extra])
    turn %= sizes.astype(np.int32)[uses]
    turn += starts.astype(np.int32)[uses]
    return group[turn], group[parents], group[extra]


def fan_out(tape: Tape, qubits: Qubits, uses: Indices, span: int) -> Qubits:
    """For each of `uses`, a qubit with the value of `qubits[use]`, such that none serves more than `span` uses.

    A qubit with u uses gets ceil(u / span) - 1 copies, for one CX each.
    """
    serving, parents, children = _stand_ins(tape, qubits, uses, span)
    tape.cx(parents, children)
    return serving


def spread(tape: Tape, qubits: Qubits, uses: Indices, copies: int) -> Qubits:
    """As `fan_out`, with at most `copies` new qubits in all, each given to the qubit that is busiest."""
    turn, seen = ranks(uses, len(qubits))
    # Each gets at once the copies that it is sure of, and the few that are left are given one by one.
    copies = min(copies, len(uses) - int(np.count_nonzero(seen)))
    sizes = np.maximum(1, seen * copies // max(1, len(uses)))
    for _ in range(copies + len(qubits) - int(sizes.sum())):
        sizes[np.argmax(seen / sizes)] += 1
    serving, parents, children = _groups(tape, qubits, sizes, uses, turn)
    tape.cx(parents, children)
    return serving


def linear_map(tape: Tape, lines: Qubits, edges: tuple[Indices, Indices], target: Qubits, span: int) -> None:
    """XOR `lines[i]` into `target[j]` for each edge (i, j): a product with a matrix over GF(2), one CX for each 1.

    1. Each line is fanned out, so that no copy has more than `span` edges.
    2. Each target likewise gets a clean qubit for every further `span` of its edges, to collect a part of its XOR.
    3. The edges' CXs commute, so they are packed into about `span` layers by edge colouring.
    4. A tree of CXs gathers each target's parts.

    With at most d edges on a qubit, steps 1 and 4 take log2(d / span) layers each. E edges take under 2E / span qubits.
    """
    sources = fan_out(tape, lines, edges[0], span)
    parts, parents, children = _stand_ins(tape, target, edges[1], span)
    tape.add(Gates.of(Op.CX, sources, parts, origin=tape.origin), commuting=True)
    tape.cx(children[::-1], parents[::-1])


def edges_of(tape: Tape, matrix: BitMatrix) -> tuple[Indices, Indices]:
    """The (row, column) of each 1 of a uint8 matrix."""
    tape.expect(int(np.count_nonzero(matrix)))
    rows, columns = np.divmod(np.flatnonzero(matrix.view(bool)), max(1, matrix.shape[1]))
    return rows.astype(np.int32), columns.astype(np.int32)


SELECTION_SHARE = 6
"""Decoders are small beside what they drive, so their qubits get this many times as many copies."""


def selection_span(plan: Plan) -> int:
    """How many gates one copy of a decoder's qubit serves. With fewer than 2, copying would save nothing."""
    return max(2, plan.span // SELECTION_SHARE)


def products(tape: Tape, left: Qubits, right: Qubits, pairs: tuple[Indices, Indices]) -> Qubits:
    """New qubits holding `left[i] and right[j]` for each pair (i, j): one Toffoli each, on fanned-out controls."""
    span = selection_span(tape.plan)
    first, second = fan_out(tape, left, pairs[0], span), fan_out(tape, right, pairs[1], span)
    result = tape.allocate(len(first))
    tape.add(Gates.of(Op.CCX, first, second, result, origin=tape.origin), commuting=len(result) > 4)
    return result


def one_hot(tape: Tape, address: Qubits, values: Numbers) -> Qubits:
    """Decode `address`: a new line for each of the distinct `values`, which is 1 where the address equals it.

    Each half of the address is decoded in the same way, and a line is the AND of a line of each half. So v consecutive
    values take v Toffolis and qubits, and about 2 sqrt(v) more for the halves. With the halves' lines fanned out, the
    depth is logarithmic.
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
        wanted: Qubits = lines[values]
        return wanted
    half = len(address) // 2
    low_values, low = np.unique(values & (1 << half) - 1, return_inverse=True)
    high_values, high = np.unique(values >> half, return_inverse=True)
    halves = one_hot(tape, address[:half], low_values), one_hot(tape, address[half:], high_values)
    return products(tape, *halves, (low, high))


def split_line(tape: Tape, root: int, address: Qubits, count: int) -> Qubits:
    """Split the line `root` into a line for each value of `address` below `count`, the first being `root` itself.

    From the top bit down, every line so far is split in two: a Toffoli moves the case that the bit is 1 onto a new
    qubit, and a CX takes it off the old one. Unlike `one_hot` this leaves no lines of the halves, so it takes about
    `count` qubits and Toffolis; the only waste is a split of the last line whose upper part is past `count`. But all
    the Toffolis of one bit share that control, so the depth is linear.
    """
    lines = np.array([root], np.int32)
    for position in reversed(range(len(address))):
        upper = tape.allocate(len(lines))
        tape.ccx(lines, address[position], upper)
        tape.cx(upper, lines)
        lines = np.column_stack([lines, upper]).reshape(-1)[: -(-count >> position)]
    return lines


def conjunction(tape: Tape, qubits: Qubits, down_to: int = 1) -> Qubits:
    """At most `down_to` qubits whose AND is the AND of the k `qubits`, from a balanced tree.

    Each Toffoli makes one new qubit of two, so the whole AND takes k - 1 of both, in ceil(log2 k) layers.
    """
    while len(qubits) > down_to:
        half = len(qubits) // 2
        both = tape.allocate(half)
        tape.ccx(qubits[:half], qubits[half : 2 * half], both)
        qubits = np.concatenate([qubits[2 * half :], both])
    return qubits


def parity(tape: Tape, qubits: Qubits) -> int:
    """XOR k `qubits` together in place, and return the one that holds the result.

    The k - 1 CXs form a tree that pairs the qubits in the order that they are ready.
    """
    while len(qubits) > 1:
        qubits = qubits[np.argsort(tape.ready(qubits), kind="stable")]
        half = len(qubits) // 2
        tape.cx(qubits[0 : 2 * half : 2], qubits[1 : 2 * half : 2])
        qubits = np.concatenate([qubits[1 : 2 * half : 2], qubits[2 * half :]])
    return int(qubits[0])


def prefix_xor(tape: Tape, qubits: Qubits) -> None:
    """Replace each of k qubits by the XOR of it and all before it (the Brent-Kung network).

    Neighbours are XORed in pairs, the pairs' prefixes are found in the same way, and the positions between are filled
    in: under 2k CXs in 2 log2(k) layers. It turns the lines for "address = v" into those for "address <= v".
    """
    if len(qubits) > 1:
        odd = qubits[1::2]
        tape.cx(qubits[::2][: len(odd)], odd)
        prefix_xor(tape, odd)
        tape.cx(odd[: len(qubits[2::2])], qubits[2::2])


def copy(tape: Tape, qubits: Qubits) -> Qubits:
    """New qubits with the values of `qubits`."""
    copies = tape.allocate(len(qubits))
    tape.cx(qubits, copies)
    return copies


def constant(tape: Tape, value: bool) -> Qubits:
    """A one-bit result that does not depend on the input."""
    result = tape.allocate(1)
    if value:
        tape.x(result)
    return result


def filled(tape: Tape, bits: Qubits, width: int | None = None) -> Qubits:
    """`bits` cut or extended to `width`, with a clean qubit for each NONE, which is a bit that is always zero."""
    width = len(bits) if width is None else width
    result = np.full(width, NONE, np.int32)
    result[: len(bits)] = bits[:width]
    result[result == NONE] = tape.allocate(int((result == NONE).sum()))
    return result
