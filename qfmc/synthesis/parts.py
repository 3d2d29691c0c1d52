"""A load, a count and a comparison as steps of a larger lowering.

A tally, for one, is made of these three. It calls them here, on qubits and arrays, and each call goes to the lowering
that the tape's plan names for that kind of block. So a pin such as `popcount=blocked`, or a user's own lowering, also
takes effect inside other blocks.

A count with a threshold can compare in two ways. *Fused*, it adds a constant that makes its top bit the comparison.
Otherwise it gives the whole sum to a `compare` lowering. The plan's `fuse_compare` says which, and a caller serves both
by giving its count the `fused` threshold and passing the result through `compared`.
"""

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
    """The total weight of the `bits` that are 1, or whether it reaches `threshold`. It may overwrite them."""
    result = find("popcount", tape.plan.popcount)(tape, bits, weights, fused(tape, threshold))
    return compared(tape, np.array(result, np.int32).reshape(-1), threshold)


def fused(tape: Tape, threshold: int | None) -> int | None:
    """The threshold that a count is to apply itself: none, if the plan wants the `compare` lowering for it."""
    return threshold if tape.plan.fuse_compare else None


def compared(tape: Tape, result: Qubits, threshold: int | None) -> Qubits:
    """The `result` of a count that was given the `fused` threshold, with the comparison if that is still due."""
    return result if threshold is None or tape.plan.fuse_compare else at_least(tape, result, threshold)


def at_least(tape: Tape, value: Any, threshold: int | None) -> Qubits:
    """One qubit that says whether `value` reaches `threshold`, by the plan's `compare` lowering.

    `value` is qubits, low bit first, with NONE for a bit that is always zero. With no threshold it is returned itself,
    with a clean qubit for each NONE.
    """
    bits = filled(tape, np.array(value, np.int32).reshape(-1))
    if threshold is None:
        return bits
    if is_settled((1 << len(bits)) - 1, threshold):  # so no lowering has to think of these cases
        return constant(tape, threshold <= 0)
    return np.array([find("compare", tape.plan.compare)(tape, bits, threshold)], np.int32)
