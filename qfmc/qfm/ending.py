"""The fixed list of shots that ends a search: if all of them miss, almost surely nothing is marked."""

from functools import lru_cache
from math import log, pi, sqrt

import numpy as np

from qfmc.arrays import Numbers, Reals

_WATCHED = 64
"""Each choice looks at this many numbers of marked states. More make the list no shorter."""
_URGENCY = 1.5
"""Fewer marked states need longer shots, so evidence against t of them is worth t to minus this power."""
_ROUNDING = 2.0**-20
"""Sixteen times the relative error of a single-precision operation, which is several times faster."""


def longest_shot(states: int) -> int:
    """The most rounds that a search needs: those that turn one marked state fully into view."""
    return int(pi / 4 * sqrt(states))


@lru_cache(maxsize=256)
def ending(states: int, failure: float) -> tuple[int, ...]:
    """Rounds, ascending, that all miss with chance at most failure / (t (t + 1)) while t states are marked.

    That holds for every t from 1 to `states`, so the chances add up to less than `failure`. The choice is
    greedy, by evidence for each oracle call, and the loop ends only once the bound is met for every t.
    """
    marked = np.arange(1.0, states + 1)
    angles = np.arcsin(np.sqrt(marked / states))
    lacking = np.log(marked * (marked + 1)) - log(failure)
    choices, rounds = np.arange(longest_shot(states) + 1), []

    few, worth = lacking[:_WATCHED].copy(), marked[:_WATCHED] ** -_URGENCY
    evidence = _evidence(choices[:, None], angles[:_WATCHED])
    while few.max() > 0:
        rounds.append(_best(np.minimum(evidence, few.clip(0)) * worth))
        few -= evidence[rounds[-1]]
    for count in rounds:
        lacking -= _evidence(count, angles)

    # The long shots land almost at random for larger t, and short ones fill the gaps that they leave.
    while (is_open := lacking > 0).any():
        lacking, angles = lacking[is_open], angles[is_open]
        worst = np.argpartition(-lacking, min(_WATCHED, len(lacking)) - 1)[:_WATCHED]
        rounds.append(_best(np.minimum(_evidence(choices[:, None], angles[worst]), lacking[worst])))
        lacking -= _evidence(rounds[-1], angles)
    return tuple(sorted(rounds))


def _best(gains: Reals) -> int:
    """The row, which is a number of rounds, with the most gain for its calls and its one classical check."""
    return int((gains.sum(axis=1) / np.arange(1, len(gains) + 1)).argmax())


def _evidence(rounds: Numbers | int, angles: Reals) -> Reals:
    """A lower bound, whatever the rounding, on minus the logarithm of the chance that a shot misses."""
    turns = ((2 * rounds + 1) * angles).astype(np.float32)
    evidence: Reals = -np.log(np.cos(turns) ** 2 + _ROUNDING * (turns + 1)) * (1 - _ROUNDING)
    return evidence
