"""Weights as sums of powers of two, and the counter that holds their total."""

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.ir.table import binary


def digits(weights: Numbers, signed: bool = False) -> tuple[Indices, Numbers, Mask]:
    """Split weights into powers of two, lowest first: each one's column, exponent and whether it is negative.

    With `signed`, a weight takes its non-adjacent form (7 = 8 - 1) where that has fewer digits.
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

    With a threshold it starts at 2^n - threshold, so that its top bit, bit n, is the comparison.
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
    """Whether every sum from 0 to `total` gives the same result."""
    return not total or (threshold is not None and not 0 < threshold <= total)
