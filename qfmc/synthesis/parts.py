"""The load, the count and the comparison that the tape's plan names, for lowerings that are made of them."""

from typing import Any

import numpy as np

from qfmc.arrays import BitMatrix, Numbers, Qubits
from qfmc.ir.weights import is_settled
from qfmc.synthesis.lowering import find
from qfmc.synthesis.networks import constant, filled
from qfmc.synthesis.tape import Tape


def load(tape: Tape, address: Qubits, table: BitMatrix, target: Qubits) -> None:
    """XOR row `address` of `table` into `target`, perhaps with garbage."""
    find("load", tape.plan.load)(tape, address, table, target)


def popcount(tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
    """The weight of `bits`, or whether it reaches `threshold`. It may overwrite them."""
    result = find("popcount", tape.plan.popcount)(tape, bits, weights, fused(tape, threshold))
    return compared(tape, np.array(result, np.int32).reshape(-1), threshold)


def fused(tape: Tape, threshold: int | None) -> int | None:
    """The threshold that a count is to apply itself: none, if the plan wants the `compare` lowering for it."""
    return threshold if tape.plan.fuse_compare else None


def compared(tape: Tape, result: Qubits, threshold: int | None) -> Qubits:
    """The `result` of a count that was given the `fused` threshold, with the comparison if that is still due."""
    return result if threshold is None or tape.plan.fuse_compare else at_least(tape, result, threshold)


def at_least(tape: Tape, value: Any, threshold: int | None) -> Qubits:
    """Compare `value` (qubits, low bit first) with `threshold` as the plan says; with None, return `value`."""
    bits = filled(tape, np.array(value, np.int32).reshape(-1))
    if threshold is None:
        return bits
    if is_settled((1 << len(bits)) - 1, threshold):  # so no lowering has to think of these cases
        return constant(tape, threshold <= 0)
    return np.array([find("compare", tape.plan.compare)(tape, bits, threshold)], np.int32)
