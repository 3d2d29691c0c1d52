"""What the peers are given and what they give back, in types that both environments have."""

from dataclasses import dataclass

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
