"""Addition in place in logarithmic depth (Draper, Kutin, Rains and Svore, quant-ph/0406142).

A stretch of bits *generates* a carry, G, if it carries out by itself, and *propagates* one, P, if it passes on a carry
that comes in. For a single position G = a and b, and P = a xor b. Two neighbouring stretches join in two Toffolis:

    G = G_high xor (P_high and G_low)
    P = P_high and P_low

The carry into position i is the G of all the positions below it, so a prefix tree of such joins gives every carry.
"""

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.gates import Op
from qfmc.synthesis.tape import Tape


def _join_prefixes(tape: Tape, generates: Qubits, propagates: Qubits) -> None:
    """Make each of `generates` that of the stretch from the first bit to its own (Brent and Kung's tree).

    Neighbours are joined in pairs, the pairs' prefixes are found in the same way, and the positions between are then
    filled in. Each pair takes four Toffolis: its G, its P onto a clean qubit, that P uncomputed, and the filling in.
    With m / 2 + m / 4 + ... pairs, m positions take under 4m Toffolis and m clean qubits, which are given back.
    """
    pairs = len(generates) // 2
    if not pairs:
        return
    tape.ccx(generates[: 2 * pairs : 2], propagates[1::2], generates[1::2])
    # No carry comes into the first stretch, so whether it propagates one is never read.
    joined = np.append(propagates[:1], tape.allocate(pairs - 1))
    halves = propagates[2 : 2 * pairs : 2], propagates[3::2]
    tape.gate(Op.CLEAN, joined[1:])  # so that the inverse too can measure these away
    tape.ccx(*halves, joined[1:])
    _join_prefixes(tape, generates[1::2], joined)
    tape.ccx(*halves, joined[1:])
    tape.release(joined[1:])
    tape.ccx(generates[1::2][: len(generates[2::2])], propagates[2::2], generates[2::2])


def add_by_lookahead(tape: Tape, addend: Qubits, total: Qubits) -> None:
    """`total` += `addend` modulo 2^n, both of n bits, in under 10n Toffolis and 2n clean qubits.

    1. Compute the n - 1 carries on clean qubits: n Toffolis for the single positions, and 4n to join the prefixes.
    2. XOR the addend and the carries into the total, which makes it the sum.
    3. Uncompute the carries, though the old total b is gone. The carries of a + b are also those of a + not(a + b), so
       the inverse of step 1 clears them if the sum is inverted meanwhile. That is 5n Toffolis again.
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
