"""Pruning: by a sequential test in quantum preprocessing (QPR), and by amplitude estimation in qARM."""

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

Sampler = Callable[[Indices, Numbers], Numbers]
"""For positions of itemsets, and the rounds of each shot: how many shots of each itemset read a 1."""
_REACH = 0.63
"""Over the threshold's angle, the reach at which a shot there hits as often as at the worst support above it."""
_MOST_CHANCE = 0.9
"""A lower bound on the chance of a hit may be lowered. This one keeps a miss from being infinite evidence."""
_FIRST_SHOTS = 32
"""Evidence is weighed after this many shots, and then after batches half as long as all before."""
_DOUBT = 2.0
"""An item is kept once the log-likelihood ratio is this far against pruning. Keeping one costs only a check."""
_PATIENCE = 8
"""An item is also kept after this many times the shots that would prune one which never occurs."""


def hit_chance(supports: Numbers | float, states: int, reach: int) -> Reals:
    """The chance of a hit with rounds drawn evenly below `reach` (Boyer et al. 1998, lemma 2)."""
    angle = np.arcsin(np.sqrt(supports / states))
    chance: Reals = 0.5 - np.sin(4 * reach * angle) / (4 * reach * np.sin(2 * angle))
    return chance


def sequential_survivors(
    sampler: Sampler,
    count: int,
    threshold: int,
    states: int,
    failure: float,
    calls: Calls,
    random: np.random.Generator,
) -> Indices:
    """The positions of the itemsets that Wald's test does not show to be below the threshold.

    An itemset at or above the threshold hits with chance `frequent` or more, so for it the likelihood ratio of
    `rare` to `frequent` is a supermartingale that starts at 1. By Ville's inequality it ever reaches
    count / failure with chance at most failure / count.
    """
    reach = max(1, int(_REACH / asin(sqrt(threshold / states))))
    # With every state marked the formula is 0 / 0, and every shot hits.
    frequent = float(hit_chance(np.arange(threshold, states), states, reach).min(initial=_MOST_CHANCE))
    rare = float(hit_chance(threshold / 2, states, reach))
    per_hit, per_miss = log(rare / frequent), log((1 - rare) / (1 - frequent))
    enough, evidence = log(max(1, count)) - log(failure), np.zeros(count)
    undecided, taken = np.arange(count), 0
    while len(undecided) and taken * per_miss < _PATIENCE * enough:
        shots = max(_FIRST_SHOTS, taken // 2)
        rounds = random.integers(0, reach, shots)
        for chosen in np.array_split(undecided, -(-len(undecided) // _AT_ONCE)):
            hits = sampler(chosen, rounds)
            evidence[chosen] += hits * per_hit + (shots - hits) * per_miss
        calls.estimation += len(undecided) * int((rounds + 1).sum())  # the last call writes the flag
        calls.shots += len(undecided) * shots
        taken += shots
        undecided = undecided[(evidence[undecided] > -_DOUBT) & (evidence[undecided] < enough)]
    return np.flatnonzero(evidence < enough)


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
