"""A tally as a weighted sum of parities of select lines, one line for each row.

Two rows are counted by their XOR: 2 |u and w| = |u| + |w| - |u xor w|. This reads from the data each row's own
weight and which columns have a single 1, and never two rows together.

A row's own weight enters in one of two ways. `folded`: its line is the column that only it has, with minus that
weight. `bits`: the weights' binary digits are columns, once for each side; that takes fewer columns where rows are
many, and a further line for each digit of the left row's weight.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers
from qfmc.ir import Tally
from qfmc.ir.table import binary, unpack
from qfmc.synthesis.lookup.decoders import sides
from qfmc.synthesis.tally.streaming import LineSum

LEAST_LINES = 3
"""With two lines, the columns that have a single 1 are all but those that the two rows share."""


class Lines(NamedTuple):
    """The rows of a tally that can be selected."""

    rows: list[Indices]
    """For each table, the rows that have a line."""
    table: BitMatrix
    """Those rows, one after another."""
    own: Numbers
    """The weight of each."""
    biases: Numbers
    """What each adds to a count by XOR: its own weight where rows are ANDed, and nothing where one is counted."""

    @staticmethod
    def of(tally: Tally) -> "Lines":
        """The lines of `tally`."""
        rows: list[Indices] = [np.arange(table.rows) for table in tally.tables]
        if tally.pairs is not None:
            rows = [np.union1d(*sides(tally.pairs))]
        words = np.vstack([each.words[chosen] for each, chosen in zip(tally.tables, rows, strict=True)])
        own = tally.weighting.sums(words)
        biases = np.concatenate([side[1][chosen] for side, chosen in zip(tally.sides, rows, strict=False)])
        return Lines(rows, unpack(words, len(tally.weights)), own, own if tally.is_product else biases)


@dataclass(frozen=True)
class Counted:
    """How a tally's result follows from a sum."""

    rows: list[Indices]
    """For each table, the rows that have a line."""
    left_digits: BitMatrix
    """For each of those lines, the further lines that are 1 when it is the left row of a pair."""
    total: LineSum | None
    """None if the result is zero before `is_inverted` is applied."""
    is_inverted: bool
    """Whether the result is the complement of the sum's bits from `exact_from` up."""


def counted(tally: Tally, threshold: int | None, by_bits: bool) -> Counted:
    """The sum for the comparison with `threshold`, or without it for the count plus `lift(tally)`."""
    rows, table, own, biases = Lines.of(tally)
    weights, lines = tally.weighting.values, len(table)
    share, low, high = 0, 0, int(weights.sum())
    left_digits = np.zeros((lines, 0), np.uint8)
    if tally.is_pair:  # from here on the sum is minus the count, or minus twice the AND's
        threshold = None if threshold is None else threshold * (1 + tally.is_product)
        if tally.pairs is not None and threshold is not None:
            # Exactly two lines are hot for a pair, so a share of every bias can be a constant. It is kept below
            # half the threshold, because a padded index gets it too.
            share = max(0, min(int(biases.min()), (threshold - 1) // 2))
        low, high = -_two_largest(biases), max(-2 * share, _two_largest(np.maximum(own - biases, -share)))
        table, weights, line_weights = _without_singles(table, weights, share - biases)
        columns, line_weights, left_digits = _own_columns(tally, rows, line_weights, by_bits)
        table = np.hstack(
            [np.vstack([table, np.zeros((left_digits.shape[1], table.shape[1]), np.uint8)]), columns]
        )
        weights = np.append(weights, line_weights)

    def total(start: int, width: int, exact_from: int) -> LineSum:
        return LineSum.of(table, weights, start, width, exact_from, lines * (tally.pairs is not None))

    if threshold is None and tally.is_pair:  # minus a number is the complement of one less
        halved = int(tally.is_product)
        width = max(halved + 1, (lift(tally) - low).bit_length())
        return Counted(rows, left_digits, total(-1 - lift(tally), width, halved), True)
    if threshold is None:
        return Counted(rows, left_digits, total(0, max(1, high.bit_length()), 0), False)
    least = 1 - threshold if tally.is_pair else threshold  # a count reaches t unless minus it reaches 1 - t
    if not low < least <= high:
        return Counted(rows, left_digits, None, (least <= low) != tally.is_pair)
    top = max(least - low - 1, high - least).bit_length()
    return Counted(rows, left_digits, total((1 << top) - least - 2 * share, top + 1, top), tally.is_pair)


def lift(tally: Tally) -> int:
    """What keeps the count of `tally` from being negative, as it can be with biases."""
    return 0 if tally.biases is None else int(tally.weighting.values.sum())


def _two_largest(numbers: Numbers) -> int:
    return int(np.sort(numbers)[-2:].sum())


def _without_singles(
    table: BitMatrix, weights: Numbers, line_weights: Numbers
) -> tuple[BitMatrix, Numbers, Numbers]:
    """Move the weight of each column that is just one line to that line."""
    ones = table.sum(axis=0)
    single = (ones == 1) & (len(table) >= LEAST_LINES)
    np.add.at(line_weights, table[:, single].argmax(axis=0), weights[single])
    kept = ~single & (ones > 0)
    return table[:, kept], weights[kept], line_weights


def _own_columns(
    tally: Tally, rows: list[Indices], weights: Numbers, by_bits: bool
) -> tuple[BitMatrix, Numbers, BitMatrix]:
    """Columns and weights that add up the `weights` of the two hot lines, and the `left_digits` that they need."""
    none = np.zeros((len(weights), 0), np.uint8)
    if not by_bits:
        return np.eye(len(weights), dtype=np.uint8), weights, none
    width = int(np.abs(weights).max()).bit_length()
    is_signed = bool(weights.max() > 0)  # then the negated weights are taken in two's complement
    places = -(1 << np.arange(width + is_signed))
    places[width:] *= -1
    bits = binary(-weights, len(places))
    if tally.pairs is None:  # each side has its own lines
        is_left = (np.arange(len(weights)) < len(rows[0]))[:, None]
        return np.hstack([bits * is_left, bits * ~is_left]), np.tile(places, 2), none
    # The lines give the XOR of the two sides' digits, and the further lines the left side's alone.
    further = np.eye(len(places), dtype=np.uint8)
    return np.block([[np.zeros_like(bits), bits], [further, further]]), np.tile(places, 2), bits
