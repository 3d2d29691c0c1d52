"""Build and compare the vectors of a large dense level in one pass each, where NumPy would take several.

A small level does without these, and so need not wait for Numba.
"""

import numpy as np

from qfmc.arrays import Indices, Numbers, Words
from qfmc.ir.table import Weights
from qfmc.jit import bit_kernel


def and_rows(vectors: Words, rows: Indices, into: Words) -> None:
    """Fill each row of `into` with the AND of the `vectors` that the same row of `rows` names."""
    _and_rows(vectors, np.ascontiguousarray(rows, np.int64), into, np.empty(vectors.shape[1], np.uint64))


def shared(vectors: Words, left: Indices, right: Indices, weights: Weights) -> Numbers:
    """The weight of the ones that each pair of `vectors` shares."""
    totals = np.zeros(len(left), np.int64)
    for exponent, span, mask in weights.planes:
        _add_shared(vectors, left, right, int(span.start), mask, exponent, totals)
    return totals


@bit_kernel
def _and_rows(vectors: Words, rows: Indices, into: Words, prefix: Words) -> None:
    # Neighbours mostly differ only in their last vector, so the AND of the others is kept.
    last = rows.shape[1] - 1
    for i in range(len(rows)):
        is_new = i == 0
        for k in range(last):
            is_new |= rows[i, k] != rows[i - 1, k]
        if is_new:
            prefix[:] = ~np.uint64(0)
            for k in range(last):
                vector = vectors[rows[i, k]]
                for w in range(len(prefix)):
                    prefix[w] &= vector[w]
        vector, row = vectors[rows[i, last]], into[i]
        for w in range(len(prefix)):
            row[w] = prefix[w] & vector[w]


@bit_kernel
def _add_shared(
    vectors: Words, left: Indices, right: Indices, first: int, mask: Words, exponent: int, totals: Numbers
) -> None:
    for i in range(len(totals)):
        one, other, ones = vectors[left[i], first:], vectors[right[i], first:], np.uint64(0)
        for w in range(len(mask)):
            # The ones of each 2, 4 and 8 bits, and their sum. The compiler knows this, and makes it one instruction.
            word = one[w] & other[w] & mask[w]
            word -= word >> np.uint64(1) & np.uint64(0x5555555555555555)
            word = (word & np.uint64(0x3333333333333333)) + (
                word >> np.uint64(2) & np.uint64(0x3333333333333333)
            )
            word = word + (word >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
            ones += word * np.uint64(0x0101010101010101) >> np.uint64(56)
        totals[i] += np.int64(ones) << exponent
