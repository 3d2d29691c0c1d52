"""Ripple-carry adders and increments, which add into a register and leave no garbage.

Below, a is the addend, b the total, n its width, and c_i the carry into position i. Then bit i of the sum is a_i xor
b_i xor c_i, and c_(i+1) is the majority of those three. The adders differ in where they keep the carries.

Each function returns its gates as rows and does not write them, so that a caller can reverse or repeat them.
"""

from collections.abc import Sequence

import numpy as np

from qfmc.ir.gates import NONE
from qfmc.synthesis.logic.many_controls import flip_on_prefixes
from qfmc.synthesis.tape import Row, Tape, claim, row

_SHORT_COUNTER = 6
"""Up to this many bits, a many-control gate for each costs less than two adders on borrowed qubits."""


def add_without_scratch(addend: Sequence[int], total: Sequence[int]) -> list[Row]:
    """`total` += `addend` modulo 2^n, of n bits and of n or n - 1, with no other qubit (Takahashi et al. 2010).

    Each carry is XORed onto the addend's own bit, for c_(i+1) = a_i xor (a_i xor b_i)(a_i xor c_i).

    1. CXs put a_i xor b_i on the total, and XOR each a_i into the addend's next qubit.
    2. Going up, a Toffoli at each position adds the product, which leaves a_i xor c_i on the addend's qubit i.
    3. Going down, that qubit is XORed into the total's, and the same Toffoli takes the product out again.
    4. The CXs of step 1 restore the addend and complete the sum.

    The n - 1 carries take a Toffoli each way, 2n - 2 in all. Five rows of CXs come to 5n - 6, and the depth is 5n - 5.
    If the addend has no top bit, the last carry goes straight into that of the total, and stays.
    """
    n = len(addend)
    mix = [row(addend[i], total[i]) for i in range(1, n)]
    chain = [row(addend[i], addend[i + 1]) for i in range(1, n - 1)]
    holders = [*addend, *total[n:]]
    rows = mix + [row(addend[i], holders[i + 1]) for i in range(len(total) - 2, 0, -1)]
    rows += [row(addend[i], total[i], holders[i + 1]) for i in range(len(total) - 1)]
    for i in range(n - 1, 0, -1):
        rows += [row(addend[i], total[i]), row(addend[i - 1], total[i - 1], addend[i])]
    return [*rows, *chain, row(addend[0], total[0]), *mix]


def add(tape: Tape, addend: Sequence[int], total: Sequence[int]) -> list[Row]:
    """`total` += `addend` modulo 2^n, with a clean qubit for each carry (Gidney, arXiv 1709.06648).

    Going up, one Toffoli a position computes the next carry. Going down, one more uncomputes it, and CXs leave the sum.
    Of the n - 1 carries, the last is XORed straight into the top bit and stays. So only n - 2 need a qubit, and the
    Toffolis are 2(n - 2) + 1 = 2n - 3. The depth is about 7n.

    The plan's `fast` adder spends up to twice the Toffolis. A carry then passes a position in one layer each way, for a
    depth of about 2n.

    The addend may be shorter, and may have NONE for a bit that is always zero. The positions below its lowest qubit
    cannot change, and do not count in n.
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
    """One position of `add`: the gates that put its carry on `out`, and those that clear it and leave the sum on `b`.

    `inputs` are the addend's bit a and the carry c, or the one of them that there is. The majority is c xor (a xor c)(b
    xor c), which takes one Toffoli each way.
    """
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
    """As `_lean_bit`, in two Toffolis each way, with the later of the `inputs` only one layer from the carry.

    The sum is made while the carry travels on. The carry can still be uncomputed afterwards, because it is also the
    majority of the two inputs and the inverted sum.
    """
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
    """`counter` += 1 if all `controls` are 1, of which there are one or two.

    With n bits in the controls and the counter together, it takes the first of three ways that the plan's clean qubits
    allow:

    - With n - 3 clean qubits, `add` with the controls' AND as the addend: about 2n Toffolis.
    - With fewer than two clean qubits, a long counter, and n qubits to borrow that hold any number g: subtract g and
      then its complement, for x - g - (2^n - 1 - g) = x + 1 modulo 2^n. Two `add_without_scratch` are 4n - 4 Toffolis.
    - Otherwise, flip each bit where all below it are 1, by `flip_on_prefixes`. That is 3n Toffolis with about log2(n) -
      1 clean qubits, and grows to 2n^2 with none.
    """
    bits = [*controls, *counter]
    if len(controls) == 1 and tape.scratch >= len(counter) - 2:
        return add(tape, controls, counter)
    if len(counter) > 1 and tape.scratch >= len(counter) - 1:
        both = tape.qubit()
        rows = [row(*controls, both), *add(tape, [both], counter), row(*controls, both), claim(both)]
        tape.put_back([both])
        return rows
    borrowed = tape.borrow(len(bits), bits) if len(bits) > _SHORT_COUNTER and tape.scratch < 2 else []
    if len(borrowed) < len(bits):
        return flip_on_prefixes(tape, bits, dict(enumerate(counter, len(controls))), tape.scratch)
    # The controls ride along as the lowest bits, so that the counter takes their carry, and are then counted back down.
    half = [*add_without_scratch(borrowed, bits)[::-1], *map(row, borrowed)]
    return half * 2 + [row(*controls[: i + 1]) for i in range(len(controls))]
