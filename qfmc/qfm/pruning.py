"""Pruning by amplitude estimation, as in quantum preprocessing (QPR) and in qARM."""

from collections.abc import Callable
from math import asin, ceil, log, log2, pi, sqrt

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.qfm.accounting import Calls

_MISS = 1 - 8 / pi**2
"""At most this share of shots lands further than one step from the true angle (Brassard et al. 2002)."""
_AT_ONCE = 1 << 12
"""Itemsets are estimated this many at a time, which bounds the memory of their shots."""

Estimator = Callable[[Indices, int, int], Numbers]
"""For positions of itemsets, a precision and a number of shots: the measured phase values of each."""
_ROUNDING = 1e-6
"""An interval that ends exactly at the threshold must survive the rounding of its sine."""


def median_angle(outcomes: Numbers, precision: int) -> Reals:
    """The median, along the last axis, of the angle theta that each outcome stands for."""
    size = 1 << precision
    angle: Reals = pi * np.median(np.minimum(outcomes, size - outcomes), axis=-1) / size
    return angle


def shots_for(failure: float, itemsets: int) -> int:
    """An odd number of shots whose median is off by over a step, for any of `itemsets`, with chance `failure`."""
    return ceil(2 * (log(failure) - log(itemsets)) / log(4 * _MISS * (1 - _MISS))) | 1


def pruning_precision(threshold: int, states: int) -> int:
    """Phase qubits for a step of a quarter of the threshold's angle: O(sqrt(M / threshold)) oracle calls."""
    return ceil(log2(4 * pi / asin(sqrt(threshold / states))))


def deciding_precision(threshold: int, states: int) -> int:
    """Phase qubits for a step of half a transaction at the threshold, which is what an exact decision takes."""
    return ceil(log2(2 * pi / (asin(sqrt(threshold / states)) - asin(sqrt((threshold - 1) / states)))))


def survivors(
    estimator: Estimator,
    count: int,
    threshold: int,
    states: int,
    precision: int,
    failure: float,
    calls: Calls,
) -> Indices:
    """The positions of the itemsets whose confidence interval does not lie wholly below the threshold."""
    shots, kept = shots_for(failure, max(1, count)), np.zeros(count, bool)
    for start in range(0, count, _AT_ONCE):
        chosen = np.arange(start, min(count, start + _AT_ONCE))
        upper = median_angle(estimator(chosen, precision, shots), precision) + pi / (1 << precision)
        kept[chosen] = states * np.sin(np.minimum(upper, pi / 2)) ** 2 > threshold - _ROUNDING
    calls.estimation += count * shots * ((1 << precision) - 1)
    calls.shots += count * shots
    return np.flatnonzero(kept)
