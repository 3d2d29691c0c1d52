"""The carry-save adder tree: weighted bits in, a binary number out."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from qfmc.arrays import Indices, Layers, Numbers, Qubits
from qfmc.ir.gates import NONE, Gates
from qfmc.jit import kernel
from qfmc.synthesis.arithmetic.full_adders import FRESH, LATE, LEAN, NEW, FullAdder
from qfmc.synthesis.networks import constant, parity
from qfmc.synthesis.tape import Tape, row

_LATENESS = 2
"""How many layers after the other two an input must come for `LATE` to have its first two gates done."""


def adders_needed(counts: Sequence[int], width: int, start: int = 0) -> int:
    """The new qubits that `add_bits` takes for `counts[e]` bits of exponent e: one for each carry."""
    total = carries = 0
    for exponent in range(width):
        bits, one = carries + (counts[exponent] if exponent < len(counts) else 0), start >> exponent & 1
        carries = (bits + one) // 2 if exponent < width - 1 else 0
        total += carries if bits else one
    return total


def add_bits(tape: Tape, bits: Qubits, exponents: Numbers, width: int, start: int = 0) -> Qubits:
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


def _add_column(tape: Tape, bits: Qubits, one: bool) -> tuple[int, Qubits]:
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
    total, carries = _full_adders(tape, bits[order], ready[order])
    return total, np.concatenate([np.array(early, np.int32), carries])


def _full_adders(tape: Tape, bits: Qubits, ready: Layers) -> tuple[int, Qubits]:
    """Reduce an odd number of bits, earliest first, to their sum bit. Each adder takes the three earliest."""
    count = len(bits) // 2
    if not count:
        return int(bits[0]), bits[:0]
    usual = FRESH if tape.plan.adder == "fresh" else LEAN
    wires = np.full((count, NEW + 2), NONE, np.int32)  # the last column turns a gate's NONE into NONE
    wires[:, NEW] = tape.allocate(count)
    pool, times = np.concatenate([bits, wires[:, 0]]), np.concatenate([ready, np.zeros(count, np.int64)])
    is_late = np.zeros(count, np.int64)
    sums = np.array([(adder.sum, adder.sum_delay) for adder in (usual, LATE)])
    _choose_inputs(pool, times, len(bits), wires, is_late, sums, tape.plan.adder == "fast")
    each = np.arange(count)
    rows = _spelled(usual, LATE)[is_late]
    rows[:, :, 1:] = wires[each[:, None, None], rows[:, :, 1:]]
    tape.add(Gates.from_rows(rows[rows[:, :, 0] != NONE], tape.origin))
    return int(pool[-1]), wires[each, np.where(is_late, LATE.carry, usual.carry)]


@cache
def _spelled(*adders: FullAdder) -> Numbers:
    """The gates of each adder, filled up to one length with rows of NONE."""
    longest = max(len(adder.gates) for adder in adders)
    return np.array([[*adder.gates, *[(NONE,) * 4] * (longest - len(adder.gates))] for adder in adders])


@kernel
def _choose_inputs(
    pool: Qubits, times: Layers, given: int, wires: Qubits, is_late: Indices, sums: Numbers, fast: bool
) -> None:
    # `pool` holds two queues in order of arrival: the bits that were given, then the sums as they are made.
    # A row of `sums` is the wire that an adder leaves its sum on, and the sum's delay.
    next_given, next_sum = 0, given
    for i in range(len(wires)):
        second = last = 0
        for k in range(3):
            if next_sum == given + i or (next_given < given and times[next_given] <= times[next_sum]):
                taken, next_given = next_given, next_given + 1
            else:
                taken, next_sum = next_sum, next_sum + 1
            wires[i, k] = pool[taken]
            second, last = last, max(last, times[taken])
        if fast and last >= second + _LATENESS:
            is_late[i] = 1
        pool[given + i] = wires[i, sums[is_late[i], 0]]
        times[given + i] = last + sums[is_late[i], 1]
