"""Recognise a small gate by its matrix, so that no reader needs a table of an SDK's names."""

from cmath import phase
from collections.abc import Sequence
from math import sqrt
from typing import Any

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.importing.gate_list import ROUNDING, GateList

MOST_QUBITS = 3
"""Enough for the Toffoli and the Fredkin gate. Larger gates are controls on smaller ones, or have definitions."""
_SWAP = np.eye(4)[[0, 2, 1, 3]]


def add_matrix(gates: GateList, given: Any, qubits: Sequence[int], controls: Sequence[int]) -> bool:
    """Add a gate whose first qubit is the most significant, if it is one that qfmc holds, and say whether it is."""
    matrix = np.asarray(given, np.complex128)
    if not np.isfinite(matrix).all() or not _same(matrix @ matrix.conj().T, np.eye(len(matrix))):
        return False
    half = len(matrix) // 2
    if half == 1:
        return _add_single(gates, matrix, qubits[0], controls)
    if _same(matrix[:half, :half], np.eye(half)):
        return add_matrix(gates, matrix[half:, half:], qubits[1:], [*controls, qubits[0]])
    if half == 2 and _same(matrix, _SWAP):
        gates.swap(qubits[0], qubits[1], controls)
        return True
    if _same(matrix, np.diag(matrix.diagonal())):  # the first half everywhere, and then what the second lacks
        low, high = matrix.diagonal()[:half], matrix.diagonal()[half:]
        add_matrix(gates, np.diag(low), qubits[1:], controls)
        return add_matrix(gates, np.diag(high / low), qubits[1:], [*controls, qubits[0]])
    return False


def _add_single(gates: GateList, matrix: Amplitudes, target: int, controls: Sequence[int]) -> bool:
    (a, b), (c, d) = matrix.tolist()
    both = [*controls, target]
    if abs(b) < ROUNDING:
        gates.phase(phase(a), controls)
        gates.phase(phase(d / a), both)
    elif abs(a) < ROUNDING:
        gates.phase(phase(c), controls)
        gates.phase(phase(b / c), both)
        gates.x(target, controls)
    elif abs(a - d) + abs(b - c) + abs(a + b - 1) < ROUNDING:
        gates.root_of_x(phase(a - b), target, controls)
    elif abs(abs(a) - sqrt(0.5)) < ROUNDING:
        gates.phase(phase(a), controls)
        gates.phase(phase(b / a), both)
        gates.h(target, controls)
        gates.phase(phase(c / a), both)
    else:
        return False
    return True


def _same(one: Any, other: Any) -> bool:
    return bool(abs(one - other).max() < ROUNDING)
