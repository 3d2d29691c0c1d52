"""Find the Clifford+T spellings of a Toffoli that are right only where its target is zero, before or after.

Their stray phases cancel only if that zero is taken into account, which is easy here and hard in a sum of them all.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

import numpy as np

from qfmc.ir import Op
from qfmc.ir.gates import PHASE_ANGLES

Row = tuple[Op, tuple[int, ...], float]
"""A gate as `Gates` lists it."""
LENGTH = 10
"""The gates of an AND in four T gates: two H, three CX, and an S."""
_LOOKAHEAD = 4096
"""How many rows later the claim that the target is zero may come."""
_STATES = np.arange(8)
"""Of the target, which is bit 0, and the two controls."""
_TOFFOLI = np.eye(8)[_STATES ^ (_STATES >= 6)]


def spelled_and(rows: Sequence[Row], start: int, is_zero: bool) -> tuple[int, ...] | None:
    """The controls and the target of a Toffoli that the `LENGTH` rows from `start` are, if they are one here.

    `is_zero` says whether the first row's target is known to be zero. A claim after the rows serves as well.
    """
    window = rows[start : start + LENGTH]
    qubits = list(dict.fromkeys(qubit for _, operands, _ in window for qubit in operands[::-1]))
    if len(window) < LENGTH or len(qubits) != 3:
        return None
    onto_zero, leaving_zero = _is_toffoli(
        tuple((op, tuple(map(qubits.index, each))) for op, each, _ in window)
    )
    later = (rows[place] for place in islice(range(start + LENGTH, len(rows)), _LOOKAHEAD))
    next_ops = (op for op, operands, _ in later if qubits[0] in operands)
    if (onto_zero and is_zero) or (leaving_zero and next(next_ops, None) == Op.CLEAN):
        return qubits[1], qubits[2], qubits[0]
    return None


@lru_cache(maxsize=1024)
def _is_toffoli(gates: tuple[tuple[Op, tuple[int, ...]], ...]) -> tuple[bool, bool]:
    """By their matrix, whether the gates are a Toffoli on a target that starts as zero, and on one that ends so."""
    matrix = np.eye(8, dtype=np.complex128)
    for op, (*controls, target) in gates:
        ones = (_STATES >> target & 1)[:, None]
        if op == Op.CX:
            matrix = matrix[_STATES ^ (_STATES >> controls[0] & 1) << target]
        elif op == Op.H:
            matrix = (matrix[_STATES ^ 1 << target] + (1 - 2 * ones) * matrix) / np.sqrt(2)
        elif op in PHASE_ANGLES:
            matrix = matrix * np.exp(1j * PHASE_ANGLES[op] * ones)
        else:
            return False, False
    is_right = np.isclose(matrix, _TOFFOLI)
    return bool(is_right[:, ::2].all()), bool(is_right[::2].all())
