"""The first stage of a tally: from its address, or a pair's index, to qubits that say which rows are meant.

There are four forms of such qubits, from the widest to the narrowest:

    lines    a qubit for each of the S rows; a 1 of the table is then loaded by a CX
    classes  a line for each group of classes, and one for each position in a group; a 1 takes one Toffoli for both rows
    grid     a line for each value of either half of a row's number, 2 sqrt(S) a side; a 1 takes a Toffoli on two lines
    walk     just the row's number; each load is then a unary iteration over all rows, or another `load` lowering

The decode of a pair's index is the one that the plan names.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isqrt, log2, sqrt
from operator import itemgetter
from typing import Literal, NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Numbers, Qubits
from qfmc.ir import Tally
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.synthesis import networks
from qfmc.synthesis.lookup import decoders, select_lines
from qfmc.synthesis.lookup.decode import ToLines, rows_as_lines, rows_in_binary
from qfmc.synthesis.lowering import Bound, Menu
from qfmc.synthesis.plan import UNLIMITED, Choices, Plan
from qfmc.synthesis.tally.count import Sum
from qfmc.synthesis.tape import Tape

Form = Literal["lines", "classes", "grid", "walk"]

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
    is_paired: bool = True
    """Whether a pair's two selectors always pick two rows or none, so that a column equals its complement."""


def form_of(tally: Tally, plan: Plan) -> Form:
    """The form that `plan` gives a stream. Without pairs there are no classes, and the next form stands in."""
    form: Form = plan.get("select", "lines")
    return "grid" if form == "classes" and tally.pairs is None else form


def suits(tally: Tally, form: Form, menu: Menu) -> bool:
    """Whether to try `form`. Lines for classes need the `grid` decode, and save qubits only with several groups."""
    if form != "classes":
        return True
    if tally.pairs is None or menu.pins.get("decode", "grid") != "grid":
        return False
    return menu.pins.get("select") == form or 2 * sum(_group_sizes(tally)) <= tally.pairs.rows


def decodes(tally: Tally, form: Form) -> list[Choices]:
    """The decodes to try with `form`."""
    if tally.pairs is None:
        return [{}]
    to_lines = ["ranges"] if tally.by_ranges else ["grid", "table", "ranges"]
    return [{"decode": name} for name in {"lines": to_lines, "classes": ["grid"]}.get(form, ["narrow"])]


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
    if form == "classes":
        return _by_classes(tape, total, addresses[0], room or 0)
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
        sides, spends = zip(widths, tally.sides, strict=True), tally.pairs is not None
        return numbers + sum(
            select_lines.grid_qubits(width, table.rows, spends) for width, (table, _) in sides
        )
    if form == "classes":
        return sum(_group_sizes(tally)) + len(total.table) - len(total.left_digits)
    if tally.pairs is not None:  # `ranges` leaves the right row's number and one bit, and these two nothing
        numbers = {"grid": 0, "table": 0, "ranges": widths[0] + 1}.get(plan.decode, numbers)
    return numbers + len(total.table)


def least_room(total: Sum, plan: Plan, form: Form) -> int:
    """The room without which the plan's decode would not fit, or would take too many sections to be of use."""
    pairs = total.tally.pairs
    if pairs is None or form not in ("lines", "classes"):
        return 0
    # A line for each pair and 0.75 copies, both sides' lines, and the two halves' lines.
    if plan.decode == "table":
        return int(1.75 * pairs.count + 2 * pairs.rows + 2 * sqrt(pairs.count))
    if plan.decode in ("grid", "ranges"):  # the low half's lines, and a third as many for the high half
        return int(1.3 * sqrt(pairs.count))
    return 0


def bound(tally: Tally, plan: Plan, room: int) -> Bound:
    """The gates of a stream's decode within a room. Its qubits are counted with the stream's."""
    scratch = min(plan.scratch + room, len(tally.sources[0]))  # more is of no use to a decode
    return tally.stages.once(
        ("decode", plan.decode, scratch), lambda: _decode_bound(tally, replace(plan, scratch=scratch))
    )


def _decode_bound(tally: Tally, plan: Plan) -> Bound:
    decode = tally.stages.decode
    if decode is None:
        return Bound()
    lowering = decode.lowering(plan)
    if isinstance(lowering, ToLines):
        gates = lowering.lines_bound(decode.pairs, replace(plan, span=TABLE_SPAN))
        if plan.decode == "table":  # it is uncomputed at once, and half of that overlaps the first round
            gates = gates.then(gates._replace(depth=gates.depth / 2))
        elif plan.decode == "ranges":  # without copies, the runs' lines load their offsets one after another
            gates = gates.then(Bound(depth=decode.pairs.rows / 2 + log2(decode.pairs.count)))
    else:
        gates = lowering.bound(decode, plan)
    return gates._replace(qubits=0, scratch=0)


def is_direct(total: Sum, plan: Plan) -> bool:
    """Whether there is no decode at all, since the loads of two ANDed rows take the pair's index as their address."""
    return total.tally.pairs is not None and total.is_product and plan.decode == "direct"


def from_numbers(tape: Tape, total: Sum, numbers: list[Qubits], form: Form) -> list[Selector]:
    """A grid or a walk for each side, whose row's number is there in binary. A grid spends a decoded number."""
    selectors, is_decoded = [], total.tally.pairs is not None
    for side, number in enumerate(numbers):
        qubits = number
        if form == "grid":
            qubits = np.array(select_lines.grid(tape, number, total.tally.sides[side][0].rows, is_decoded))
        exact = not is_decoded  # a decode gives no number past the last row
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


def _groups(tally: Tally) -> tuple[Numbers, Numbers]:
    """For each row, the number of its group and its position there. A group is a run of whole classes.

    Groups are filled up to the largest class, or to the square root of the rows, which takes the fewest lines.
    """

    def work_out() -> tuple[Numbers, Numbers]:
        assert tally.classes is not None
        most = max(*tally.classes, isqrt(sum(tally.classes)))
        sizes = [0]
        for size in tally.classes:
            if sizes[-1] + size > most:
                sizes.append(0)
            sizes[-1] += size
        group = np.repeat(np.arange(len(sizes)), sizes)
        return np.append(0, group), np.append(0, networks.ranks(group, len(sizes))[0])

    return tally.stages.once("groups", work_out)


def _group_sizes(tally: Tally) -> list[int]:
    """How many groups there are, and how many positions."""
    return [int(each.max()) + 1 for each in _groups(tally)]


def _by_classes(tape: Tape, total: Sum, index: Qubits, room: int) -> list[Selector]:
    """One grid for both rows of a pair, which lie in one group: its line is 1, and so are those of their positions.

    The AND of a group's line and a position's is then the line that the row would have. Any further lines of `total`
    have a qubit each, and are set while only the left row's position is 1.
    """
    pairs, rows = total.tally.pairs, total.rows[0]
    assert pairs is not None
    sizes = _group_sizes(total.tally)
    groups, positions = (
        tape.allocate(size)[of_row] for size, of_row in zip(sizes, _groups(total.tally), strict=True)
    )
    further = tape.allocate(total.left_digits.shape[1])
    for by_row in groups, positions:
        select_lines.xor_pair(tape, index, pairs, by_row, None, room)
    lines, digits = networks.edges_of(tape, total.left_digits)
    setting = Gates.of(
        Op.CCX, groups[rows[lines]], positions[rows[lines]], further[digits], origin=tape.origin
    )
    tape.add(setting, commuting=True)
    select_lines.xor_pair(tape, index, pairs, None, positions, room)
    return [
        Selector("grid", np.array([groups[rows], positions[rows]]), itemgetter(slice(len(rows)))),
        Selector("lines", further, itemgetter(slice(len(rows), None))),
    ]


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
