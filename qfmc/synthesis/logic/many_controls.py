"""ANDs of many qubits with very few clean ones, by conditionally clean qubits.

A *clean* qubit is known to be 0, and a *borrowed* one is in any state and must be left in it. Once a clean qubit holds
the AND of some controls, those controls are known to be 1 in the only case that matters, so they are *conditionally
clean*. Each can be the *holder* of a further AND: an X and a Toffoli leave that AND on a qubit that was 1. Where it was
not, the holder has junk, but the first AND is 0 there and masks it (Khattar and Gidney, arXiv 2407.17966).

Each function returns its gates as rows, for the caller to write.
"""

from collections.abc import Mapping, Sequence

from qfmc.synthesis.tape import Row, Tape, claim, row


def _and_onto_one(first: int, second: int, holder: int) -> list[Row]:
    """The gates that leave the AND of `first` and `second` on `holder`, provided that it was 1."""
    return [row(holder), row(first, second, holder)]


def and_down_to_two(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Row], list[int]]:
    """Gates that leave the AND of k `controls` as the AND of two qubits, and those two. They overwrite the controls.

    The controls are taken in stages. With h holders, at first the `clean` qubits, a stage ANDs h + 1 controls in a
    balanced tree. That makes the tree's 2h inputs conditionally clean. One is set aside to join the stages' results at
    the end, and the other 2h - 1 are the next stage's holders.

    Every Toffoli makes one qubit of two, so there are k - 2. From one clean qubit the stages never grow, and the depth
    is linear. From two they about double, so log2(k) trees of up to log2(k) levels give a depth of about log2(k)^2.
    """
    rows: list[Row] = []
    waiting, holders = list(controls), list(clean)
    # The AND of each stage, and a qubit that is 1 where it and all before hold.
    stages: list[tuple[int, int]] = []
    # The first stage leaves at least one control, so that two qubits remain in the end.
    while (available := len(waiting) if stages else len(waiting) - 1) > 1:
        count = min(len(holders) + 1, available)
        queue, waiting, ones = waiting[:count], waiting[count:], []
        while len(queue) > 1:
            first, second, holder = queue.pop(0), queue.pop(0), holders.pop(0)
            rows += _and_onto_one(first, second, holder) if stages else [row(first, second, holder)]
            queue.append(holder)
            ones += [first, second]
        stages.append((queue[0], ones.pop()))
        holders = ones
    results = [result for result, _ in stages] + waiting
    while len(results) > 2:  # from the far end, each AND is held by a qubit of the stage before its two
        holder = stages[len(results) - 3][1]
        rows += _and_onto_one(results.pop(), results.pop(), holder)
        results.append(holder)
    return rows, results


def multi_x(tape: Tape, controls: Sequence[int], target: int, scratch: int) -> list[Row]:
    """Gates that flip `target` if all k `controls` are 1, and leave all else as it was.

    With up to `scratch` clean qubits, k - 2 Toffolis AND the controls down to two, one flips the target, and k - 2
    uncompute: 2k - 3. With no clean qubit the first AND is XORed onto a borrowed one, and is not uncomputed. Those
    2k - 4 Toffolis are run twice, so that the borrowed qubit is restored and its own value cancels in the target:
    4k - 8.
    """
    if len(controls) <= 2:
        return [row(*controls, target)]
    if scratch:
        clean = tape.allocate(min(scratch, len(controls) - 2)).tolist()
        tape.put_back(clean)
        rows, last = and_down_to_two(controls, clean)
        return [*rows, row(*last, target), *rows[::-1], *map(claim, clean)]
    # A borrowed qubit holds junk beside its AND, so all is done twice and the junk's share cancels.
    borrowed = tape.borrow(len(controls) - 2, [*controls, target])
    # One for each AND spares the X gates (Barenco et al. 1995, lemma 7.2).
    if len(borrowed) == len(controls) - 2:
        *rising, top = map(row, [controls[0], *borrowed], controls[1:], [*borrowed, target])
        return [top, *rising[:0:-1], *rising] * 2
    (toggle, *rows), last = and_down_to_two(controls, borrowed[:1])
    return [toggle, *rows, row(*last, target), *rows[::-1]] * 2


def prefix_qubits(bits: int) -> int:
    """The clean qubits with which `flip_on_prefixes` takes at most three Toffolis for each of `bits`.

    A stage is as long as the bits and the clean qubits before it, so 0, 1, 2, 3 and 4 qubits cover 2, 5, 12, 27 and 58
    bits.
    """
    clean, covered = 0, 2
    while covered < bits:
        clean += 1
        covered += covered + clean
    return clean


def flip_on_prefixes(tape: Tape, bits: Sequence[int], targets: Mapping[int, int], scratch: int) -> list[Row]:
    """Gates that flip `targets[n]` if the first n `bits` are all 1, with up to `scratch` clean qubits.

    The longest prefix comes first, so `targets[n]` may be bit n itself, as in an increment.

    The bits fall into stages that about double. Within a stage, a ladder of ANDs takes in one bit at a time, and is
    held by the qubits of earlier stages. A clean qubit holds the AND of all those stages, so any prefix is the AND of
    two qubits: that one, and a rung of the ladder. A bit then takes three Toffolis: its rung, its flip, and the rung
    uncomputed. Once the clean qubits run out, each new stage adds a control to all later flips, which take `multi_x` on
    borrowed qubits.
    """
    bits = bits[: max(targets, default=0)]
    clean = tape.allocate(min(scratch, prefix_qubits(len(bits)))).tolist()
    unused = list(clean)
    holders: list[int] = []
    rising: list[Row] = []
    falling: list[list[Row]] = []
    controls: list[int] = []  # their AND is that of the bits so far
    for length, bit in enumerate(bits, 1):
        step: list[Row] = []
        if len(controls) >= 2 and holders:  # go on with this stage's ladder
            step = _and_onto_one(controls[-1], bit, holders[-1])
            controls = [*controls[:-1], holders.pop()]
        else:
            if len(controls) >= 2:  # a new stage, which all that went before can hold
                if unused:
                    step = [row(*controls, unused[0])]
                    controls = [unused.pop(0)]
                taken = [*bits[: length - 1], *clean[: len(clean) - len(unused)]]
                holders = [qubit for qubit in taken if qubit not in controls]
            controls = [*controls, bit]
        rising += step
        flip = multi_x(tape, controls, targets[length], 0) if length in targets else []
        falling.append([*flip, *step[::-1]])
    tape.put_back(clean)
    return [*rising, *(gate for rows in falling[::-1] for gate in rows), *map(claim, clean)]
