"""The lowerings of a table lookup, which the field calls a QROM: quantum read-only memory.

A lowering is called as `(tape, address, table, target)`, with the table as a matrix of 0s and 1s. It XORs row `address`
into `target`, zero past the last row, and leaves `address` as it is. Below, the table has R rows of n columns.

Every QROM has a gate for each 1, or for each 1 of some difference. They differ in how many rows have a select line at
once:

    fan_out, shared       all R, so the 1s are CXs that can run side by side: shallow and wide
    select_swap, stream   those of one *page*, some sqrt(R) neighbouring rows
    unary                 one, so that the 1s go in turn: deep and narrow

`polynomial` has products of address bits in place of lines, and takes the fewest Toffolis.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import log2, sqrt
from typing import Any

import numpy as np

from qfmc.arrays import BitMatrix, Qubits
from qfmc.ir.blocks.load import Load
from qfmc.ir.gates import NONE
from qfmc.ir.table import pack
from qfmc.synthesis import networks
from qfmc.synthesis.family import Family, Offer
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.lookup.polynomial import Polynomial
from qfmc.synthesis.lookup.select_lines import one_hot_qubits
from qfmc.synthesis.lookup.unary import walk
from qfmc.synthesis.lookup.walk_cost import Walk
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches, steps
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.rounds import Rounds, differences
from qfmc.synthesis.tape import Tape

_LAYERS_IN_TURN = 0.7
"""The share of a busy qubit's CXs that hold up the circuit. The rest run while the decode ends or the count begins."""


def map_bound(lines: int, targets: int, ones: float, span: int) -> Bound:
    """The bound of `networks.linear_map` for so many CXs, if they are spread evenly over `lines` and `targets`.

    A line gets a copy, and a target a part of its own, for every `span` of its CXs beyond the first `span`. The CXs
    then take `span` layers, or fewer if no qubit has that many, between the tree that makes the copies and the tree
    that adds up the parts.
    """
    per_line, per_target = ones / max(1, lines), ones / max(1, targets)
    copies = max(0.0, ones / span - lines)
    parts = max(0.0, ones / span - 0.55 * targets) if per_target > span else 0.0
    trees = log2(max(1, per_line / span)) + log2(max(1, per_target / span))
    return Bound(
        copies + parts,
        _LAYERS_IN_TURN * min(span, max(per_line, per_target)) + trees,
        0,
        ones + copies + parts,
    )


def one_hot_bound(lines: int) -> Bound:
    """The bound of `networks.one_hot`: a qubit and a Toffoli for each line, in a tree over the address bits."""
    return Bound(lines, log2(max(1, lines)), max(0, lines - 3))


class FromLines(Lowering):
    """A load that is a linear map of select lines, one for each row. A decode can give it those directly."""

    def from_lines(self, tape: Tape, lines: Qubits, table: BitMatrix, target: Qubits) -> None:
        """XOR into `target` each row of `table` whose line is 1. The lines may be overwritten."""
        raise NotImplementedError

    def lines_bound(self, block: Load, plan: Plan) -> Bound:
        """The bound of `from_lines`, without the target."""
        raise NotImplementedError

    def bound(self, block: Load, plan: Plan) -> Bound:
        """The target's qubits, a line for each row that has a 1, and the map from those."""
        return (
            Bound(block.table.columns)
            .then(one_hot_bound(block.used_rows))
            .then(self.lines_bound(block, plan))
        )

    def __call__(self, tape: Tape, address: Qubits, table: BitMatrix, target: Qubits) -> None:
        used = np.flatnonzero(table.any(axis=1))
        self.from_lines(tape, networks.one_hot(tape, address, used), table[used], target)


class FanOut(FromLines):
    """Decode the address to one line a row, then apply the table as a linear map: the shallowest QROM.

    A line is the AND of a line for each half of the address, and those are decoded the same way. So R = 4^k rows take R
    + T(k) Toffolis, where T(k) = 2(2^k + T(k / 2)) is for the halves and T(1) = -3. The map is one CX for each 1. A
    line or a column gets a copy for every `span` of its 1s, so the depth is `span` and a few logarithms.
    """

    name = "fan_out"

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """Spans from the least to the size of the table. Each doubling about halves the copies."""
        yield [{"span": span} for span in menu.spans(max(block.table.rows, block.table.columns))]

    def lines_bound(self, block: Load, plan: Plan) -> Bound:
        """The copies and the CXs are exact. The depth is that of the busiest qubit and its tree of copies."""
        by_row, by_column = block.degrees
        ones, uses = int(by_row.sum()), np.concatenate([by_row, by_column, [0]])
        groups = np.maximum(1, -(-uses // plan.span))
        copies = int(groups.sum()) - len(groups)
        busiest = float((uses / groups + np.log2(groups)).max())
        average = map_bound(block.used_rows, len(by_column), ones, plan.span).depth
        return Bound(copies, max(average, _LAYERS_IN_TURN * busiest), 0, ones + copies)

    def from_lines(self, tape: Tape, lines: Qubits, table: BitMatrix, target: Qubits) -> None:
        """One CX for each 1."""
        networks.linear_map(tape, lines, networks.edges_of(tape, table), target, tape.plan.span)


class Shared(FromLines):
    """As `fan_out`, but a column starts from a copy of the column that is most like it: the fewest CXs.

    The columns form a least spanning tree by Hamming distance, and lines that flip together are merged. A column
    takes one CX more than the distance to its parent. It adds no qubits, and its depth is that of the tree.
    """

    name = "shared"

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """One setting, with no copies, and none for a single column, which has nothing to share."""
        if block.table.columns > 1 or menu.names("load", self.name):
            yield [{"span": UNLIMITED}]

    def lines_bound(self, block: Load, plan: Plan) -> Bound:
        """A column takes a CX from its parent and, unless the two are equal, one from a line.

        How alike the columns are is known only once the tree is made. One on n random points is some sqrt(n) deep.
        """
        columns = min(block.table.columns, block.table.ones)
        lines = map_bound(block.used_rows, columns, columns, plan.span)
        return Bound(lines.qubits, lines.depth + sqrt(columns) / 2, 0, columns)

    def from_lines(self, tape: Tape, lines: Qubits, table: BitMatrix, target: Qubits) -> None:
        """Load each column's difference from its parent, then add the parents in, from the roots down."""
        if not table.size:
            return
        columns = np.ascontiguousarray(table.T)
        order, parents = parities.spanning_tree(pack(columns))
        children = order[parents[order] != NONE]
        # Undo the last step first, so that what a target holds already is not passed on to its children.
        tape.cx(target[parents[children]][::-1], target[children][::-1])
        changes = columns.copy()
        changes[children] ^= columns[parents[children]]
        lines, changes = parities.share(tape, lines, changes)
        networks.linear_map(tape, lines, networks.edges_of(tape, changes)[::-1], target, tape.plan.span)
        tape.cx(target[parents[children]], target[children])


class Unary(Lowering):
    """Unary iteration, a tree walk over the address bits (Babbush et al., arXiv 1805.03662): the narrowest QROM.

    The tree over R = 2^k rows has R - 2 nodes below its top bit. Each has a Toffoli that makes its line and one that
    clears it, which a measurement can replace: at most 2R - 4 Toffolis, on a clean qubit for each of k - 1 levels, and
    no garbage. Empty subtrees are skipped. Short of clean qubits, the last address bits are read as a polynomial.
    """

    name = "unary"
    in_place = True

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """A clean qubit for every level of the walk, and then four, two, one and none."""
        yield [{"scratch": count, "reuse": True} for count in scratches(len(block.sources[0]) - 1)]

    def bound(self, block: Load, plan: Plan) -> Bound:
        """That of one walk over the table; `walk_cost` derives it."""
        return _walk(block).bound(plan.scratch)

    def __call__(self, tape: Tape, address: Qubits, table: BitMatrix, target: Qubits) -> None:
        walk(tape, address, table, target, tape.scratch)


def _walk(block: Load, page_bits: int = 0) -> Walk:
    """The walk over a table, with its rows in pages. What neighbours share is written once, and so is not counted."""
    table, page = block.table, 1 << page_bits
    ones = table.ones * (1 - table.ones / max(1, table.rows * table.columns))
    ones *= block.changing_rows / max(1, block.used_rows)
    bits = len(block.sources[0]) - page_bits
    return Walk(bits, table.rows / page, block.changing_rows / page, table.columns * page, ones)


def _pages(table: BitMatrix, rows: int) -> BitMatrix:
    """`table` as [page, row in the page, column], filled up with zeros."""
    pages = np.zeros((-(-len(table) // rows) * rows, table.shape[1]), np.uint8)
    pages[: len(table)] = table
    return pages.reshape(len(pages) // rows, rows, table.shape[1])


class SelectSwap(Lowering):
    """Load a page of rows by the high address bits, then pick one by the low bits (Low et al., arXiv 1812.00954).

    With a `page` of p rows, the R / p pages are walked by unary iteration, at 2R / p - 4 Toffolis, of which half can be
    measured away. Each low bit then halves what is left of the page, by a Toffoli for each bit of the half that it may
    drop: (p - 1) n in all, on p n qubits. The sum is least near p = sqrt(R / n) (Berry et al., arXiv 1902.02134).
    Without a `page`, it has about that size and is loaded as by `fan_out`.
    """

    name = "select_swap"
    own_settings = {"page": int}  # noqa: RUF012

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """It suits tall, thin tables: one wide series, and every page size that can save Toffolis."""
        rows, columns = block.table.rows, max(1, block.table.columns)
        if block.is_tall or menu.names("load", self.name):
            yield [{"span": span} for span in menu.spans(max(rows, columns))]
            largest = max(1, (4 * rows // columns).bit_length() // 2)
            yield [{"page": 1 << bits, "span": UNLIMITED, "reuse": True} for bits in range(largest, 0, -1)]

    def bound(self, block: Load, plan: Plan) -> Bound:
        """The load of a page, and a Toffoli and a CX for each bit of it that is not the row which is kept."""
        table = block.table
        page = 1 << _page_bits(table.rows, table.columns, len(block.sources[0]), plan)
        pages, cells = block.changing_rows // page, page * table.columns
        if plan.get("page"):
            loading = _walk(block, page.bit_length() - 1).bound(plan.scratch)
        else:
            loading = one_hot_bound(pages).then(
                map_bound(-(-table.rows // page), cells, table.ones, plan.span)
            )
        picks = min(cells - table.columns, table.ones)
        picking = Bound(0, min(picks / 2, networks.selection_span(plan)) + log2(page), picks, picks)
        return Bound(table.columns + cells).then(loading).then(picking)

    def __call__(self, tape: Tape, address: Qubits, table: BitMatrix, target: Qubits) -> None:
        low = _page_bits(len(table), len(target), len(address), tape.plan)
        page = tape.allocate(table.shape[1] << low)
        pages = _pages(table, 1 << low)
        (Unary() if tape.plan.get("page") else FanOut())(
            tape, address[low:], pages.reshape(len(pages), len(page)), page
        )
        for k in reversed(range(low)):
            page, other = np.split(page, 2)
            uses = np.zeros_like(page)
            chosen = networks.fan_out(tape, address[k : k + 1], uses, networks.selection_span(tape.plan))
            tape.cx(page, other)
            tape.ccx(chosen, other, page)
        tape.cx(page, target)


def _page_bits(rows: int, columns: int, address: int, plan: Plan) -> int:
    """How many low address bits pick a row within a page."""
    page: int = plan.get("page") or 1 << (rows // max(1, columns)).bit_length() // 2
    return min(address - 1, page.bit_length() - 1)


class Stream(Lowering):
    """Keep a line for each row of a `page`, and pass the pages through buffers, `lanes` of them at a time.

    A buffer takes the difference between its last page and its next from the lines, and the page's own line ANDs
    it into the target: n Toffolis for each of the R / p pages, beside the two halves' decode. It takes about
    p + R / p + lanes * n qubits, and lanes * n CXs run in a layer where `unary` runs one.
    """

    name = "stream"
    own_settings = {"page": int, "lanes": int}  # noqa: RUF012

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """Pages of about the square root of the rows, and as many lanes as their lines can feed, or fewer."""
        rows, columns = block.table.rows, max(1, block.table.columns)
        middle = 1 << rows.bit_length() // 2
        if rows >= 4 * columns + 12 or menu.names("load", self.name):
            for page in (4 * middle, 2 * middle, middle):
                lanes = steps(1, min(-(-rows // page), page // columns))[::-1]
                yield [{"page": page, "lanes": count, "span": UNLIMITED} for count in lanes]

    def bound(self, block: Load, plan: Plan) -> Bound:
        """The differences are taken to have half the table's 1s."""
        table, width = block.table, len(block.sources[0])
        low = _page_bits(table.rows, table.columns, width, plan)
        pages = -(-table.rows >> low)
        buffers = min(pages, plan.get("lanes", 1)) * table.columns
        lines = one_hot_qubits(low, 1 << low) + min(pages, block.used_rows)
        ands = min(pages * table.columns, table.ones / 2)
        depth = width + (table.ones / 2) / max(1, min(buffers, 1 << low)) + ands / max(1, buffers)
        return Bound(table.columns + lines + buffers, depth, ands + lines / 2, table.ones / 2)

    def __call__(self, tape: Tape, address: Qubits, table: BitMatrix, target: Qubits) -> None:
        low = _page_bits(len(table), len(target), len(address), tape.plan)
        if not low:
            FanOut()(tape, address, table, target)
            return
        pages = _pages(table, 1 << low)
        used = np.flatnonzero(pages.any(axis=(1, 2)))
        lanes = min(len(used), tape.plan.get("lanes", 1))
        if not lanes:
            return
        rows = networks.one_hot(tape, address[:low], np.arange(1 << low))
        chosen = networks.one_hot(tape, address[low:], used)
        buffers = tape.allocate(lanes * len(target)).reshape(lanes, -1)
        turns = np.zeros((-(-len(used) // lanes), lanes, *pages.shape[1:]), np.uint8)
        turns.reshape(-1, *pages.shape[1:])[: len(used)] = pages[used]
        tape.expect(2 * int(np.count_nonzero(table)))
        rounds = Rounds(tape)
        when, lane, line, column = np.nonzero(differences(turns))
        # Diagonal by diagonal.
        order = np.argsort((line - lane * len(target) - column) % len(rows), kind="stable")
        order = order[when[order] * lanes + lane[order] < len(used)]
        rounds.add(when[order], [rows[line[order]]], buffers[lane[order], column[order]])
        page, column = np.nonzero(pages[used].any(axis=1))
        rounds.add(page // lanes, [chosen[page], buffers[page % lanes, column]], target[column])
        rounds.write(overlap=True)


class _Loads(Family):
    def offers(self, block: Load, menu: Menu) -> Iterator[Iterable[Offer]]:
        """Where the first that fits is taken, a tall table starts with pages: a line for each row would be wasteful."""
        if block.clears:  # only this one can measure a row away
            menu = replace(menu, pins={**menu.pins, block.keyword: Polynomial.name})
        if menu.quick and block.keyword not in menu.pins and block.is_tall:
            yield from super().offers(
                block, replace(menu, pins={**menu.pins, block.keyword: SelectSwap.name})
            )
        yield from super().offers(block, menu)

    def write(self, block: Load, lowering: Lowering, tape: Tape, operands: list[Qubits]) -> Any:
        """The lowering is given the table's bits, and new qubits as its target unless it works in place."""
        target = operands[1] if lowering.in_place else tape.allocate(block.table.columns)
        is_erasable = block.clears and isinstance(lowering, Polynomial)
        lowering(tape, operands[0], block.table.bits(), target, **({"clears": True} if is_erasable else {}))
        return target


FAMILY = _Loads(FanOut(), Shared(), SelectSwap(), Stream(), Unary(), Polynomial())
"""The lowerings of `Load`, the default first."""
