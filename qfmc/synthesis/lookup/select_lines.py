"""XOR select lines into a register with a given number of clean qubits, all of which are clean again after.

An address is cut into a low and a high half, each half is decoded to lines, and a Toffoli on one line of each
picks one value. That takes about 2 sqrt(values) qubits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from qfmc.arrays import Numbers, Qubits
from qfmc.ir.gates import Gates, Op
from qfmc.ir.pairs import Pairs
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic.in_place import add
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.tape import Tape


def one_hot_qubits(width: int, count: int) -> int:
    """The qubits that `networks.one_hot` takes for the values below `count`, if it makes no copies."""
    if width <= 1 or (width == 2 and count > 2):
        return count if width <= 1 else 4
    half = width // 2
    return (
        count + one_hot_qubits(half, min(count, 1 << half)) + one_hot_qubits(width - half, -(-count >> half))
    )


@dataclass(frozen=True)
class Cut:
    """How an address is cut: `low` bits, then `high` bits, and the rest pick one batch of high lines at a time."""

    low: int
    high: int
    is_wide: bool
    """Whether the halves are decoded by trees, and not by splitting a line again and again."""
    qubits: int
    depth: int


@lru_cache(maxsize=256)
def cuts(width: int, count: int) -> tuple[Cut, ...]:
    """The ways to cut an address of `width` bits for the values below `count`, the shallowest first."""
    found = []
    for low in range(1, min(width, count.bit_length()) + 1):
        lows, highs = min(count, 1 << low), -(-count >> low)
        if low < width:
            qubits = one_hot_qubits(low, lows) + one_hot_qubits(width - low, highs)
            found.append(Cut(low, width - low, True, qubits, max(lows, highs) + 4 * width))
        for high in range(min(width - low, highs.bit_length()) + 1):
            batch, batches = min(highs, 1 << high), -(-highs >> high)
            depth = 2 * lows + batches * (max(lows, batch) + 2 * batch + 4 * width)
            found.append(Cut(low, high, False, _split_qubits(low, lows) + _split_qubits(high, batch), depth))
    return tuple(sorted(found, key=lambda cut: (cut.depth, cut.qubits)))


def _split_qubits(width: int, count: int) -> int:
    return 1 + sum(-(-count >> position + 1) for position in range(width))


def cut_for(width: int, count: int, room: int) -> Cut:
    """The shallowest cut that takes at most `room` qubits, or else the narrowest."""
    every = cuts(width, count)
    return next((cut for cut in every if cut.qubits <= room), None) or min(every, key=lambda cut: cut.qubits)


def half_lines(tape: Tape, address: Qubits, count: int, is_wide: bool) -> Qubits:
    """New qubits that hold whether `address` is each value below `count`."""
    if is_wide:
        return networks.one_hot(tape, address, np.arange(count))
    return networks.split_line(tape, int(networks.constant(tape, True)[0]), address, count)


def batches(
    tape: Tape, address: Qubits, count: int, cut: Cut, changes: Qubits
) -> Iterator[tuple[Qubits, Qubits, range]]:
    """Batch by batch: the low lines, the batch's high lines, and the values that they cover.

    The caller may change only `changes` in between, and must read to the end, which uncomputes the lines.
    """
    middle, top = address[cut.low : cut.low + cut.high], address[cut.low + cut.high :]

    def high_lines(batch: int, lines: int) -> Qubits:
        if not len(top):
            return half_lines(tape, middle, lines, cut.is_wide)
        root, zeros = tape.qubit(), top[(batch >> np.arange(len(top))) & 1 == 0]
        tape.x(zeros)
        tape.write(multi_x(tape, top.tolist(), root, min(lines - 1, len(top))))
        return networks.split_line(tape, root, middle, lines)

    low_lines = partial(half_lines, tape, address[: cut.low], min(count, 1 << cut.low), cut.is_wide)
    with tape.mirrored(low_lines, changes) as low:
        size = 1 << cut.low + cut.high
        for batch, first in enumerate(range(0, count, size)):
            values = range(first, min(count, first + size))
            with tape.mirrored(partial(high_lines, batch, -(-len(values) >> cut.low)), changes) as high:
                yield low, high, values


def _pick(tape: Tape, low: Qubits, high: Qubits, cut: Cut, values: Numbers, targets: Qubits) -> None:
    """Flip each target where the address is its value, counted from the start of the batch."""
    highs, lows = np.divmod(values, 1 << cut.low)
    gates = Gates.of(Op.CCX, high[highs], low[lows], targets, origin=tape.origin)
    tape.add(
        gates[np.argsort((lows - highs) % len(low), kind="stable")], commuting=True
    )  # diagonal by diagonal


def xor_one_hot(tape: Tape, address: Qubits, values: Numbers, lines: Qubits, room: int) -> None:
    """Flip each of `lines` where `address` has its value: one Toffoli a line."""
    count = int(values.max(initial=0)) + 1
    cut = cut_for(len(address), count, room)
    for low, high, covered in batches(tape, address, count, cut, lines):
        here = (covered.start <= values) & (values < covered.stop)
        _pick(tape, low, high, cut, values[here] - covered.start, lines[here])


def xor_pair(
    tape: Tape, index: Qubits, pairs: Pairs, left: Qubits | None, right: Qubits | None, room: int
) -> None:
    """Flip `left[u]` and `right[w]` for the pair (u, w) at `index`; the two may be one register, or None.

    The left takes at most two Toffolis a row, and the right one a pair.
    """
    cut = cut_for(len(index), pairs.count, room)
    changes = np.concatenate([side for side in (left, right) if side is not None])
    for low, high, covered in batches(tape, index, pairs.count, cut, changes):
        if right is not None:
            every = np.arange(covered.start, covered.stop)
            _pick(tape, low, high, cut, every - covered.start, right[pairs.at(every)[1]])
        if left is not None:
            _xor_runs(tape, low, high, cut, pairs, covered, left)


def _xor_runs(
    tape: Tape, low: Qubits, high: Qubits, cut: Cut, pairs: Pairs, covered: range, left: Qubits
) -> None:
    # The high lines cut each run into pieces. Once the low lines say "at most", a piece is its high line times
    # the XOR of two of them, at its two ends.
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
    """Flip the right row's line in `lines`, which hold the left row's and no other: one Toffoli a row.

    The right row is the index plus an offset that the left row gives. It stays behind in binary, with one more
    bit that says whether the index is a pair's.
    """
    lefts, rights = decoders.sides(pairs)
    width = pairs.row_width
    right = decoders.encode(tape, lines[lefts], decoders.offsets(pairs) | 1 << width, width + 1)
    tape.write(add(tape, index[:width].tolist(), right[:width].tolist()))
    tape.x(right[width])
    xor_one_hot(tape, right, rights, lines[rights], room)


def grid(tape: Tape, address: Qubits, count: int) -> tuple[Qubits, Qubits]:
    """For each value below `count`, two lines whose AND says that `address` has it. They stay computed."""
    low, values = min(len(address), count.bit_length() // 2), np.arange(count)
    lows = half_lines(tape, address[:low], 1 << low, False)
    highs = half_lines(tape, address[low:], -(-count >> low), False)
    return lows[values % (1 << low)], highs[values >> low]


def grid_qubits(width: int, count: int) -> int:
    """The qubits that `grid` takes for an address of `width` bits."""
    low = min(width, count.bit_length() // 2)
    return _split_qubits(low, 1 << low) + _split_qubits(width - low, -(-count >> low))
