"""Addition in place in logarithmic depth (Draper, Kutin, Rains and Svore, quant-ph/0406142).

A stretch of bits *generates* a carry if it carries out by itself, and *propagates* one if it passes on a carry that
comes in. Two neighbouring stretches join in one Toffoli for each of the two, and a prefix tree joins them all.
"""

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.gates import Op
from qfmc.synthesis.tape import Tape


def _join_prefixes(tape: Tape, generates: Qubits, propagates: Qubits) -> None:
    """Make each of `generates` that of the stretch from the first bit to its own (Brent and Kung's tree)."""
    pairs = len(generates) // 2
    if not pairs:
        return
    tape.ccx(generates[: 2 * pairs : 2], propagates[1::2], generates[1::2])
    joined = np.append(
        propagates[:1], tape.allocate(pairs - 1)
    )  # no carry comes into the first, so it is never read
    halves = propagates[2 : 2 * pairs : 2], propagates[3::2]
    tape.gate(Op.CLEAN, joined[1:])  # so that the inverse too can measure these away
    tape.ccx(*halves, joined[1:])
    _join_prefixes(tape, generates[1::2], joined)
    tape.ccx(*halves, joined[1:])
    tape.release(joined[1:])
    tape.ccx(generates[1::2][: len(generates[2::2])], propagates[2::2], generates[2::2])


def add_by_lookahead(tape: Tape, addend: Qubits, total: Qubits) -> None:
    """`total` += `addend` modulo 2^n, both of n bits.

    The carries of a + b are also those of a + not(a + b), so the gates that made them clear them from the sum.
    """
    a, b, carries = addend[:-1], total[:-1], tape.allocate(len(total) - 1)

    def compute_carries() -> None:
        tape.ccx(a, b, carries)
        tape.cx(a, b)
        _join_prefixes(tape, carries, b)

    gates, _ = tape.capture(compute_carries)
    tape.add(gates)
    tape.cx(addend[-1:], total[-1:])
    tape.cx(carries, total[1:])
    tape.x(b)
    tape.cx(a, b)
    tape.add(gates.inverse())
    tape.release(carries)
    tape.x(b)
