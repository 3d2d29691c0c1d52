"""What a tally counts, in the one form that all its lowerings read: a weighted sum of columns.

Give each row a *line*, a bit that is 1 where the row is selected. An entry of the selected row is then the XOR of the
lines of the rows that have a 1 in that column. With the lines of two rows at 1, the same XOR is that of their two
entries. So a table with a row for each line says what every column holds, however the circuit selects its rows.

A `Sum` starts as the tally says it, and a lowering takes it through the steps that suit its gates:

    by_xor           count the XOR of two rows in place of their AND
    lightened        drop the columns and the digits that can be told from the lines alone
    in_columns       make the lines' own weights columns like the others

These read each row's own weight and which columns have a single 1, and never two rows together.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Mask, Numbers
from qfmc.ir import Tally
from qfmc.ir.table import binary, unpack
from qfmc.synthesis.lookup import decoders

LEAST_LINES = 3
"""With two lines, the columns that have a single 1 are all but those that the two rows share, which is the answer."""

Biases = Literal["folded", "bits"]
"""The two ways in which the lines' own weights become columns; see `Sum.in_columns`."""


@dataclass(frozen=True, eq=False)
class Sum:
    """`constant`, plus the `weights` of the columns that are 1, plus the `line_weights` of the lines that are.

    It equals `factor` times the tally's count. An index past the last pair has no line, and so gives `constant`.
    """

    tally: Tally
    rows: list[Indices]
    """For each of the tally's tables, the rows that can be selected. They have a line each, in this order."""
    table: BitMatrix
    """`table[line, column]`. After the rows' lines come the further lines of `left_digits`."""
    weights: Numbers
    line_weights: Numbers
    left_digits: BitMatrix
    """`left_digits[line, further line]`: the further lines that are 1 where a line is that of a pair's left row."""
    factor: int = 1
    constant: int = 0

    @staticmethod
    def of(tally: Tally) -> "Sum":
        """The sum as `tally` states it. With biases, which count against the XOR, it is minus the count."""
        rows: list[Indices] = [np.arange(table.rows) for table in tally.tables]
        if tally.pairs is not None:
            rows = [np.flatnonzero(np.bincount(np.concatenate(decoders.sides(tally.pairs))))]
        words = np.vstack([table.words[chosen] for table, chosen in zip(tally.tables, rows, strict=True)])
        biases = np.concatenate([side[1][chosen] for side, chosen in zip(tally.sides, rows, strict=False)])
        table, no_digits = unpack(words, len(tally.weights)), np.zeros((len(words), 0), np.uint8)
        factor = 1 if tally.biases is None else -1
        return Sum(tally, rows, table, tally.weighting.values, -biases, no_digits, factor)

    @property
    def is_product(self) -> bool:
        """Whether a column is the AND of the two sides' entries, and not their XOR."""
        return self.tally.is_product and self.factor == 1

    @property
    def even_lines(self) -> int:
        """How many of the first lines have an even number of 1s on every input: a pair's two, or none."""
        return 0 if self.tally.pairs is None else len(self.rows[0])

    @cached_property
    def own(self) -> Numbers:
        """The weight of each line's row by itself. For QFM that is a parent's support, known from the level before."""
        tally = self.tally
        sums = [
            tally.weighting.sums(table.words[rows])
            for table, rows in zip(tally.tables, self.rows, strict=True)
        ]
        return np.concatenate(sums)

    def side(self, side: int, by_line: BitMatrix) -> BitMatrix:
        """Turn a matrix with a row for each line into one with a row for each value of one side's address.

        `side` is 0 for the left row and 1 for the right. A row that is never on that side gets zeros.
        """
        pairs, lines = self.tally.pairs, len(self.left_digits)
        if pairs is None:
            return np.split(by_line, [len(self.rows[0])])[side]
        rows = decoders.sides(pairs)[side]
        positions = np.searchsorted(self.rows[0], rows)
        by_row = np.zeros((rows[-1] + 1, by_line.shape[1]), np.uint8)
        by_row[rows] = by_line[positions]
        if side == 0:
            for digit, further in zip(self.left_digits[positions].T, by_line[lines:], strict=True):
                by_row[np.ix_(rows[digit == 1], np.flatnonzero(further))] ^= 1
        return by_row

    # The steps

    def by_xor(self) -> "Sum":
        """The sum without ANDs: |u xor w| - |u| - |w| = -2 |u and w|, where |u| is a row's own weight."""
        if not self.is_product:
            return self
        return replace(self, line_weights=-self.own, factor=-2)

    def lightened(self, threshold: int | None) -> "Sum":
        """A sum by XOR with less to add, for a comparison with `threshold` if there is one.

        A column with a single 1 is that row's line, so its weight joins the line's, unless the tally keeps its
        columns. And since a pair has exactly two lines, an equal share of every line's weight can move into the
        constant. A padded index gets the constant too, so that share is kept too small to reach the threshold.
        """
        if not self.tally.is_pair:
            return self
        share = 0
        if self.tally.pairs is not None and threshold is not None:
            share = max(0, min(-int(self.line_weights.max()), -self.least(threshold) // 2))
        ones, line_weights = self.table.sum(axis=0), self.line_weights + share
        single = (ones == 1) & (len(self.table) >= LEAST_LINES and not self.tally.keeps_columns)
        np.add.at(line_weights, self.table[:, single].argmax(axis=0), self.weights[single])
        kept = (~single & (ones > 0)) | self.tally.keeps_columns
        return replace(
            self,
            table=self.table[:, kept],
            weights=self.weights[kept],
            line_weights=line_weights,
            constant=-2 * share,
        )

    def in_columns(self, biases: Biases) -> "Sum":
        """The sum with further columns in place of its `line_weights`.

        `folded` gives each line a column that only it has: S columns, with as many digits as their weights have.
        `bits` spells the weights in binary, in k columns for each side: 2k digits, however many rows there are. A
        pair's lines do not say which row is the left one, so that takes k further lines, for the left row's bits.
        """
        if not self.line_weights.any():
            return self
        digits = self.left_digits
        if biases == "folded":
            columns, weights = np.eye(len(self.table), dtype=np.uint8), self.line_weights
        else:
            bits, places = _in_binary(self.line_weights)
            weights = np.tile(places, 2)
            if self.tally.pairs is None:
                is_left = (np.arange(len(bits)) < len(self.rows[0]))[:, None]
                columns = np.hstack([np.where(is_left, bits, 0), np.where(is_left, 0, bits)])
            else:  # the lines give the XOR of both sides' bits, from which the further lines take the left's out
                further, digits = np.eye(len(places), dtype=np.uint8), bits
                columns = np.block([[np.zeros_like(bits), bits], [further, further]])
        table = np.zeros((len(columns), len(self.weights) + len(weights)), np.uint8)
        table[: len(self.table), : len(self.weights)] = self.table
        table[:, len(self.weights) :] = columns
        return replace(
            self,
            table=table,
            weights=np.append(self.weights, weights),
            line_weights=np.zeros(len(table), np.int64),
            left_digits=digits,
        )

    # From the sum to the tally's result

    def least(self, threshold: int) -> int:
        """What to compare the sum with. The count reaches `threshold` where the sum reaches this or, if `factor` is
        negative, where it does not."""
        return threshold if self.factor > 0 else 1 + self.factor * threshold

    @property
    def negated(self) -> Mask:
        """The columns of negative weight. A count of bits takes those inverted, since -x = (not x) - 1."""
        return self.weights < 0

    def unsigned(self) -> tuple[Numbers, int | None]:
        """The weights and the threshold for a popcount of the columns, with the `negated` ones inverted."""
        threshold = self.tally.threshold
        if threshold is None:
            return self.weights, None
        return np.abs(self.weights), self.least(threshold) - self.constant - int(
            self.weights[self.negated].sum()
        )

    def extremes(self) -> tuple[int, int]:
        """The least and the greatest value of a sum by XOR, going by the rows' own weights alone.

        An XOR weighs at least 0 and at most what its two rows do together. `extremes_by_pair` is tighter.
        """
        if not self.tally.is_pair:
            return 0, int(self.tally.weighting.values.sum())
        biases = self._biases
        most = _two_largest(np.maximum(self.own - biases, self.constant // 2))
        return -_two_largest(biases), max(self.constant, most)

    def extremes_by_pair(self) -> tuple[int, int]:
        """As `extremes`, from each pair's two own weights in turn, which suits a table of few rows.

        With W the weight of all columns, the XOR of u and w weighs from ||u| - |w|| to min(|u| + |w|, 2W - |u| - |w|).
        """
        pairs, whole = self.tally.pairs, int(self.tally.weighting.values.sum())
        if not self.tally.is_pair:
            return 0, whole
        # The last is for an address past its table.
        own, biases = (
            np.append(self.own, 0),
            np.append(self._biases, 0),
        )
        if pairs is None:
            split = len(self.rows[0])
            left, right = np.meshgrid([*range(split), -1], [*range(split, len(self.own)), -1])
        else:
            left, right = np.searchsorted(self.rows[0], pairs.at(np.arange(pairs.count)))
        both, bias = own[left] + own[right], biases[left] + biases[right]
        least, most = abs(own[left] - own[right]) - bias, np.minimum(both, 2 * whole - both) - bias
        return min(0, int(least.min())), max(0, int(most.max()))

    @property
    def _biases(self) -> Numbers:
        """What each row's line takes off the weight of the XOR, before any step has moved that elsewhere."""
        if self.tally.is_product:
            return self.own
        sides = zip(self.tally.sides, self.rows, strict=False)
        return np.concatenate([biases[rows] for (_, biases), rows in sides])


def _in_binary(weights: Numbers) -> tuple[BitMatrix, Numbers]:
    """The bits of `weights`, most of which are negative, and the weight of each place.

    It is their negatives that are spelled, in two's complement if any of those is below zero.
    """
    places = -(1 << np.arange(int(np.abs(weights).max()).bit_length()))
    if weights.max() > 0:
        places = np.append(places, 1 << len(places))
    return binary(-weights, len(places)), places


def _two_largest(numbers: Numbers) -> int:
    return int(np.sort(numbers)[-2:].sum())
