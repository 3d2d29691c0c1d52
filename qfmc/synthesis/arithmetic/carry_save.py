"""The carry-save adder tree: weighted bits in, a binary number out, in logarithmic depth.

A bit of *exponent* e has the weight 2^e. The exponents are taken from the lowest up. A full adder turns three bits of
exponent e into one of e and a carry of e + 1, and a half adder does so for two. The one bit that is left is bit e of
the result.

So m bits of one exponent send on floor(m / 2) carries, each for one clean qubit and, but for the `LATE` adder, one
Toffoli. For n bits of weight 1 that is floor(n / 2) + floor(n / 4) + ... = n - popcount(n) of each. No carry ripples:
every adder takes the three bits that are ready earliest, so those of all exponents overlap, and the depth is about 4
log2(n).

The inputs are overwritten and the adders leave garbage, so a tree belongs in the first half of a mirror.
"""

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
    """The clean qubits that `add_bits` takes for `counts[e]` bits of exponent e, found without writing gates.

    There is one for each carry, and one for each 1 of `start` at an exponent that no bit or carry reaches.
    """
    total = carries = 0
    for exponent in range(width):
        bits, one = carries + (counts[exponent] if exponent < len(counts) else 0), start >> exponent & 1
        carries = (bits + one) // 2 if exponent < width - 1 else 0
        total += carries if bits else one
    return total


def add_bits(tape: Tape, bits: Qubits, exponents: Numbers, width: int, start: int = 0) -> Qubits:
    """The qubits of `start` + sum(bits[i] << exponents[i]) modulo 2^`width`; NONE for a bit that is always zero.

    It overwrites `bits`. Nothing carries out of the top exponent, so the top bit is an XOR and takes no Toffoli.
    """
    result = np.full(width, NONE, np.int32)
    carries = bits[:0]
    for exponent in range(width):
        summands, one = np.concatenate([bits[exponents == exponent], carries]), bool(start >> exponent & 1)
        carries = bits[:0]
        if not len(summands):
            result[exponent] = constant(tape, True)[0] if one else NONE
        elif exponent < width - 1:
            result[exponent], carries = _add_exponent(tape, summands, one)
        else:
            result[exponent] = parity(tape, summands)
            if one:
                tape.x(result[exponent])
    return result


def _add_exponent(tape: Tape, bits: Qubits, one: bool) -> tuple[int, Qubits]:
    """Add bits of one weight, and the constant 1 if `one`. Returns the sum bit and the carries."""
    ready = tape.ready(bits)
    order = np.argsort(ready, kind="stable")
    bits, ready = bits[order], ready[order]
    early = []
    if len(bits) % 2 == 0:  # a half adder on the earliest two leaves an odd number for the full adders
        first, second = bits[:2].tolist()
        early.append(tape.qubit())
        tape.write([row(first, second, early[0]), row(first, second)])
        if one:  # with 1 added, the carry is the OR of the two, and the sum bit is inverted
            tape.write([row(second, early[0]), row(second)])
        bits, ready = bits[1:], ready[1:]
        ready[0] += 4 if one else 2
    elif one:  # a bit plus 1 carries the bit, and leaves its inverse
        early.append(tape.qubit())
        tape.write([row(int(bits[0]), early[0]), row(int(bits[0]))])
        ready[0] += 2
    order = np.argsort(ready, kind="stable")
    total, carries = _full_adders(tape, bits[order], ready[order])
    return total, np.concatenate([np.array(early, np.int32), carries])


def _full_adders(tape: Tape, bits: Qubits, ready: Layers) -> tuple[int, Qubits]:
    """Reduce 2m + 1 bits of one exponent by m full adders. Returns the sum bit and the m carries.

    The bits come sorted by the layer at which they are `ready`.
    """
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
    """Give each full adder the three bits that are ready earliest, as Huffman's algorithm would.

    `pool` holds two queues in order of arrival, with their layers in `times`: the `given` bits, then the sums as they
    are made. Row i of `wires` gets the inputs of adder i. With `fast`, `is_late[i]` is set where `LATE` suits it. A row
    of `sums` is the wire that an adder leaves its sum on and the sum's delay: first the usual adder's, then `LATE`'s.
    """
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
