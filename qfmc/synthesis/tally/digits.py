"""A tally's sum as a stream takes it: digits, each of which is the XOR of some lines.

A *digit* is one power of two in the weight of one column. A stream holds a few digits at a time, and goes from one to
the next by loading the lines in which they differ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import BitMatrix, Numbers, Words
from qfmc.ir.table import pack, unpack
from qfmc.ir.weights import digits
from qfmc.synthesis.arithmetic.counter import total_of
from qfmc.synthesis.arithmetic.forest import Addends
from qfmc.synthesis.lookup.parities import NEIGHBOURS
from qfmc.synthesis.tally.count import Sum

_SAMPLES = 32
"""Digits enough to tell their mean distance to a tenth or so."""


@dataclass(frozen=True, eq=False)
class Digits:
    """`start` plus a power of two for each digit that is 1, modulo 2^`width`."""

    lines: int
    columns: Words
    """A row for each digit, with a bit for each line that it is the XOR of, and then one for the constant 1."""
    exponents: Numbers
    """In ascending order."""
    width: int
    start: int
    exact_from: int
    """The lowest bit of the sum that is wanted. For a comparison, that is the top bit."""
    even_lines: int
    """An even number of the first so many lines is 1, so that a column is the same as its complement on those."""

    @staticmethod
    def of(total: Sum, start: int, width: int, exact_from: int) -> "Digits":
        """The digits of `start` + `total`, whose lines have no weights of their own."""
        which, exponents, negative = digits(np.abs(total.weights), signed=True)
        negative ^= total.negated[which]
        start += total.constant - total_of(exponents[negative])  # -x = (not x) - 1
        columns = pack(np.column_stack([total.table.T[which], negative]))
        at_top, below = columns[exponents == width - 1], exponents < width - 1
        columns, exponents = columns[below], exponents[below].astype(np.int64)
        if len(at_top):  # nothing carries out of the top bit, so its digits are one: their XOR
            columns = np.vstack([columns, np.bitwise_xor.reduce(at_top, axis=0)])
            exponents = np.append(exponents, width - 1)
        return Digits(
            len(total.table), columns, exponents, width, start % (1 << width), exact_from, total.even_lines
        )

    @cached_property
    def addends(self) -> Addends:
        """How many digits each exponent has, and the constant."""
        return Addends(tuple(np.bincount(self.exponents, minlength=self.width).tolist()), self.start)

    @cached_property
    def zero(self) -> Words:
        """The `even_lines` as a column, which is 0 on every input."""
        column: Words = pack(np.array([np.arange(self.lines + 1) < self.even_lines], np.uint8))[0]
        return column

    def lightest(self, columns: Words) -> BitMatrix:
        """`columns` with a byte for each bit, and as their complements where those have fewer lines."""
        is_heavy = 2 * np.bitwise_count(columns & self.zero).sum(axis=1) > self.even_lines
        return unpack(np.where(is_heavy[:, None], columns ^ self.zero, columns), self.lines + 1)

    @cached_property
    def distance(self) -> float:
        """In how many lines a digit differs from a near one of its exponent, on average over a sample.

        A stream seldom gets the very nearest, which another slot has taken. So this is the distance to the third.
        """
        found = []
        for sample in range(0, len(self.columns), len(self.columns) // _SAMPLES + 1):
            first, stop = np.searchsorted(self.exponents, self.exponents[sample] + np.arange(2))
            others = self.columns[max(first, sample - NEIGHBOURS // 2) : min(stop, sample + NEIGHBOURS // 2)]
            found.append(np.sort(self._lines(others ^ self.columns[sample]))[:4][-1])
        return float(sum(found)) / max(1, len(found))

    @cached_property
    def weight(self) -> float:
        """How many lines a digit has, on average."""
        return float(self._lines(self.columns).sum()) / max(1, len(self.columns))

    def _lines(self, columns: Words) -> Numbers:
        """The lines of each of `columns`, or of its complement if that has fewer."""
        lines: Numbers = np.bitwise_count(columns).sum(axis=1, dtype=np.int64)
        return np.minimum(lines, np.abs(self.even_lines + 1 - lines)) if self.even_lines else lines
