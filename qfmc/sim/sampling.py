"""Exact outcomes of amplitude amplification and estimation, given what an oracle marks.

Both stay in the plane spanned by the marked and the unmarked states, so they have closed forms
(Brassard, Hoyer, Mosca and Tapp 2002).
"""

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers, Reals


def success_chance(marked: Numbers | int, states: int, rounds: Numbers | int) -> Reals:
    """The chance of measuring a marked state after `rounds` rounds of amplification."""
    chance: Reals = np.sin((2 * np.asarray(rounds) + 1) * np.arcsin(np.sqrt(marked / states))) ** 2
    return chance


def sample_hits(marked: Numbers, states: int, rounds: Numbers, random: np.random.Generator) -> Numbers:
    """For each number of `marked` states, how many shots find one, with a shot for each entry of `rounds`."""
    different, which = np.unique(marked, return_inverse=True)
    chances = success_chance(different[:, None], states, rounds)[which]
    hits: Numbers = np.count_nonzero(random.random(chances.shape) < chances, axis=1)
    return hits


def next_bit_chance(turn: Reals, lower_bits: Numbers, position: int, precision: int) -> Reals:
    """The chance that phase estimation of `turn` reads 1 at `position`, given the value of the bits below."""
    chance: Reals = (
        np.sin(np.pi * (turn * 2.0 ** (precision - 1 - position) - lower_bits / (2 << position))) ** 2
    )
    return chance


def sample_estimates(
    marked: Numbers, states: int, precision: int, shots: int, random: np.random.Generator
) -> Numbers:
    """For each number of `marked` states, `shots` values of the phase register after amplitude estimation."""
    turn = np.arcsin(np.sqrt(marked / states))[:, None] / np.pi
    turn = turn * random.choice([-1, 1], (len(marked), shots))  # the two eigenvalues are equally likely
    outcomes = np.zeros(turn.shape, np.int64)
    for position in range(precision):
        ones = random.random(turn.shape) < next_bit_chance(turn, outcomes, position, precision)
        outcomes |= ones.astype(np.int64) << position
    return outcomes


class Amplifier:
    """Measures the index after amplification. It shows outcomes, and never the marks or their number."""

    def __init__(self, marks: Mask, random: np.random.Generator) -> None:
        self._random = random
        self._order = np.concatenate([np.flatnonzero(marks), np.flatnonzero(~marks)])
        """All indices, those still marked first."""
        self._places = np.empty_like(self._order)
        self._places[self._order] = np.arange(len(marks))
        self._marked = int(marks.sum())

    def exclude(self, indices: Indices) -> None:
        """Stop marking the distinct `indices`."""
        places = self._places[indices]
        places = places[places < self._marked]
        left = self._marked - len(places)
        stays = np.ones(len(places), bool)
        stays[places[places >= left] - left] = False
        holes, movers = places[places < left], left + np.flatnonzero(stays)
        self._order[holes], self._order[movers] = self._order[movers], self._order[holes]
        self._places[self._order[holes]], self._places[self._order[movers]] = holes, movers
        self._marked = left

    def search(self, rounds: Numbers) -> Indices:
        """One measured index for each entry of `rounds`, after that many rounds."""
        states, marked = len(self._order), self._marked
        hit = (self._random.random(len(rounds)) < success_chance(marked, states, rounds)) | (marked == states)
        draws = self._random.random(len(rounds))  # far faster than integers between bounds that vary
        places = np.where(hit, draws * marked, draws * (states - marked)).astype(np.int64)
        places += np.where(hit, 0, marked)
        outcomes: Indices = self._order[places]
        return outcomes

    def count(self, precision: int, shots: int) -> Numbers:
        """Measured values of the phase register of quantum counting."""
        marked = np.array([self._marked])
        return sample_estimates(marked, len(self._order), precision, shots, self._random).reshape(-1)

    def probe(self, indices: Indices) -> Mask:
        """The measured flag after one oracle call on each of `indices`, with no superposition."""
        flags: Mask = self._places[indices] < self._marked
        return flags
