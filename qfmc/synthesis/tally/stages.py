"""A tally taken apart: the blocks that it stands for, and its columns as bits to count."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qfmc.arrays import BitMatrix, Numbers, Qubits
from qfmc.ir import Tally
from qfmc.ir.block import Block
from qfmc.ir.blocks.decode import Decode
from qfmc.ir.blocks.load import Load
from qfmc.ir.blocks.popcount import Popcount
from qfmc.ir.gates import NONE
from qfmc.ir.registers import Register
from qfmc.ir.table import binary
from qfmc.synthesis import networks
from qfmc.synthesis.lookup.decode import rows_as_lines, rows_in_binary
from qfmc.synthesis.tape import Tape

B = TypeVar("B", bound=Block)


def _stand_in(kind: type[B], width: int, **attributes: Any) -> B:
    """A block on a source of `width` bits, to ask for settings and bounds. It is in no program, and unchecked."""
    block = object.__new__(kind)
    vars(block).update(attributes, sources=(Register("stage", max(1, width), "work").bits,), targets=())
    return block


@dataclass(frozen=True)
class Source:
    """One matrix and what selects its row: a binary address, or a line for each row."""

    selector: Qubits
    matrix: BitMatrix
    buffer: int
    """Which buffer it is loaded into. Two buffers are ANDed, and two sources in one buffer are XORed."""
    is_lines: bool = False
    exact: bool = True
    """Whether addresses past the last row must load zeros."""


class Stages:
    """A tally as a weighted count of bits, each the AND or the XOR of one entry from each side's matrix.

    Biases become further columns, which count when their bit is 0. With B all ones, biases - xor >= t exactly
    when xor + (B - left) + (B - right) is NOT above 2B - t, so the comparison is inverted afterwards.
    """

    def __init__(self, tally: Tally) -> None:
        self.tally = tally
        self.weights: Numbers = tally.weighting.values
        self.threshold = tally.threshold
        self._bias_width = max(tally.biases or [0]).bit_length()
        self.negated = np.repeat(np.array([0, 1], np.uint8), [len(self.weights), 2 * self._bias_width])
        self.is_inverted = tally.biases is not None
        if tally.biases is not None and tally.threshold is not None:
            self.weights = np.concatenate([self.weights, np.tile(1 << np.arange(self._bias_width), 2)])
            self.threshold = (2 << self._bias_width) - 1 - tally.threshold
        self.notes: dict[Hashable, Any] = {}
        """What a lowering has worked out about the tally, and would not want to again for its next plan."""

    @cached_property
    def decode(self) -> Decode | None:
        """The decode of the index, if there is one."""
        tally = self.tally
        if tally.classes is None:
            return None
        return _stand_in(Decode, len(tally.sources[0]), classes=tally.classes, by_ranges=tally.by_ranges)

    @cached_property
    def load(self) -> Load:
        """The load of one side: that with the most ones."""
        tally = self.tally
        table, address = max(zip(tally.tables, tally.sources, strict=True), key=lambda side: side[0].ones)
        return _stand_in(Load, len(address) if tally.pairs is None else tally.pairs.row_width, table=table)

    @cached_property
    def count(self) -> Popcount:
        """The count of the columns."""
        return _stand_in(Popcount, len(self.weights), weights=self.weights, threshold=self.threshold)

    def _matrices(self) -> list[BitMatrix]:
        matrices = []
        for side, (table, biases) in enumerate(self.tally.sides):
            extra = np.zeros((table.rows, 2, self._bias_width), np.uint8)
            extra[:, side] = binary(biases, self._bias_width)
            matrices.append(np.hstack([table.bits(), extra.reshape(table.rows, 2 * self._bias_width)]))
        return matrices

    def select(self, tape: Tape, addresses: tuple[Qubits, ...], as_lines: bool) -> list[Source]:
        """Write the gates that select the rows, as lines or in binary, and say what to load with them."""
        pairs, matrices, is_product = self.tally.pairs, self._matrices(), self.tally.is_product
        if as_lines:
            return self._with_lines(tape, addresses, matrices)
        if pairs is not None and is_product and tape.plan.decode == "direct":
            # Each side is only put in index order; the circuit combines them. Past the last pair the left side
            # loads zeros, so the right side may load anything.
            left, right = pairs.at(np.arange(pairs.count))
            return [
                Source(addresses[0], matrices[0][left], 0),
                Source(addresses[0], matrices[1][right], 1, exact=False),
            ]
        rows = self.rows_in_binary(tape, addresses, int(self.weights.sum()).bit_length())
        sides = zip(rows, matrices, (0, int(is_product)), strict=False)
        return [Source(*side, exact=pairs is None) for side in sides]

    def rows_in_binary(self, tape: Tape, addresses: tuple[Qubits, ...], spare: int) -> list[Qubits]:
        """The address of each side. The decode may use `spare` more clean qubits, which the count has yet to take."""
        if self.decode is None:
            return list(addresses)
        with tape.following(replace(tape.plan, scratch=tape.plan.scratch + spare)):
            return rows_in_binary(tape, self.decode, addresses[0])

    def _with_lines(
        self, tape: Tape, addresses: tuple[Qubits, ...], matrices: list[BitMatrix]
    ) -> list[Source]:
        if self.decode is None:
            by_row = [
                networks.one_hot(tape, a, np.arange(len(m))) for a, m in zip(addresses, matrices, strict=True)
            ]
        else:
            by_row = rows_as_lines(tape, self.decode, addresses[0])
        if self.decode is not None and not self.tally.is_product:
            # One line says "this row is either of the two", so the columns that both sides share are loaded once.
            left, right = by_row
            both = (left != NONE) & (right != NONE)
            tape.cx(left[both], right[both])
            matrices[0][both] ^= matrices[1][both]
        sides = [
            (lines[lines != NONE], matrix[lines != NONE])
            for lines, matrix in zip(by_row, matrices, strict=True)
        ]
        if self.tally.is_product:
            return [Source(*side, buffer, True) for buffer, side in enumerate(sides)]
        return [
            Source(
                np.concatenate([side[0] for side in sides]), np.vstack([side[1] for side in sides]), 0, True
            )
        ]

    def result(self, tape: Tape, counted: Qubits) -> Qubits:
        """The tally's result, from that of the count."""
        if self.is_inverted:
            counted = networks.filled(tape, counted)
            tape.x(counted)
        return counted
