"""Decode an address into select lines, within a given number of clean qubits that are all clean again after.

A *line* is a qubit that is 1 where the address has one certain value. The address is *cut* into a low and a high part,
and each is decoded to lines of its own. Those form a grid, in which a Toffoli on a low and a high line picks one value.
For v values, an even cut takes 2 sqrt(v) work qubits, and each line is in sqrt(v) Toffolis, which is the depth.

With less room, the top bits of the address are left out of the grid. Each of their values is a *section* of the
addresses, and the sections take turns on one set of high lines. That saves qubits in proportion, and adds depth.

For the index of a pair, `decoders` defines the left and the right row, a range and its offset.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Numbers, Qubits
from qfmc.ir.gates import Gates, Op
from qfmc.ir.pairs import Pairs
from qfmc.ir.table import binary
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic.in_place import add
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.tape import Tape


def one_hot_qubits(width: int, count: int) -> int:
    """The qubits that `networks.one_hot` takes for the values below `count`, if it makes no copies.

    They are a line for each value and, in the same way, those of the two halves of the `width` bits.
    """
    if width <= 1 or (width == 2 and count > 2):
        return count if width <= 1 else 4
    half = width // 2
    return (
        count + one_hot_qubits(half, min(count, 1 << half)) + one_hot_qubits(width - half, -(-count >> half))
    )


@dataclass(frozen=True)
class Cut:
    """How an address is cut: `low` bits, then `high` bits, and the rest number the section."""

    low: int
    high: int
    is_wide: bool
    """Whether the parts are decoded by `networks.one_hot`, and not by the narrower and deeper `networks.split_line`."""
    qubits: int
    """The work qubits of the low lines and of one section's high lines."""
    depth: int
    """An estimate, good only for ranking the cuts."""


@lru_cache(maxsize=256)
def cuts(width: int, count: int) -> tuple[Cut, ...]:
    """The ways to cut an address of `width` bits for the values below `count`, the shallowest first.

    The Toffolis of a grid take as many layers as its longer side has lines. Splitting takes a layer for each line, and
    as many to undo: once for the low lines, and in every section for the high ones. 4 `width` layers stand for the
    decoding trees of a wide cut, or for the many-control gate that opens and closes a section.
    """
    found = []
    for low in range(1, min(width, count.bit_length()) + 1):
        lows, highs = min(count, 1 << low), -(-count >> low)
        if low < width:
            qubits = one_hot_qubits(low, lows) + one_hot_qubits(width - low, highs)
            found.append(Cut(low, width - low, True, qubits, max(lows, highs) + 4 * width))
        for high in range(min(width - low, highs.bit_length()) + 1):
            lines, turns = min(highs, 1 << high), -(-highs >> high)
            depth = 2 * lows + turns * (max(lows, lines) + 2 * lines + 4 * width)
            found.append(Cut(low, high, False, _split_qubits(low, lows) + _split_qubits(high, lines), depth))
    return tuple(sorted(found, key=lambda cut: (cut.depth, cut.qubits)))


def _split_qubits(width: int, count: int) -> int:
    """The qubits of `networks.split_line` for the values below `count`: the root, and one for each split."""
    return 1 + sum(-(-count >> position + 1) for position in range(width))


def cut_for(width: int, count: int, room: int) -> Cut:
    """The shallowest cut that takes at most `room` qubits, or else the narrowest."""
    every = cuts(width, count)
    return next((cut for cut in every if cut.qubits <= room), None) or min(every, key=lambda cut: cut.qubits)


def half_lines(tape: Tape, address: Qubits, count: int, is_wide: bool) -> Qubits:
    """New lines for the values of `address` below `count`: by a tree if `is_wide`, and else by splitting."""
    if is_wide:
        return networks.one_hot(tape, address, np.arange(count))
    return networks.split_line(tape, int(networks.constant(tape, True)[0]), address, count)


def sections(
    tape: Tape, address: Qubits, count: int, cut: Cut, changes: Qubits
) -> Iterator[tuple[Qubits, Qubits, range]]:
    """Compute the grid of each section in turn, and yield the low lines, the high lines and the values that they cover.

    A section's high lines are split from a root that is 1 where the top bits have its number. The caller may change
    only the qubits `changes` in between, and must read to the end, which uncomputes the lines.
    """
    middle, top = address[cut.low : cut.low + cut.high], address[cut.low + cut.high :]

    def high_lines(section: int, lines: int) -> Qubits:
        if not len(top):
            return half_lines(tape, middle, lines, cut.is_wide)
        root, zeros = tape.qubit(), top[(section >> np.arange(len(top))) & 1 == 0]
        tape.x(zeros)
        tape.write(multi_x(tape, top.tolist(), root, min(lines - 1, len(top))))
        return networks.split_line(tape, root, middle, lines)

    low_lines = partial(half_lines, tape, address[: cut.low], min(count, 1 << cut.low), cut.is_wide)
    with tape.mirrored(low_lines, changes) as low:
        size = 1 << cut.low + cut.high
        for section, first in enumerate(range(0, count, size)):
            values = range(first, min(count, first + size))
            with tape.mirrored(partial(high_lines, section, -(-len(values) >> cut.low)), changes) as high:
                yield low, high, values


def _pick(tape: Tape, low: Qubits, high: Qubits, cut: Cut, values: Numbers, targets: Qubits) -> None:
    """Flip each target where the address is its value, counted from the start of the section."""
    highs, lows = np.divmod(values, 1 << cut.low)
    gates = Gates.of(Op.CCX, high[highs], low[lows], targets, origin=tape.origin)
    # The Toffolis on one diagonal of the grid share few lines, so they are taken diagonal by diagonal.
    tape.add(gates[np.argsort((lows - highs) % len(low), kind="stable")], commuting=True)


def xor_one_hot(tape: Tape, address: Qubits, values: Numbers, lines: Qubits, room: int) -> None:
    """Flip `lines[i]` where `address` is `values[i]`, by the shallowest cut that fits `room` clean qubits.

    It takes one Toffoli a line, and two for each line of the grid, which is computed and uncomputed.
    """
    count = int(values.max(initial=0)) + 1
    cut = cut_for(len(address), count, room)
    for low, high, covered in sections(tape, address, count, cut, lines):
        here = (covered.start <= values) & (values < covered.stop)
        _pick(tape, low, high, cut, values[here] - covered.start, lines[here])


def xor_pair(
    tape: Tape, index: Qubits, pairs: Pairs, left: Qubits | None, right: Qubits | None, room: int
) -> None:
    """Flip `left[u]` and `right[w]` for the pair (u, w) at `index`; the two may be one register, or None.

    The right row changes with every index, so it takes a Toffoli for each pair. The left row is the same over a whole
    range of indices, and takes at most two Toffolis for that, one at each end.
    """
    cut = cut_for(len(index), pairs.count, room)
    changes = np.concatenate([side for side in (left, right) if side is not None])
    for low, high, covered in sections(tape, index, pairs.count, cut, changes):
        if right is not None:
            every = np.arange(covered.start, covered.stop)
            _pick(tape, low, high, cut, every - covered.start, right[pairs.at(every)[1]])
        if left is not None:
            _xor_left(tape, low, high, cut, pairs, covered, left)


def _xor_left(
    tape: Tape, low: Qubits, high: Qubits, cut: Cut, pairs: Pairs, covered: range, left: Qubits
) -> None:
    """Flip the left row's line, for the indices of one section.

    The high lines cut each range into pieces. Once prefix XORs have made the low lines say "at most", a piece is its
    high line times the XOR of two low lines: that of its last index, and that before its first. Where a piece starts
    with its high line the second is 0, and where it ends with it the first is 1, which takes only a CX.
    """
    size, starts = 1 << cut.low, pairs.runs[1]
    inside = starts[(covered.start < starts) & (starts < covered.stop)]
    firsts = np.union1d(inside, np.arange(covered.start, covered.stop, size))
    lines = left[pairs.at(firsts)[0]]
    firsts, lasts = firsts - covered.start, np.append(firsts[1:], covered.stop) - covered.start - 1
    opens, closes = firsts % size > 0, lasts % size < size - 1
    tape.cx(high[lasts[~closes] // size], lines[~closes])
    with tape.mirrored(partial(networks.prefix_xor, tape, low), left):
        ends = np.concatenate([firsts[opens] - 1, lasts[closes]])
        _pick(tape, low, high, cut, ends, np.concatenate([lines[opens], lines[closes]]))


def xor_right_by_ranges(tape: Tape, index: Qubits, pairs: Pairs, lines: Qubits, room: int) -> None:
    """Flip the right row's line in `lines`, which hold the left row's and no other: one Toffoli a row, not a pair.

    The left lines give the range's offset by CXs, adding the index makes that the right row, and `xor_one_hot` decodes
    it. The number stays behind as garbage, with one more bit that is 1 for a padded index, so that no line matches.
    """
    lefts, rights = decoders.sides(pairs)
    width = pairs.row_width
    right = decoders.encode(tape, lines[lefts], decoders.offsets(pairs) | 1 << width, width + 1)
    tape.write(add(tape, index[:width].tolist(), right[:width].tolist()))
    tape.x(right[width])
    xor_one_hot(tape, right, rights, lines[rights], room)


def grid(tape: Tape, address: Qubits, count: int, spends: bool) -> tuple[Qubits, Qubits]:
    """For each value below `count`, a low and a high line whose AND says that `address` has it.

    The 2 sqrt(`count`) lines stay computed, for the caller's mirror to uncompute. If the grid `spends` the address, a
    half that has a line for every value is cleared, by a CX from each line for each 1 of its value, and released.
    """
    (low, high), halves = _halves(len(address), count, spends), []
    for bits, half in (address[: low.bits], low), (address[low.bits :], high):
        halves.append(half_lines(tape, bits, half.lines, False))
        if half.is_spent:
            edges = networks.edges_of(tape, binary(np.arange(half.lines), half.bits))
            networks.linear_map(tape, halves[-1], edges, bits, UNLIMITED)
            tape.release(bits)
    values = np.arange(count)
    return halves[0][values % low.lines], halves[1][values >> low.bits]


def grid_qubits(width: int, count: int, spends: bool) -> int:
    """The qubits that `grid` takes for an address of `width` bits, less those that it releases."""
    return sum(half.qubits for half in _halves(width, count, spends))


class _Half(NamedTuple):
    """The lines of one half of a `grid`'s address."""

    bits: int
    lines: int
    is_spent: bool

    @property
    def qubits(self) -> int:
        return _split_qubits(self.bits, self.lines) - (self.bits if self.is_spent else 0)


def _halves(width: int, count: int, spends: bool) -> tuple[_Half, _Half]:
    """The low and the high half. The high one gets lines past `count` if spending its bits more than pays for them."""
    low = min(width, count.bit_length() // 2)
    high = _Half(width - low, -(-count >> low), False)
    if spends:
        high = min(high, _Half(high.bits, 1 << high.bits, True), key=attrgetter("qubits"))
    return _Half(low, 1 << low, spends), high
