"""From the index of a pair to its two rows, as select lines or in binary.

`Pairs` numbers the C pairs (u, w), u < w, of S rows in order; u is the *left* row and w the *right*. So the pairs with
one left row have a *range* of consecutive indices, and within a range the right row is the index plus a constant, the
range's *offset*. `Pairs.runs` lists the ranges. An index past the last pair is *padded*, and selects no row. A *line*
is a qubit that is 1 where one certain row, or value, is selected.

    decoder     gives      Toffolis            qubits
    by_table    lines      C + 2 sqrt(C)       C + 2S, and copies
    by_ranges   lines      2S + 2 sqrt(C)      3S + 2 sqrt(C), and copies
    by_walk     numbers    2S log2(C)          2 log2(S), and scratch
    in_index    numbers    2S log2(C)          log2(S) that stay, since the index becomes the right row

They belong in the first half of a mirror, which uncomputes their garbage. The costs are leading terms, without that.
"""

import numpy as np

from qfmc.arrays import Numbers, Qubits
from qfmc.ir.gates import NONE
from qfmc.ir.pairs import Pairs
from qfmc.ir.table import binary
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic.carry_save import add_bits
from qfmc.synthesis.arithmetic.in_place import add_without_scratch
from qfmc.synthesis.lookup.unary import walk
from qfmc.synthesis.tape import Tape


def sides(pairs: Pairs) -> tuple[Numbers, Numbers]:
    """The rows that are on the left of some pair, and those that are on the right of one."""
    return pairs.runs[0], pairs.runs[0] + 1


def by_row(pairs: Pairs, lines: list[Qubits]) -> list[Qubits]:
    """The lines of each of the `sides` as an entry for every row, NONE for a row that is never on that side."""
    spread = np.full((2, pairs.rows), NONE, np.int32)
    for side, rows, qubits in zip(spread, sides(pairs), lines, strict=True):
        side[rows] = qubits
    return list(spread)


def encode(tape: Tape, lines: Qubits, values: Numbers, width: int) -> Qubits:
    """A new register of `width` bits that holds `values[i]` where `lines[i]` is 1, and zero where no line is.

    At most one line may be 1. It is then a linear map, with a CX for each 1 of the values and no Toffoli.
    """
    number = tape.allocate(width)
    edges = networks.edges_of(tape, binary(values, width))
    networks.linear_map(tape, lines, edges, number, networks.selection_span(tape.plan))
    return number


def by_table(tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
    """The lines of the two `sides`, from a line for every pair.

    The index is decoded to C lines, in C + 2 sqrt(C) Toffolis. A row's line is the XOR of those of the pairs that have
    it on that side, which takes two CXs a pair. Both steps have logarithmic depth.
    """
    every = np.arange(pairs.count)
    lefts, (left, right) = pairs.runs[0], pairs.at(every)
    line_of = np.zeros(pairs.rows, np.int64)
    line_of[lefts] = np.arange(len(lefts))
    positions = np.concatenate([line_of[left], len(lefts) + line_of[right - 1]])
    lines = tape.allocate(2 * len(lefts))
    each = networks.one_hot(tape, index, every)
    networks.linear_map(
        tape, each, (np.tile(every, 2), positions), lines, 2 * networks.selection_span(tape.plan)
    )
    return list(np.split(lines, 2))


def offsets(pairs: Pairs) -> Numbers:
    """For each range, what to add to an index in it to get the right row, modulo 2^`pairs.row_width`."""
    rows, starts = pairs.runs
    added: Numbers = (rows + 1 - starts) % (1 << pairs.row_width)
    return added


def by_ranges(tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
    """The lines of the two `sides`, with Toffolis for each row and not for each pair, in logarithmic depth.

    With the index split in a high and a low half, for the end e of any range:

        [index < e] = [high < e's high] xor [high = e's high][low < e's low]

    1. Each half is decoded to lines, in about sqrt(C) Toffolis. Prefix XORs make the low lines say "at most".
    2. The product above takes one Toffoli for each range, S in all.
    3. A left row's line is [index < its range's end] xor [index < the end before], which is linear in those qubits.
    4. The left lines give the range's offset by CXs, and an adder of log2(S) bits adds the index: the right row.
    5. That number is decoded to the right lines, in about S Toffolis more.
    """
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

    offset = encode(tape, left, offsets(pairs) | 1 << width, width + 1)  # the top bit says "in some run"
    low_bits = networks.copy(tape, index[:width])
    exponents = np.concatenate([np.arange(width), np.arange(len(low_bits))])
    right = add_bits(tape, np.concatenate([offset[:width], low_bits]), exponents, width)
    return [left, networks.one_hot(tape, np.append(right, offset[width]), rows + 1 | 1 << width)]


def by_walk(tape: Tape, index: Qubits, pairs: Pairs, scratch: int) -> list[Qubits]:
    """The two rows in binary, on few qubits. It gives back its `scratch` clean qubits.

    1. A unary iteration over the index loads the left row and the offset. Those are constant within a range, so it
       descends only to where a range ends: at most log2(C) nodes for each of the S ranges, at two Toffolis a node.
    2. An adder with no clean qubit adds the index to the offset, which gives the right row.
    3. For a padded index that sum is the index itself. A second iteration finds that case, and clears the sum.
    """
    rows, starts = pairs.runs
    width = pairs.row_width
    left, right = tape.allocate(width), tape.allocate(width)
    by_run = np.hstack([binary(rows, width), binary(offsets(pairs), width)])
    table = np.repeat(by_run, np.diff(starts, append=pairs.count), axis=0)
    walk(tape, index, table, np.concatenate([left, right]), scratch)
    low_bits = index[:width]
    zeros = tape.allocate(width - len(low_bits))
    tape.write(add_without_scratch([*low_bits.tolist(), *zeros.tolist()], right.tolist()))
    tape.release(zeros)
    if pairs.count < 1 << len(index):  # past the last pair the sum is the index itself, and must be zero

        def padded() -> Qubits:
            result = networks.constant(tape, True)
            walk(tape, index, np.ones((pairs.count, 1), np.uint8), result, max(0, scratch - 1))
            return result

        with tape.mirrored(padded, right) as past_the_end:
            tape.ccx(past_the_end, low_bits, right[: len(low_bits)])
    return [left, right]


def in_index(tape: Tape, index: Qubits, pairs: Pairs, scratch: int) -> tuple[Qubits, int]:
    """Turn `index` itself into the right row. Returns the left row in binary, and a qubit that is 0 for a padded index.

    1. A unary iteration over the index loads the left row and that qubit, as in `by_walk`.
    2. One over the left row loads the offset, which is added to the index and uncomputed.
    3. The index's bits above a row's width are now zero, unless it is padded. In that case they are moved into the left
       row, which is zero there. So they are clean on every input, and the caller can use them as work qubits.

    For step 3, the index must have one to two times a row's bits.
    """
    rows, starts = pairs.runs
    width = pairs.row_width
    left, is_pair = tape.allocate(width), tape.qubit()
    by_run = binary(rows | 1 << width, width + 1)
    table = np.repeat(by_run, np.diff(starts, append=pairs.count), axis=0)
    walk(tape, index, table, np.append(left, is_pair), scratch + len(index))

    def offset() -> Qubits:
        added, by_left = tape.allocate(len(index)), np.zeros((pairs.rows, len(index)), np.uint8)
        by_left[rows] = binary(rows + 1 - starts, len(index))
        walk(tape, left, by_left, added, scratch)
        return added

    with tape.mirrored(offset, index) as added:
        tape.write(add_without_scratch(added.tolist(), index.tolist()))
    upper, holders = index[width:], left[: len(index) - width]
    tape.cx(upper, holders)  # a pair's upper bits are zero by now, and so is a padded index's left row
    tape.x(is_pair)
    tape.ccx(is_pair, holders, upper)
    tape.x(is_pair)
    return left, is_pair
