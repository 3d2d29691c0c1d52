"""What selects a streamed tally's rows, and loads parities of them: lines, a grid, or a walk over their numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Qubits
from qfmc.ir import Tally
from qfmc.ir.gates import NONE
from qfmc.synthesis import networks
from qfmc.synthesis.lookup import decoders, parities, select_lines
from qfmc.synthesis.lookup.decode import ToLines, rows_as_lines
from qfmc.synthesis.lookup.unary import iterate
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.line_sum import Counted
from qfmc.synthesis.tally.streaming import Loader, Prepare
from qfmc.synthesis.tape import Tape

TABLE_SPAN = 24
"""A `table` decode gets few copies, so that it fits the qubits that the stream has anyway."""


@dataclass(frozen=True)
class Selector:
    """The selector that `plan` names for `tally`."""

    tally: Tally
    counted: Counted
    plan: Plan

    @property
    def kind(self) -> str:
        """`lines`, `grid` or `walk`."""
        return str(self.plan.get("select", "lines"))

    @property
    def qubits(self) -> int:
        """The qubits that it keeps."""
        tally, numbers = self.tally, 0
        widths = [len(source) for source in tally.sources]
        if tally.pairs is not None:
            widths, numbers = [tally.pairs.row_width] * 2, 2 * tally.pairs.row_width
        if self.kind == "lines":
            if tally.pairs is not None:
                numbers = {"grid": 0, "table": 0, "ranges": widths[0] + 1}.get(self.plan.decode, numbers)
            return numbers + sum(self.counted.left_digits.shape)
        sides = zip(widths, tally.sides, strict=True)
        return numbers + sum(select_lines.grid_qubits(w, table.rows) for w, (table, _) in sides) * (
            self.kind == "grid"
        )

    @property
    def least_room(self) -> int:
        """The clean qubits without which its decode is not worth trying."""
        pairs = self.tally.pairs
        if pairs is None or self.kind != "lines":
            return 0
        if (
            self.plan.decode == "table"
        ):  # a line for each pair, the copies of TABLE_SPAN, and both sides' lines
            return int(1.75 * pairs.count + 2 * pairs.rows + 2 * pairs.count**0.5)
        return int(1.3 * pairs.count**0.5) * (self.plan.decode in ("grid", "ranges"))

    def from_addresses(self, tape: Tape, addresses: tuple[Qubits, ...], room: int) -> Prepare:
        """Write the selector from the tally's sources, with `room` clean qubits that it gives back."""
        if self.kind != "lines":
            return self.from_numbers(tape, self.tally.stages.rows_in_binary(tape, addresses, room))
        return partial(_by_lines, tape, self.lines(tape, addresses, room), self.plan.get("copies", 0))

    def lines(self, tape: Tape, addresses: tuple[Qubits, ...], room: int) -> Qubits:
        """Write a line for each row, and the further lines for the left row's digits."""
        rows, digits = self.counted.rows, self.counted.left_digits
        lines, further = tape.allocate(len(digits)), tape.allocate(digits.shape[1])
        if self.tally.pairs is None:
            for address, values, own in zip(addresses, rows, np.split(lines, [len(rows[0])]), strict=False):
                select_lines.xor_one_hot(tape, address, values, own, room)
        else:
            by_row = np.full(self.tally.pairs.rows, NONE, np.int32)
            by_row[rows[0]] = lines
            after_left = partial(
                networks.linear_map, tape, lines, networks.edges_of(tape, digits), further, UNLIMITED
            )
            self._decode(tape, addresses[0], by_row, further, after_left, room)
        return np.concatenate([lines, further])

    def _decode(
        self,
        tape: Tape,
        index: Qubits,
        by_row: Qubits,
        further: Qubits,
        after_left: Callable[[], None],
        room: int,
    ) -> None:
        """XOR both rows of the pair into one register of lines, and call `after_left` while it has only the left."""
        decode = self.tally.stages.decode
        assert decode is not None
        if self.plan.decode == "grid" and not len(further):
            select_lines.xor_pair(tape, index, decode.pairs, by_row, by_row, room)
        elif self.plan.decode == "grid":
            select_lines.xor_pair(tape, index, decode.pairs, by_row, None, room)
            after_left()
            select_lines.xor_pair(tape, index, decode.pairs, None, by_row, room)
        elif self.plan.decode == "ranges":
            select_lines.xor_pair(tape, index, decode.pairs, by_row, None, room + decode.pairs.row_width + 1)
            after_left()
            select_lines.xor_right_by_ranges(tape, index, decode.pairs, by_row, room)
        elif isinstance(decode.lowering(self.plan), ToLines):
            with (
                tape.following(replace(tape.plan, span=TABLE_SPAN)),
                tape.mirrored(partial(rows_as_lines, tape, decode, index), np.append(by_row, further)) as (
                    left,
                    right,
                ),
            ):
                tape.cx(left[left != NONE], by_row[left != NONE])
                after_left()
                tape.cx(right[right != NONE], by_row[right != NONE])
        else:
            left, right = self.tally.stages.rows_in_binary(tape, (index,), room)
            lefts, rights = decoders.sides(decode.pairs)
            select_lines.xor_one_hot(tape, left, lefts, by_row[lefts], room)
            after_left()
            select_lines.xor_one_hot(tape, right, rights, by_row[rights], room)

    def from_numbers(self, tape: Tape, numbers: list[Qubits]) -> Prepare:
        """Write a grid or a walk on the rows' `numbers`."""
        if self.kind == "walk":
            return lambda uses: partial(
                _by_walk, tape, numbers, self._by_side(uses), self.tally.pairs is None
            )
        grids = [
            select_lines.grid(tape, n, table.rows)
            for n, (table, _) in zip(numbers, self.tally.sides, strict=True)
        ]
        return lambda uses: partial(_by_grid, tape, grids, self._by_side(uses))

    def _by_side(self, uses: BitMatrix) -> list[BitMatrix]:
        """`uses[entry, line]` as a matrix [entry, row] for each side."""
        rows, digits, pairs = self.counted.rows, self.counted.left_digits, self.tally.pairs
        if pairs is None:
            return list(np.split(uses, [len(rows[0])], axis=1)[: len(rows)])
        of_lines, of_digits = np.split(uses, [len(digits)], axis=1)
        sides = []
        for side, by_line in zip(
            decoders.sides(pairs), (of_lines ^ of_digits @ digits.T & 1, of_lines), strict=True
        ):
            sides.append(np.zeros((len(uses), side[-1] + 1), np.uint8))
            sides[-1][:, side] = by_line[:, np.searchsorted(rows[0], side)]
        return sides


def _by_lines(tape: Tape, lines: Qubits, copies: int, uses: BitMatrix) -> Loader:
    """A CX for each use, once shared parities and copies have taken up the `copies` spare qubits."""
    with tape.stage("load"):
        shared, uses = parities.share(tape, lines, uses, copies)
        tape.expect(int(np.count_nonzero(uses)))
        entries, used = np.nonzero(uses)
        controls = networks.spread(tape, shared, used, copies + len(lines) - len(shared))

    def load(rounds: Rounds, when: Indices, targets: Qubits) -> None:
        with tape.stage("load"):
            rounds.add(when[entries], [controls], targets[entries])

    return load


def _by_grid(
    tape: Tape,
    grids: list[tuple[Qubits, Qubits]],
    sides: list[BitMatrix],
    rounds: Rounds,
    when: Indices,
    targets: Qubits,
) -> None:
    """A Toffoli for each use on each side, on a line for each half of the row's number."""
    with tape.stage("load"):
        for (low, high), uses in zip(grids, sides, strict=True):
            entries, rows = np.nonzero(uses)
            rounds.add(when[entries], [low[rows], high[rows]], targets[entries])


def _by_walk(
    tape: Tape,
    numbers: list[Qubits],
    sides: list[BitMatrix],
    exact: bool,
    rounds: Rounds,
    when: Indices,
    targets: Qubits,
) -> None:
    """A unary iteration over each side's number in every round."""
    slots, slot = np.unique(targets, return_inverse=True)
    with tape.stage("load"):
        for number, uses in zip(numbers, sides, strict=True):
            tables = np.zeros((int(when.max(initial=0)) + 1, uses.shape[1], len(slots)), np.uint8)
            tables[when, :, slot] = uses
            iterate(tape, rounds, number, tables, slots, tape.scratch, exact)
