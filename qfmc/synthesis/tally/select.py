"""The first stage of a tally: from its address, or a pair's index, to qubits that say which rows are meant.

There are three forms of such qubits, from the widest to the narrowest:

    lines    a qubit for each of the S rows; a 1 of the table is then loaded by a CX
    grid     a line for each value of either half of a row's number, 2 sqrt(S) a side; a 1 takes a Toffoli on two lines
    walk     just the row's number; each load is then a unary iteration over all rows, or another `load` lowering

The decode of a pair's index is the one that the plan names.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Qubits
from qfmc.ir.gates import NONE
from qfmc.synthesis import networks
from qfmc.synthesis.lookup import decoders, select_lines
from qfmc.synthesis.lookup.decode import ToLines, rows_as_lines, rows_in_binary
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.tally.count import Sum
from qfmc.synthesis.tape import Tape

Form = Literal["lines", "grid", "walk"]

TABLE_SPAN = 24
"""Within a room, a `table` decode gets few copies, so that it fits the qubits that the later stages have anyway."""


class Selector(NamedTuple):
    """Qubits that pick one *position*, and what is to be loaded at each."""

    form: Form
    qubits: Qubits
    """A line for each position; for a grid, two rows of such lines; for a walk, the position in binary."""
    by_position: Callable[[BitMatrix], BitMatrix]
    """Turns a matrix with a row for each line of the sum, such as its table, into one with a row for each position."""
    factor: int = 0
    """Which of two ANDed buffers it loads. Selectors that load the same buffer are XORed there."""
    exact: bool = True
    """Whether an address past the last position must load zeros. If it cannot occur, it may load anything."""


def select(
    tape: Tape, total: Sum, addresses: tuple[Qubits, ...], form: Form, room: int | None = None
) -> list[Selector]:
    """Write the gates that select the rows of `total` in the given `form`.

    Without `room`, the decode is as shallow as its plan allows and leaves its garbage. With it, the decode works on so
    many clean qubits and gives them back, and only `kept_qubits` stay. Plans that differ in later stages alone get the
    same gates, which are written once.
    """
    plan = tape.plan
    choices = plan.decode, plan.span, plan.scratch, plan.adder, plan.reuse
    inputs = tuple(address.tobytes() for address in addresses)
    with tape.stage("decode"):
        return tape.once(
            (total, inputs, form, room, choices), partial(_select, tape, total, addresses, form, room)
        )


def _select(
    tape: Tape, total: Sum, addresses: tuple[Qubits, ...], form: Form, room: int | None
) -> list[Selector]:
    if is_direct(total, tape.plan):
        return _by_index(total, addresses[0])
    if form != "lines":
        if room is None:  # the counter's qubits are still clean
            room = int(np.abs(total.weights).sum()).bit_length()
        return from_numbers(tape, total, _numbers(tape, total, addresses, room), form)
    if room is None:
        return _lines_by_side(tape, total, addresses)
    return [Selector("lines", _lines_within(tape, total, addresses, room), np.asarray)]


def kept_qubits(total: Sum, plan: Plan, form: Form) -> int:
    """The qubits that `select` keeps when it is given a room."""
    tally = total.tally
    widths, numbers = [len(source) for source in tally.sources], 0
    if tally.pairs is not None:
        widths = [tally.pairs.row_width] * 2
        numbers = sum(widths)
    if form == "walk":
        return numbers
    if form == "grid":
        sides = zip(widths, tally.sides, strict=True)
        return numbers + sum(select_lines.grid_qubits(width, table.rows) for width, (table, _) in sides)
    if tally.pairs is not None:  # `ranges` leaves the right row's number and one bit, and these two nothing
        numbers = {"grid": 0, "table": 0, "ranges": widths[0] + 1}.get(plan.decode, numbers)
    return numbers + len(total.table)


def least_room(total: Sum, plan: Plan, form: Form) -> int:
    """The room without which the plan's decode would not fit, or would take too many sections to be of use."""
    pairs = total.tally.pairs
    if pairs is None or form != "lines":
        return 0
    # A line for each pair and 0.75 copies, both sides' lines, and the two halves' lines.
    if plan.decode == "table":
        return int(1.75 * pairs.count + 2 * pairs.rows + 2 * sqrt(pairs.count))
    if plan.decode in ("grid", "ranges"):  # the low half's lines, and a third as many for the high half
        return int(1.3 * sqrt(pairs.count))
    return 0


def is_direct(total: Sum, plan: Plan) -> bool:
    """Whether there is no decode at all, since the loads of two ANDed rows take the pair's index as their address."""
    return total.tally.pairs is not None and total.is_product and plan.decode == "direct"


def from_numbers(tape: Tape, total: Sum, numbers: list[Qubits], form: Form) -> list[Selector]:
    """A grid or a walk for each side, whose row's number is there in binary."""
    selectors = []
    for side, number in enumerate(numbers):
        qubits = number
        if form == "grid":
            qubits = np.array(select_lines.grid(tape, number, total.tally.sides[side][0].rows))
        exact = total.tally.pairs is None  # a decode gives no number past the last row
        selectors.append(Selector(form, qubits, partial(total.side, side), _factor(total, side), exact))
    return selectors


def _factor(total: Sum, side: int) -> int:
    return side if total.is_product else 0


def _by_index(total: Sum, index: Qubits) -> list[Selector]:
    """Each side with its rows in the order of the pairs. Only the circuit combines the two.

    Past the last pair the left side loads zeros, so the right side may load anything.
    """
    pairs = total.tally.pairs
    assert pairs is not None
    left, right = pairs.at(np.arange(pairs.count))
    return [
        Selector("walk", index, lambda by_line: total.side(0, by_line)[left], 0),
        Selector("walk", index, lambda by_line: total.side(1, by_line)[right], 1, exact=False),
    ]


def _numbers(tape: Tape, total: Sum, addresses: tuple[Qubits, ...], room: int) -> list[Qubits]:
    """Each side's row in binary. A decode may use `room` more clean qubits than the plan gives it."""
    decode = total.tally.stages.decode
    if decode is None:
        return list(addresses)
    with tape.following(replace(tape.plan, scratch=tape.plan.scratch + room)):
        return rows_in_binary(tape, decode, addresses[0])


def _lines_by_side(tape: Tape, total: Sum, addresses: tuple[Qubits, ...]) -> list[Selector]:
    """Lines for each side, as a decode of logarithmic depth leaves them."""
    decode = total.tally.stages.decode
    if decode is None:
        by_row = [networks.one_hot(tape, *each) for each in zip(addresses, total.rows, strict=True)]
    else:
        by_row = rows_as_lines(tape, decode, addresses[0])
    rows = [np.flatnonzero(lines != NONE) for lines in by_row]
    lines = [each[present] for each, present in zip(by_row, rows, strict=True)]

    def of_side(side: int, by_line: BitMatrix) -> BitMatrix:
        return total.side(side, by_line)[rows[side]]

    if total.is_product:
        return [Selector("lines", lines[side], partial(of_side, side), side) for side in (0, 1)]
    # A row that can be on either side of an XOR gets one line for "either", so that what both sides load is loaded
    # once. Its left line is left with the difference between the two.
    left, right = rows[0][:0], rows[0][:0]
    if decode is not None:
        _, left, right = np.intersect1d(rows[0], rows[1], assume_unique=True, return_indices=True)
        tape.cx(lines[0][left], lines[1][right])

    def of_both(by_line: BitMatrix) -> BitMatrix:
        sides = [of_side(side, by_line) for side in range(len(lines))]
        sides[0][left] ^= sides[-1][right]
        return np.vstack(sides)

    return [Selector("lines", np.concatenate(lines), of_both)]


def _lines_within(tape: Tape, total: Sum, addresses: tuple[Qubits, ...], room: int) -> Qubits:
    """A qubit for each line of `total`, by a decode that gives back its `room` clean qubits."""
    pairs, digits = total.tally.pairs, total.left_digits
    lines, further = tape.allocate(len(digits)), tape.allocate(digits.shape[1])
    if pairs is None:
        by_table = np.split(lines, [len(total.rows[0])])
        for address, rows, own in zip(addresses, total.rows, by_table, strict=False):
            select_lines.xor_one_hot(tape, address, rows, own, room)
    else:
        by_row = np.full(pairs.rows, NONE, np.int32)
        by_row[total.rows[0]] = lines
        _xor_pair(tape, total, addresses[0], by_row, further, room)
    return np.concatenate([lines, further])


def _xor_pair(tape: Tape, total: Sum, index: Qubits, by_row: Qubits, further: Qubits, room: int) -> None:
    """Flip the lines of both rows of the pair, and set the `further` lines while only the left one's is flipped."""
    decode, name = total.tally.stages.decode, tape.plan.decode
    assert decode is not None
    pairs = decode.pairs

    def set_further() -> None:
        edges = networks.edges_of(tape, total.left_digits)
        networks.linear_map(tape, by_row[total.rows[0]], edges, further, UNLIMITED)

    if name == "grid" and not len(further):
        select_lines.xor_pair(tape, index, pairs, by_row, by_row, room)
    elif name == "grid":
        select_lines.xor_pair(tape, index, pairs, by_row, None, room)
        set_further()
        select_lines.xor_pair(tape, index, pairs, None, by_row, room)
    elif name == "ranges":  # the right row's number has yet to take its qubits
        select_lines.xor_pair(tape, index, pairs, by_row, None, room + pairs.row_width + 1)
        set_further()
        select_lines.xor_right_by_ranges(tape, index, pairs, by_row, room)
    elif isinstance(decode.lowering(tape.plan), ToLines):
        with (
            tape.following(replace(tape.plan, span=TABLE_SPAN)),
            tape.mirrored(partial(rows_as_lines, tape, decode, index), np.append(by_row, further)) as (
                left,
                right,
            ),
        ):
            tape.cx(left[left != NONE], by_row[left != NONE])
            set_further()
            tape.cx(right[right != NONE], by_row[right != NONE])
    else:
        (left, right), (lefts, rights) = _numbers(tape, total, (index,), room), decoders.sides(pairs)
        select_lines.xor_one_hot(tape, left, lefts, by_row[lefts], room)
        set_further()
        select_lines.xor_one_hot(tape, right, rights, by_row[rights], room)
