"""Weights as sums of powers of two, and the counter that holds their total.

An adder tree takes bits whose weights are powers of two. So a column of weight 13 = 8 + 4 + 1 enters it three times.
Each of those is a *digit*, and the digit 2^e has the *exponent* e. The cost of a count goes with its number of digits.
"""

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.ir.table import binary


def digits(weights: Numbers, signed: bool = False) -> tuple[Indices, Numbers, Mask]:
    """Split weights into digits, lowest exponent first: each one's column, exponent, and whether it is negative.

    With `signed`, a weight takes its non-adjacent form (7 = 8 - 1) where that has fewer digits. That form comes from
    2w = 3w - w: it has a digit wherever 3w and w differ, one place down, which is positive where 3w has the 1.
    """
    plus, minus = weights, np.zeros_like(weights)
    if signed:
        differ = (3 * weights ^ weights) >> 1
        shorter = np.bitwise_count(differ) < np.bitwise_count(weights)
        plus = np.where(shorter, 3 * weights >> 1 & differ, weights)
        minus = np.where(shorter, weights >> 1 & differ, 0)
    either = plus | minus
    exponents, columns = np.nonzero(binary(either, int(either.max(initial=0)).bit_length()).T)
    return columns, exponents, (minus[columns] >> exponents & 1).astype(bool)


def counter_for(total: int, threshold: int | None) -> tuple[int, int]:
    """The width and the starting value of a counter for sums up to `total`.

    With a threshold it starts at 2^n - threshold, and so reaches 2^n exactly when the sum reaches the threshold. Its
    top bit, bit n, is then the comparison. n is the least for which the start is not negative and start + `total` is
    below 2^(n + 1).
    """
    if threshold is None:
        return max(1, total.bit_length()), 0
    n = max(threshold - 1, total - threshold).bit_length()
    return n + 1, (1 << n) - threshold


def digit_count(weights: Numbers, signed: bool = True) -> int:
    """How many `digits` the weights have: the bits that a tree must add up, and about its Toffolis."""
    counts = np.bitwise_count(weights)
    return int((np.minimum(counts, np.bitwise_count(3 * weights ^ weights)) if signed else counts).sum())


def is_settled(total: int, threshold: int | None) -> bool:
    """Whether a count needs no gates: the `total` weight is 0, or every sum or none reaches the threshold."""
    return not total or (threshold is not None and not 0 < threshold <= total)
