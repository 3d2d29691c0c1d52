"""The carry-save adder tree: weighted bits in, a binary number or a comparison out."""

import numpy as np

from qfmc.ir.gates import NONE, Array, Gates
from qfmc.ir.table import binary
from qfmc.jit import kernel
from qfmc.passes.lowering.networks import conjunction, constant, fan_out, parity
from qfmc.passes.lowering.tape import Tape, row

_A, _B, _C, _NEW = range(4)
"""A full adder's qubits: its inputs, in the order they arrive, and a clean one."""
_LEAN, _LATE, _FRESH = range(3)
_ADDERS = [
    [row(_A, _B), row(_C, _NEW), row(_B, _NEW), row(_A, _C), row(_B, _C, _A)],
    [row(_A, _B, _NEW), row(_A, _B), row(_B, _C, _NEW), row(_B, _C)],
    [row(_A, _B), row(_A, _C), row(_B, _C, _NEW), row(_A, _NEW), row(_B, _C), row(_A, _C)],
]
_TEMPLATES = np.array([rows + [(NONE,) * 4] * (6 - len(rows)) for rows in _ADDERS])
_OUTPUTS = np.array([(_NEW, 2, _A, 3), (_C, 2, _NEW, 1), (_C, 4, _NEW, 3)])
"""For each adder: where its sum is and how many layers after the last input, then the same for its carry."""


def digits(weights: Array, signed: bool = False) -> tuple[Array, Array, Array]:
    """Split weights into powers of two, lowest first: each one's column, exponent and whether it is negative.

    With `signed`, a weight takes its non-adjacent form (7 = 8 - 1) where that has fewer digits.
    """
    plus, minus = weights, np.zeros_like(weights)
    if signed:
        differ = (3 * weights ^ weights) >> 1
        shorter = np.bitwise_count(differ) < np.bitwise_count(weights)
        plus = np.where(shorter, 3 * weights >> 1 & differ, weights)
        minus = np.where(shorter, weights >> 1 & differ, 0)
    either = plus | minus
    exponents, columns = np.nonzero(binary(either, int(either.max(initial=0)).bit_length()).T)
    return columns, exponents, (minus[columns] >> exponents & 1).astype(bool)


def counter_for(total: int, threshold: int | None) -> tuple[int, int]:
    """The width and the starting value of a counter for sums up to `total`.

    With a threshold it starts at 2^n - threshold, so that its top bit, bit n, is the comparison.
    """
    if threshold is None:
        return max(1, total.bit_length()), 0
    n = max(threshold - 1, total - threshold).bit_length()
    return n + 1, (1 << n) - threshold


def tree_qubits(weights: Array, threshold: int | None) -> int:
    """About how many qubits `tree` works on, its inputs included."""
    if threshold is not None and not 0 < threshold <= weights.sum():
        return len(weights)
    return 2 * len(
        weights[weights > 0] if _any_suffices(weights, threshold) else digits(weights, signed=True)[0]
    )


def _any_suffices(weights: Array, threshold: int | None) -> bool:
    return threshold is not None and bool(threshold <= weights[weights > 0].min())


def tree(tape: Tape, bits: Array, weights: Array, threshold: int | None) -> Array:
    """A carry-save tree that always adds the three earliest bits of a weight.

    One Toffoli and one qubit for each binary digit of the weights, in depth about 4.3 log2(digits).
    """
    total = int(weights.sum())
    if threshold is not None and not 0 < threshold <= total:
        return constant(tape, threshold <= 0)
    if _any_suffices(weights, threshold):
        tape.x(bits[weights > 0])
        none = conjunction(tape, bits[weights > 0])
        tape.x(none)
        return none
    columns, exponents, negative = digits(weights, signed=True)
    summands = fan_out(tape, bits, columns, 1)
    tape.x(summands[negative])  # -x = (not x) - 1
    width, start = counter_for(total, threshold)
    count = add_bits(tape, summands, exponents, width, start - int((1 << exponents[negative]).sum()))
    return count if threshold is None else count[-1:]


def add_bits(tape: Tape, bits: Array, exponents: Array, width: int, start: int = 0) -> Array:
    """`start` + sum(bits[i] << exponents[i]) modulo 2^width, overwriting `bits`. NONE is a bit always zero."""
    result = np.full(width, NONE, np.int32)
    carries = bits[:0]
    for exponent in range(width):
        column, one = np.concatenate([bits[exponents == exponent], carries]), bool(start >> exponent & 1)
        carries = bits[:0]
        if not len(column):
            result[exponent] = constant(tape, True)[0] if one else NONE
        elif exponent < width - 1:
            result[exponent], carries = _add_column(tape, column, one)
        else:
            result[exponent] = parity(tape, column)
            if one:
                tape.x(result[exponent])
    return result


def _add_column(tape: Tape, bits: Array, one: bool) -> tuple[int, Array]:
    """Add bits of one weight, and the constant 1 if `one`. Returns the sum bit and the carries."""
    ready = tape.ready(bits)
    order = np.argsort(ready, kind="stable")
    bits, ready = bits[order], ready[order]
    early = []
    if len(bits) % 2 == 0:  # a half adder on the earliest two leaves an odd number for the full adders
        first, second = bits[:2].tolist()
        early.append(tape.qubit())
        tape.write([row(first, second, early[0]), row(first, second)])
        tape.write([row(second, early[0]), row(second)] if one else [])
        bits, ready = bits[1:], ready[1:]
        ready[0] += 2 + 2 * one
    elif one:
        early.append(tape.qubit())
        tape.write([row(int(bits[0]), early[0]), row(int(bits[0]))])
        ready[0] += 2
    order = np.argsort(ready, kind="stable")
    count = len(bits) // 2
    adders = np.full((count, 5), NONE, np.int32)  # the last column turns a template's NONE into NONE
    adders[:, _NEW] = tape.allocate(count)
    pool = np.concatenate([bits[order], adders[:, 0]])
    kinds = np.full(count, _FRESH if tape.plan.adder == "fresh" else _LEAN)
    times = np.concatenate([ready[order], kinds])
    _choose_adders(pool, times, len(bits), adders, kinds, _OUTPUTS, tape.plan.adder == "fast")
    rows = _TEMPLATES[kinds]
    rows[:, :, 1:] = adders[np.arange(count)[:, None, None], rows[:, :, 1:]]
    tape.add(Gates.from_rows(rows[rows[:, :, 0] != NONE], tape.origin))
    carries = adders[np.arange(count), _OUTPUTS[kinds, 2]]
    return int(pool[-1]), np.concatenate([np.array(early, np.int32), carries])


@kernel
def _choose_adders(
    pool: Array, times: Array, given: int, adders: Array, kinds: Array, outputs: Array, fast: bool
) -> None:
    # `pool` holds two queues in order of arrival: the bits that were given, then the sums as they are made.
    next_given, next_sum = 0, given
    for i in range(len(adders)):
        second = last = 0
        for k in range(3):
            if next_sum == given + i or (next_given < given and times[next_given] <= times[next_sum]):
                taken, next_given = next_given, next_given + 1
            else:
                taken, next_sum = next_sum, next_sum + 1
            adders[i, k] = pool[taken]
            second, last = last, max(last, times[taken])
        if fast and last >= second + 2:
            kinds[i] = _LATE
        pool[given + i] = adders[i, outputs[kinds[i], 0]]
        times[given + i] = last + outputs[kinds[i], 1]
