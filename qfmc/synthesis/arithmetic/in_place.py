"""Additions into a register, which leave no garbage."""

from collections.abc import Sequence

import numpy as np

from qfmc.ir.gates import NONE
from qfmc.synthesis.logic.many_controls import flip_on_prefixes
from qfmc.synthesis.tape import Row, Tape, claim, row

_SHORT_COUNTER = 6
"""Up to this many bits, a many-control gate for each costs less than two adders on borrowed qubits."""


def add_without_scratch(addend: Sequence[int], total: Sequence[int]) -> list[Row]:
    """`total` += `addend` modulo 2^n, both of n bits, in 2n - 2 Toffolis (Takahashi et al. 2010)."""
    n = len(total)
    mix = [row(addend[i], total[i]) for i in range(1, n)]
    chain = [row(addend[i], addend[i + 1]) for i in range(1, n - 1)]
    rows = mix + chain[::-1] + [row(addend[i], total[i], addend[i + 1]) for i in range(n - 1)]
    for i in range(n - 1, 0, -1):
        rows += [row(addend[i], total[i]), row(addend[i - 1], total[i - 1], addend[i])]
    return [*rows, *chain, row(addend[0], total[0]), *mix]


def add(tape: Tape, addend: Sequence[int], total: Sequence[int]) -> list[Row]:
    """`total` += `addend` modulo 2^n, with n - 2 clean qubits for the carries.

    The carries ripple up and are uncomputed on the way down: 2n - 3 Toffolis (Gidney, arXiv 1709.06648). The
    plan's `fast` adder spends up to twice that, and a carry then passes a bit in one layer each way.
    The addend may be shorter, and may have NONE for a bit that is always zero.
    """
    low = next((i for i, bit in enumerate(addend[: len(total)]) if bit != NONE), len(total))
    total, addend = total[low:], [*addend[low:], *[NONE] * len(total)]
    if not total:
        return []
    clean = tape.allocate(max(0, len(total) - 2)).tolist()
    tape.put_back(clean)
    is_fast, top = tape.plan.adder == "fast", total[-1]
    given = [bit for bit in addend if bit != NONE]
    ready = dict(zip(given, tape.ready(np.array(given, np.int32)).tolist(), strict=True)) if is_fast else {}
    rising: list[Row] = []
    falling: list[Row] = []
    carry = NONE
    for a, b, out in zip(addend, total[:-1], [*clean, top], strict=False):
        inputs = [bit for bit in (a, carry) if bit != NONE]
        if is_fast:
            inputs.sort(key=ready.__getitem__)
            ready[out] = max(ready[inputs[-1]] + 1, ready[inputs[0]] + 2 * len(inputs) - 1)
        up, down = (_fast_bit if is_fast else _lean_bit)(inputs, b, out)
        # The top bit takes its carry for good, so nothing that targets it is undone.
        rising += up
        falling[:0] = [gate for gate in down if gate[-1] != top]
        carry = out
    last = addend[len(total) - 1]
    return [*rising, *([] if last == NONE else [row(last, top)]), *falling]


def _lean_bit(inputs: list[int], b: int, out: int) -> tuple[list[Row], list[Row]]:
    """The gates that put a bit's carry on `out`, and those that clear it and leave the sum on `b`."""
    if len(inputs) == 1:
        return [row(*inputs, b, out)], [row(*inputs, b, out), claim(out), row(*inputs, b)]
    #   c ──●──●─────●── ··· ──●─────●───── c
    #   a ──⊕──┼──●──┼── ··· ──┼──●──⊕──●── a
    #   b ─────⊕──●──┼── ··· ──┼──●─────⊕── sum
    #   0 ────────⊕──⊕─ carry ─⊕──⊕──────── 0
    a, c = inputs
    return (
        [row(c, a), row(c, b), row(a, b, out), row(c, out)],
        [row(c, out), row(a, b, out), claim(out), row(c, a), row(a, b)],
    )


def _fast_bit(inputs: list[int], b: int, out: int) -> tuple[list[Row], list[Row]]:
    """As `_lean_bit`, with `b` changed while the carry is away: the carry is also that of the inverted sum."""
    if len(inputs) == 1:
        return [row(*inputs, b, out), row(*inputs, b), row(b)], [row(*inputs, b, out), claim(out), row(b)]
    #   early ──●──●─────●──────── ··· ─────●──●───── early
    #   late  ──┼──┼──●──┼──●───── ··· ──●──┼──┼───── late
    #   b     ──●──⊕──●──⊕──⊕──X── ··· ──●──⊕──●──X── sum
    #   0     ──⊕─────⊕────────── carry ─⊕─────⊕───── 0
    early, late = inputs
    majority = [row(early, b, out), row(early, b), row(late, b, out)]
    return [*majority, row(early, b), row(late, b), row(b)], [*majority[::-1], claim(out), row(b)]


def increment(tape: Tape, controls: Sequence[int], counter: Sequence[int]) -> list[Row]:
    """`counter` += 1 if all `controls` are 1, with as many clean qubits as the plan allows.

    For n bits in all: 2n Toffolis with n - 3 clean qubits, 3n with about log2(n) - 1, and 4n with n borrowed.
    """
    bits = [*controls, *counter]
    if len(controls) == 1 and tape.scratch >= len(counter) - 2:
        return add(tape, controls, counter)
    if len(counter) > 1 and tape.scratch >= len(counter) - 1:
        both = tape.qubit()
        rows = [row(*controls, both), *add(tape, [both], counter), row(*controls, both), claim(both)]
        tape.put_back([both])
        return rows
    dirty = tape.borrow(len(bits), bits) if len(bits) > _SHORT_COUNTER and tape.scratch < 2 else []
    if len(dirty) < len(bits):
        return flip_on_prefixes(tape, bits, dict(enumerate(counter, len(controls))), tape.scratch)
    # Subtracting any number and then its complement adds 1. The controls ride along as the lowest bits,
    # so that the counter takes their carry, and are then counted back down.
    half = [*add_without_scratch(dirty, bits)[::-1], *map(row, dirty)]
    return half * 2 + [row(*controls[: i + 1]) for i in range(len(controls))]
