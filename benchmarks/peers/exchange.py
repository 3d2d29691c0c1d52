"""What the peers are given and what they give back, in types that both environments have."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Gate = tuple[str, tuple[int, ...], tuple[float, ...]]
"""Qiskit's name for a gate, its qubits with the target last, and its angles."""

CLASSICAL = ("x", "cx", "ccx")
"""By the number of controls."""


@dataclass(frozen=True)
class Oracle:
    """The index register, least significant qubit first, then the flag, then work qubits."""

    width: int
    gates: list[Gate]


@dataclass(frozen=True)
class Problem:
    """Flip the flag if the two vectors that the index names share at least `threshold` ones."""

    vectors: NDArray[np.bool_]
    """A row of zeros, then one row for each parent."""
    pairs: NDArray[np.int64]
    """The two rows of each value of the index; both are row 0 for a padded index."""
    threshold: int

    @property
    def index_width(self) -> int:
        """The qubits of the index."""
        return (len(self.pairs) - 1).bit_length()


@dataclass(frozen=True)
class Part:
    """One part on a register of so many `bits`, with its result XORed into another."""

    kind: str
    """`flag`, `popcount`, `load` or `majority`."""
    bits: int
    budget: int
    objective: str
    is_measured: bool = False
    """Whether an AND may be uncomputed by measurement, at no Toffoli."""
    table: NDArray[np.int64] | None = None


class PartCost(NamedTuple):
    """What a peer's part takes. A depth is left empty where the peer gives only counts."""

    qubits: int
    depth: int | str
    toffolis: int


def cost_of(flips: Iterable[tuple[int, ...]]) -> PartCost:
    """The cost of X gates, each given as its controls and then its target. Idle qubits are not charged."""
    layers: dict[int, int] = {}
    toffolis = 0
    for qubits in flips:
        layers |= dict.fromkeys(qubits, 1 + max(layers.get(qubit, 0) for qubit in qubits))
        toffolis += len(qubits) == 3
    return PartCost(len(layers), max(layers.values()), toffolis)
