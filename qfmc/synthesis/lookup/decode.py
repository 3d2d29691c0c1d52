"""The lowerings of a decode: from the index of a pair to its two rows. `decoders` has most of their gates.

Below, C is the number of pairs and S the number of rows. The pairs that have one left row have consecutive indices, a
*range*. A lowering is called as `(tape, block, index)` and returns the two rows' numbers. The first three make a select
line for each row on the way, and a tally takes those in place of the numbers.
"""

from collections.abc import Iterator
from math import log2, sqrt

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.blocks.decode import Decode
from qfmc.ir.pairs import Pairs
from qfmc.ir.table import binary
from qfmc.synthesis import networks
from qfmc.synthesis.family import Family
from qfmc.synthesis.lookup import decoders, select_lines
from qfmc.synthesis.lookup.load import map_bound
from qfmc.synthesis.lookup.unary import walk
from qfmc.synthesis.lookup.walk_cost import Walk
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.tape import Tape


class ToLines(Lowering):
    """A decode that makes a select line for each row on each side. A load can take those as they are."""

    def lines(self, tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
        """The lines of the rows that can be on the left, and of those that can be on the right."""
        raise NotImplementedError

    def lines_bound(self, pairs: Pairs, plan: Plan) -> Bound:
        """The bound of `lines`."""
        raise NotImplementedError

    def is_worth_trying(self, block: Decode) -> bool:
        """Whether it can be the best for `block`."""
        return not block.by_ranges

    def settings(self, block: Decode, menu: Menu) -> Iterator[Series]:
        """Spans from the least up. A decode takes a sixth of its span, so many would give the same gates and are left
        out.
        """
        if self.is_worth_trying(block) or menu.names("decode", self.name):
            spans = menu.spans(networks.SELECTION_SHARE * block.pairs.rows)
            yield [{"span": span} for span in spans if span in (4, 32) or (span > 12 and span % 3 == 0)]

    def bound(self, block: Decode, plan: Plan) -> Bound:
        """The lines, and then a CX from each line to every 1 of its row's number, which is half of the bits."""
        lines, width = len(block.pairs.runs[0]), block.pairs.row_width
        encoding = map_bound(2 * lines, 2 * width, lines * (width - 1), networks.selection_span(plan))
        return self.lines_bound(block.pairs, plan).then(Bound(2 * width)).then(encoding)

    def __call__(self, tape: Tape, block: Decode, index: Qubits) -> tuple[Qubits, ...]:
        pairs = block.pairs
        sides = zip(self.lines(tape, index, pairs), decoders.sides(pairs), strict=True)
        return tuple(decoders.encode(tape, lines, rows, pairs.row_width) for lines, rows in sides)


def _selection(pairs: Pairs, plan: Plan) -> tuple[float, float]:
    """The selection span, as far as it makes a difference, and the layers that it adds over the least."""
    span = min(networks.selection_span(plan), 2 * sqrt(pairs.count))
    return span, max(0, span - 2)


class ByTable(ToLines):
    """One line for each pair, XORed into the lines of its two rows: the shallowest.

    It is a `fan_out` load of C rows with two 1s in each: C Toffolis for the lines, 2 sqrt(C) for those of the index's
    halves, and 2C CXs before any copies.
    """

    name = "table"

    def lines(self, tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
        """Decode the index to a line for each pair, and add those up by row."""
        return decoders.by_table(tape, index, pairs)

    def lines_bound(self, pairs: Pairs, plan: Plan) -> Bound:
        """A qubit for each pair and each row's line, and the copies: a pair uses two half lines and two rows' lines.

        The depth is two trees over C lines, one that decodes and one that adds up, and what larger spans add.
        """
        (span, slower), count, lines = _selection(pairs, plan), pairs.count, 2 * len(pairs.runs[0])
        copies = max(0, 2 * count / span - 2 * sqrt(count)) + max(0, count / span - lines)
        return Bound(
            count + lines + copies,
            2 * log2(count) + min(slower, 2 + slower / 2),
            max(0, count - 3),
            2 * count + copies,
        )


class Grid(ToLines):
    """A line for each value of each half of the index, and a Toffoli for each pair straight onto its right row.

    The left rows are ranges, and take a Toffoli at either end. With the halves' lines there and back, that is about C +
    2S + 4 sqrt(C) Toffolis. No pair has a qubit of its own, so a row's Toffolis go in turn: depth S, and no garbage.
    """

    name = "grid"

    def is_worth_trying(self, block: Decode) -> bool:
        """Where a line for each pair takes many more qubits than the rows do."""
        return not block.by_ranges and block.pairs.count > 3 * block.pairs.rows

    def settings(self, block: Decode, menu: Menu) -> Iterator[Series]:
        """One setting, since it makes no copies."""
        if self.is_worth_trying(block) or menu.names("decode", self.name):
            yield [{}]

    def lines(self, tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
        """New lines for both sides, into which the grid XORs the pair."""
        lines = [tape.allocate(len(rows)) for rows in decoders.sides(pairs)]
        left, right = decoders.by_row(pairs, lines)
        select_lines.xor_pair(tape, index, pairs, left, right, UNLIMITED)
        return lines

    def lines_bound(self, pairs: Pairs, plan: Plan) -> Bound:
        """The last row is in a pair with every other of its class, and takes those Toffolis in turn."""
        count, lines = pairs.count, 2 * len(pairs.runs[0])
        depth = max(sqrt(count), int(pairs.sizes.max()) - 1) + 3 * log2(count)
        return Bound(lines + 2 * sqrt(count), depth, count + lines / 2, 2 * sqrt(count), 2 * sqrt(count))


class ByRanges(ToLines):
    """Find the range that holds the index, which gives the left row, then add the range's offset to get the right.

    The halves of the index take 2 sqrt(C) Toffolis, the ranges' ends S, and the right row's lines S more, so that the
    cost follows the rows and not the pairs.
    """

    name = "ranges"

    def is_worth_trying(self, block: Decode) -> bool:
        """Where the pairs outnumber the rows enough to pay for an adder."""
        return block.by_ranges or block.pairs.count > 2 * block.pairs.rows

    def lines(self, tape: Tape, index: Qubits, pairs: Pairs) -> list[Qubits]:
        """The ranges' lines, and then those of the sum of the index and its range's offset."""
        return decoders.by_ranges(tape, index, pairs)

    def lines_bound(self, pairs: Pairs, plan: Plan) -> Bound:
        """The halves and the ranges take 2 log2(C) layers; the offsets, the adder and the last lines 3.5 log2(2S)."""
        (span, slower), count, lines = _selection(pairs, plan), pairs.count, 2 * len(pairs.runs[0])
        halves, copies = 2 * sqrt(count), 2 * lines / span
        depth = 2 * log2(count) + 3.5 * log2(lines) + slower / 2
        return Bound(1.3 * lines + halves + copies, depth, 0.8 * lines + halves, 2 * lines + copies)


class Narrow(Lowering):
    """As `ranges`, by unary iteration and an adder in place: no qubits beyond the two rows.

    The walk writes a range's left row and offset once for each whole subtree in it. Those lie along the paths to its
    two ends: at most 2S log2(C) Toffolis, if there are clean qubits for it.
    """

    name = "narrow"

    def settings(self, block: Decode, menu: Menu) -> Iterator[Series]:
        """A clean qubit for every level of the walk, and then four, two, one and none."""
        yield [{"scratch": scratch, "reuse": True} for scratch in scratches(len(block.sources[0]) - 1)]

    def bound(self, block: Decode, plan: Plan) -> Bound:
        """A walk down to both ends of each range, which writes half the bits of two rows there; and the adder."""
        pairs, bits = block.pairs, len(block.sources[0])
        runs, width = len(pairs.runs[0]), pairs.row_width
        steps = runs * log2(pairs.count / runs + 1)
        adding = Bound(2 * width, 5 * width - 6, 2 * width - 2, 3 * width)
        return adding.then(
            Walk(bits, pairs.count, steps / 2, 2 * width, 0.5 * steps * width).bound(plan.scratch)
        )

    def __call__(self, tape: Tape, block: Decode, index: Qubits) -> tuple[Qubits, ...]:
        return tuple(decoders.by_walk(tape, index, block.pairs, tape.scratch))


class Direct(Lowering):
    """A unary iteration over all C pairs, at 2C - 4 Toffolis at most.

    Where two loaded rows are ANDed there is then no decode at all: each load walks the index itself.
    """

    name = "direct"

    def settings(self, block: Decode, menu: Menu) -> Iterator[Series]:
        """Those of a walk, if the pairs are so few that finding their ranges would save nothing."""
        if block.pairs.count <= 4 * block.pairs.rows or menu.names("decode", self.name):
            yield [{"scratch": scratch, "reuse": True} for scratch in scratches(len(block.sources[0]) - 1)]

    def bound(self, block: Decode, plan: Plan) -> Bound:
        """A walk over the pairs. It writes half the bits of a right row for each; the left rows mostly repeat."""
        pairs = block.pairs
        walk = Walk(
            len(block.sources[0]),
            pairs.count,
            pairs.count,
            2 * pairs.row_width,
            pairs.count * pairs.row_width / 2,
        )
        return Bound(2 * pairs.row_width).then(walk.bound(plan.scratch))

    def __call__(self, tape: Tape, block: Decode, index: Qubits) -> tuple[Qubits, ...]:
        pairs = block.pairs
        table = np.hstack([binary(rows, pairs.row_width) for rows in pairs.at(np.arange(pairs.count))])
        both = tape.allocate(table.shape[1])
        walk(tape, index, table, both, tape.scratch)
        return tuple(np.split(both, 2))


def rows_in_binary(tape: Tape, block: Decode, index: Qubits) -> list[Qubits]:
    """The two rows as the plan's decode gives them, with a qubit for every bit."""
    sides = block.lowering(tape.plan)(tape, block, index)
    return [networks.filled(tape, np.array(side, np.int32), block.pairs.row_width) for side in sides]


def rows_as_lines(tape: Tape, block: Decode, index: Qubits) -> list[Qubits]:
    """For the left row and for the right, a line for each row by the plan's decode; `NONE` where there is none."""
    lowering, pairs = block.lowering(tape.plan), block.pairs
    if isinstance(lowering, ToLines):
        return decoders.by_row(pairs, lowering.lines(tape, index, pairs))
    sides = zip(rows_in_binary(tape, block, index), decoders.sides(pairs), strict=True)
    return decoders.by_row(pairs, [networks.one_hot(tape, address, rows) for address, rows in sides])


FAMILY = Family(ByTable(), Grid(), ByRanges(), Narrow(), Direct())
"""The lowerings of `Decode`, the default first."""
