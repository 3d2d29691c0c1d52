"""Carries in logarithmic depth, and addition in place by them (Draper, Kutin, Rains and Svore, quant-ph/0406142).

A stretch of bits *generates* a carry, G, if it carries out by itself, and *propagates* one, P, if it passes on a carry
that comes in. For a single position G = a and b, and P = a xor b. Two neighbouring stretches join in two Toffolis:

    G = G_high xor (P_high and G_low)
    P = P_high and P_low

The carry into position i is the G of all the positions below it, so a prefix tree of such joins gives every carry.
"""

from collections.abc import Sequence

from qfmc.arrays import Qubits
from qfmc.ir.gates import NONE
from qfmc.synthesis.tape import Row, Tape, claim, row

ALWAYS, NEVER = -2, -3
"""In place of the qubit of a P that is the same on every input, as that of a CX is. No qubit has these numbers."""


def _pass_on(tape: Tape, carries: Sequence[int], propagates: Sequence[int], targets: Sequence[int]) -> None:
    """XOR each of `carries` into its target, where its P holds. The longer lists are cut to the shortest."""
    tape.write(
        row(carry, target) if propagate == ALWAYS else row(carry, propagate, target)
        for carry, propagate, target in zip(carries, propagates, targets, strict=False)
        if propagate != NEVER
    )


def _joined(tape: Tape, lows: Sequence[int], highs: Sequence[int]) -> tuple[list[int], list[Row]]:
    """The P of each two stretches together, and the Toffolis that put those on new qubits which need one."""
    joined, toffolis = [], []
    for low, high in zip(lows, highs, strict=False):
        if NEVER in (low, high):
            joined.append(NEVER)
        elif ALWAYS in (low, high):
            joined.append(high if low == ALWAYS else low)
        else:
            joined.append(tape.qubit())
            toffolis.append(row(low, high, joined[-1]))
    return joined, toffolis


def join_prefixes(tape: Tape, generates: Sequence[int], propagates: Sequence[int]) -> None:
    """Make each of `generates` that of the stretch from the first bit to its own (Brent and Kung's tree).

    Neighbours are joined in pairs, the pairs' prefixes are found in the same way, and the positions between are then
    filled in. Each pair takes four Toffolis: its G, its P onto a clean qubit, that P uncomputed, and the filling in.
    With m / 2 + m / 4 + ... pairs, m positions take under 4m Toffolis and m clean qubits, which are given back.
    """
    if len(generates) < 2:
        return
    _pass_on(tape, generates[::2], propagates[1::2], generates[1::2])
    # No carry comes into the first stretch, so whether it propagates one is never read.
    joined, toffolis = _joined(tape, propagates[2::2], propagates[3::2])
    clean = [target for *_, target in toffolis]
    tape.write([*map(claim, clean), *toffolis])  # the claims let the inverse too measure these away
    join_prefixes(tape, generates[1::2], [NEVER, *joined])
    tape.write(toffolis)
    tape.release(clean)
    _pass_on(tape, generates[1::2], propagates[2::2], generates[2::2])


def join_all(tape: Tape, generates: Sequence[int], propagates: Sequence[int]) -> int:
    """The qubit of the G of all positions together: the way up that tree, with its garbage left.

    A G that is always 0 is NONE, as given and as returned. The first of `generates` is only read.
    """
    while len(generates) > 1:
        paired = len(generates) // 2 * 2
        highs = list(generates[1::2])
        for place, (low, propagate) in enumerate(zip(generates[:paired:2], propagates[1::2], strict=True)):
            if low != NONE and propagate != NEVER:
                highs[place] = tape.qubit() if highs[place] == NONE else highs[place]
                _pass_on(tape, [low], [propagate], [highs[place]])
        joined, toffolis = _joined(tape, propagates[2::2], propagates[3::2])
        tape.write(toffolis)
        generates, propagates = [*highs, *generates[paired:]], [NEVER, *joined, *propagates[paired:]]
    return generates[0]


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
        join_prefixes(tape, carries.tolist(), b.tolist())

    gates, _ = tape.capture(compute_carries)
    tape.add(gates)
    tape.cx(addend[-1:], total[-1:])
    tape.cx(carries, total[1:])
    tape.x(b)
    tape.cx(a, b)
    tape.add(gates.inverse())
    tape.release(carries)
    tape.x(b)
