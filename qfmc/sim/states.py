"""Superpositions as lists of basis states, which stay short at any width while few qubits are spread."""

import numpy as np

from qfmc.arrays import Amplitudes, Indices, Words
from qfmc.errors import VerificationError
from qfmc.ir import limits
from qfmc.ir.table import row_keys
from qfmc.ir.values import Values

INPUT = "#input"
"""A register that no program can name. It says which of the inputs run together a lane came from."""
MOST_TERMS = 1 << 22
"""The most basis states that a Hadamard may split: each holds a row of all the busy qubits."""
ROUNDING = 1e-7
"""How far rounding may move an amplitude, over a long circuit whose angles were printed to ten digits."""
_CANCELLED = 1e-11
"""An amplitude no larger than this is what rounding leaves of terms that cancel."""


class DirtyQubit(VerificationError):
    """A work qubit was not |0> when it was released."""

    def __init__(self, input: int, qubit: str, block: str | None) -> None:
        super().__init__(input, qubit, block)
        self.input, self.qubit, self.block = input, qubit, block

    def __str__(self) -> str:
        cause = "no block writes it" if self.block is None else f"written by `{self.block}`"
        return f"{self.qubit} is not |0> when it is released, on input {self.input} ({cause})"


def input_of(values: Values) -> Words:
    """For each lane, the number of the input that it came from; 0 if only one input is run."""
    return values.registers[INPUT][:, 0] if INPUT in values.registers else np.zeros(values.lanes, np.uint64)


def group_sums(groups: Indices, amplitudes: Amplitudes) -> Amplitudes:
    """The sum of the amplitudes in each group, where `groups` has the number of each one's."""
    sums: Amplitudes = np.bincount(groups, amplitudes.real) + 1j * np.bincount(groups, amplitudes.imag)
    return sums


def add_up(rows: Words, amplitudes: Amplitudes) -> tuple[Words, Amplitudes]:
    """Sum the amplitudes of equal rows of words, and drop the rows that cancel."""
    _, first, group = np.unique(row_keys(rows), return_index=True, return_inverse=True)
    sums = group_sums(group, amplitudes)
    kept = abs(sums) > _CANCELLED
    return rows[first[kept]], sums[kept]


def branch(rows: Words, amplitudes: Amplitudes, bit: int, matrix: Amplitudes) -> tuple[Words, Amplitudes]:
    """Apply a one-qubit gate such as H, by its `matrix`, to one bit of the basis states `rows`."""
    fix = "verify the oracle alone, or before the change of gate set"
    limits.require_within("the number of basis states in superposition", len(rows), MOST_TERMS, fix)
    word, mask = bit // 64, np.uint64(1 << bit % 64)
    values = (rows[:, word] & mask != 0).astype(np.intp)
    both = np.vstack([rows, rows])
    both[: len(rows), word] &= ~mask
    both[len(rows) :, word] |= mask
    return add_up(both, (matrix[:, values] * amplitudes).reshape(-1))
