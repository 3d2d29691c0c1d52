"""The lowerings of a decode: from the index of a pair to its two rows, as select lines or in binary."""

import numpy as np

from qfmc.ir.gates import NONE, Array
from qfmc.ir.pairs import Pairs
from qfmc.ir.table import binary
from qfmc.passes.lowering import networks
from qfmc.passes.lowering.carry_save import add_bits
from qfmc.passes.lowering.in_place import add_without_scratch
from qfmc.passes.lowering.tape import Tape
from qfmc.passes.lowering.unary import unary

DECODES = {
    "table": "One line for each pair, XORed into the lines of its two rows: the shallowest, a Toffoli a pair.",
    "ranges": "Find the run that holds the index, then add the run's offset: about two Toffolis a row.",
    "narrow": "The same runs by unary iteration and an in-place adder: no qubits beyond the two rows.",
    "direct": "No decode: each load walks the index itself. For few pairs, and only where rows are ANDed.",
}


def to_lines(tape: Tape, index: Array, pairs: Pairs) -> list[Array]:
    """For the left row and for the right, a line for each row; NONE for a row never on that side."""
    lefts = pairs.runs[0]
    sides = [lefts, lefts + 1]
    if tape.plan.decode == "table":
        lines = _by_table(tape, index, pairs)
    elif tape.plan.decode == "ranges":
        lines = _by_ranges(tape, index, pairs)
    else:
        addresses = _narrow(tape, index, pairs, tape.plan.scratch)
        lines = [networks.one_hot(tape, *side) for side in zip(addresses, sides, strict=True)]
    by_row = np.full((2, pairs.rows), NONE, np.int32)
    by_row[0, sides[0]], by_row[1, sides[1]] = lines
    return list(by_row)


def to_binary(tape: Tape, index: Array, pairs: Pairs, scratch: int) -> list[Array]:
    """The two rows as numbers. `scratch` clean qubits may be used, and are free again afterwards."""
    if tape.plan.decode in ("narrow", "direct"):
        return _narrow(tape, index, pairs, scratch)
    numbers = []
    for lines in to_lines(tape, index, pairs):
        rows = np.flatnonzero(lines != NONE)
        numbers.append(_encode(tape, lines[rows], rows, pairs.row_width))
    return numbers


def _encode(tape: Tape, lines: Array, values: Array, width: int) -> Array:
    """A new register holding the value of the line that is hot, or zero."""
    number = tape.allocate(width)
    edges = networks.edges_of(tape, binary(values, width))
    networks.linear_map(tape, lines, edges, number, networks.selection_span(tape.plan))
    return number


def _by_table(tape: Tape, index: Array, pairs: Pairs) -> list[Array]:
    every = np.arange(pairs.count)
    lefts, (left, right) = pairs.runs[0], pairs.at(every)
    positions = np.concatenate([np.searchsorted(lefts, left), len(lefts) + np.searchsorted(lefts, right - 1)])
    lines = tape.allocate(2 * len(lefts))
    each = networks.one_hot(tape, index, every)
    networks.linear_map(
        tape, each, (np.tile(every, 2), positions), lines, 2 * networks.selection_span(tape.plan)
    )
    return list(np.split(lines, 2))


def _offsets(pairs: Pairs) -> Array:
    """What to add to an index in each run to get its right row, modulo the width of a row."""
    rows, starts = pairs.runs
    offsets: Array = (rows + 1 - starts) % (1 << pairs.row_width)
    return offsets


def _by_ranges(tape: Tape, index: Array, pairs: Pairs) -> list[Array]:
    # With the index split in halves, [index < end] = [high < end's high] xor [high = end's high][low < end's
    # low]. A run's line is the XOR of that at its two ends.
    rows, starts = pairs.runs
    half, width = pairs.index_width // 2, pairs.row_width
    ends = np.append(starts[1:], pairs.count)
    end_high, end_low = ends >> half, ends & (1 << half) - 1
    high = networks.one_hot(tape, index[half:], np.arange(((pairs.count - 1) >> half) + 1))
    cut = np.flatnonzero(end_low)
    parts = high[:0]
    if len(cut):
        up_to = networks.one_hot(tape, index[:half], np.arange(end_low.max()))
        networks.prefix_xor(tape, up_to)
        parts = networks.products(tape, high, up_to, (end_high[cut], end_low[cut] - 1))
    whole = np.arange(end_high[-1])
    inner = np.flatnonzero(cut + 1 < len(rows))
    sources = np.concatenate([whole, len(high) + np.arange(len(cut)), len(high) + inner])
    runs = np.concatenate([np.searchsorted(end_high, whole, side="right"), cut, cut[inner] + 1])
    left = tape.allocate(len(rows))
    span = networks.selection_span(tape.plan)
    networks.linear_map(tape, np.concatenate([high, parts]), (sources, runs), left, span)

    offset = _encode(tape, left, _offsets(pairs) | 1 << width, width + 1)  # the top bit says "in some run"
    low_bits = networks.copy(tape, index[:width])
    exponents = np.concatenate([np.arange(width), np.arange(len(low_bits))])
    right = add_bits(tape, np.concatenate([offset[:width], low_bits]), exponents, width)
    return [left, networks.one_hot(tape, np.append(right, offset[width]), rows + 1 | 1 << width)]


def _narrow(tape: Tape, index: Array, pairs: Pairs, scratch: int) -> list[Array]:
    rows, starts = pairs.runs
    width = pairs.row_width
    left, right = tape.allocate(width), tape.allocate(width)
    by_run = np.hstack([binary(rows, width), binary(_offsets(pairs), width)])
    table = np.repeat(by_run, np.diff(starts, append=pairs.count), axis=0)
    unary(tape, index, table, np.concatenate([left, right]), scratch)
    low_bits = index[:width]
    zeros = tape.allocate(width - len(low_bits))
    tape.write(add_without_scratch([*low_bits.tolist(), *zeros.tolist()], right.tolist()))
    tape.release(zeros)
    if pairs.count < 1 << len(index):  # past the last pair the sum is the index itself, and must be zero

        def padded() -> Array:
            result = networks.constant(tape, True)
            unary(tape, index, np.ones((pairs.count, 1), np.uint8), result, max(0, scratch - 1))
            return result

        with tape.mirrored(padded, right) as past_the_end:
            tape.ccx(past_the_end, low_bits, right[: len(low_bits)])
    return [left, right]
