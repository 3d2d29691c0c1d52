"""Exact outcomes of amplitude amplification and estimation, given what an oracle marks.

Both stay in the plane spanned by the marked and the unmarked states, so they have closed forms
(Brassard, Hoyer, Mosca and Tapp 2002).
"""

import numpy as np

from qfmc.ir.gates import Array


def success_chance(marked: int, states: int, rounds: Array | int) -> Array:
    """The chance of measuring a marked state after `rounds` rounds of amplification."""
    chance: Array = np.sin((2 * np.asarray(rounds) + 1) * np.arcsin(np.sqrt(marked / states))) ** 2
    return chance


def estimation_distribution(marked: int, states: int, precision: int) -> Array:
    """The chance of each value of a phase register of `precision` qubits after amplitude estimation."""
    size = 1 << precision
    turn = np.arcsin(np.sqrt(marked / states)) / np.pi
    offsets = (np.arange(size) / size + np.array([[turn], [-turn]]) + 0.5) % 1 - 0.5
    chances: Array = ((np.sinc(size * offsets) / np.sinc(offsets)) ** 2).mean(axis=0)
    return chances / chances.sum()  # type: ignore[no-any-return]


def sample_estimates(
    marked: int, states: int, precision: int, shots: int, random: np.random.Generator
) -> Array:
    cumulative = np.cumsum(estimation_distribution(marked, states, precision))
    return np.searchsorted(cumulative[:-1], random.random(shots), side="right")


class Amplifier:
    """Measures the index after amplification. It shows outcomes, and never the marks or their number."""

    def __init__(self, marks: Array, random: np.random.Generator) -> None:
        self._random = random
        self._order = np.concatenate([np.flatnonzero(marks), np.flatnonzero(~marks)])
        """All indices, those still marked first."""
        self._places = np.empty_like(self._order)
        self._places[self._order] = np.arange(len(marks))
        self._marked = int(marks.sum())

    def exclude(self, indices: Array) -> None:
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

    def search(self, rounds: Array) -> Array:
        """One measured index for each entry of `rounds`, after that many rounds."""
        states, marked = len(self._order), self._marked
        hit = (self._random.random(len(rounds)) < success_chance(marked, states, rounds)) | (marked == states)
        places = self._random.integers(np.where(hit, 0, marked), np.where(hit, marked, states))
        outcomes: Array = self._order[places]
        return outcomes

    def count(self, precision: int, shots: int) -> Array:
        """Measured values of the phase register of quantum counting."""
        return sample_estimates(self._marked, len(self._order), precision, shots, self._random)
