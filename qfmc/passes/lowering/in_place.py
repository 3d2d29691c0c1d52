"""Narrow arithmetic that leaves no garbage, and borrows idle qubits when it is short of clean ones."""

from collections.abc import Sequence

from qfmc.ir.gates import NONE
from qfmc.passes.lowering.tape import Row, Tape, claim, row


def multi_x(tape: Tape, controls: Sequence[int], target: int, scratch: int) -> list[Row]:
    """Flip `target` if all k `controls` are 1: 2k - 3 Toffolis with k - 2 clean qubits, 4k - 8 with as many
    borrowed ones, and about 8k with one (Barenco et al. 1995, lemmas 7.2 and 7.3)."""
    needed = len(controls) - 2
    if needed <= 0:
        return [row(*controls, target)]
    if scratch >= needed:
        clean = tape.allocate(needed).tolist()
        tape.put_back(clean)
        ladder = list(map(row, [controls[0], *clean], controls[1:], [*clean, target]))
        return [*ladder, *ladder[-2::-1], *map(claim, clean)]
    dirty = tape.borrow(needed, [*controls, target])
    if len(dirty) >= needed:
        return _borrowing_ladder(controls, dirty, target)
    half = (len(controls) + 1) // 2
    first, second = list(controls[:half]), [*controls[half:], dirty[0]]
    return (_borrowing_ladder(first, second[:-1], dirty[0]) + _borrowing_ladder(second, first, target)) * 2


def _borrowing_ladder(controls: Sequence[int], dirty: Sequence[int], target: int) -> list[Row]:
    if len(controls) <= 2:
        return [row(*controls, target)]
    dirty = dirty[: len(controls) - 2]
    *rising, top = map(row, [controls[0], *dirty], controls[1:], [*dirty, target])
    return [top, *rising[:0:-1], *rising] * 2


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
    """`total` += `addend` modulo 2^n, with a clean qubit and two Toffolis a carry (Gidney 2018).

    The addend may be shorter, and may have NONE for a bit that is always zero.
    """
    low = next((i for i, bit in enumerate(addend[: len(total)]) if bit != NONE), len(total))
    total, addend = total[low:], [*addend[low:], *[NONE] * len(total)]
    carries = [NONE, *tape.allocate(max(0, len(total) - 1)).tolist(), NONE]
    tape.put_back(carries[1:-1])
    rising: list[Row] = []
    falling: list[Row] = []
    for a, b, carry, out in zip(addend, total, carries, carries[1:], strict=False):
        inputs = [bit for bit in (a, carry) if bit != NONE]
        if out == NONE:
            rising += [row(bit, b) for bit in inputs]
        elif len(inputs) == 1:
            rising.append(row(inputs[0], b, out))
            falling[:0] = [row(inputs[0], b, out), claim(out), row(inputs[0], b)]
        else:
            rising += [row(carry, a), row(carry, b), row(a, b, out), row(carry, out)]
            falling[:0] = [row(carry, out), row(a, b, out), claim(out), row(carry, a), row(a, b)]
    return rising + falling


def increment(tape: Tape, controls: Sequence[int], counter: Sequence[int]) -> list[Row]:
    """`counter` += 1 if all `controls` are 1, with as few clean qubits as the plan allows."""
    if len(controls) + len(counter) > 3 and tape.scratch >= len(controls) + len(counter) - 2:
        if len(controls) == 1:
            return add(tape, controls, counter)
        both = tape.qubit()
        rows = [row(*controls, both), *add(tape, [both], counter), row(*controls, both), claim(both)]
        tape.put_back([both])
        return rows
    bits = [*controls, *counter]
    dirty = tape.borrow(len(bits), bits) if len(bits) > 6 else []
    if len(dirty) < len(bits):
        steps = range(len(bits) - 1, len(controls) - 1, -1)
        return [gate for i in steps for gate in multi_x(tape, bits[:i], bits[i], tape.scratch)]
    # Subtracting any number and then its complement adds 1. The controls ride along as the lowest bits,
    # so that the counter takes their carry, and are then counted back down.
    half = [*add_without_scratch(dirty, bits)[::-1], *map(row, dirty)]
    return half * 2 + [row(*controls[: i + 1]) for i in range(len(controls))]
