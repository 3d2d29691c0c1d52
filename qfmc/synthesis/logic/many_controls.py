"""ANDs of many qubits with very few clean ones, by conditionally clean qubits.

Once a clean qubit holds the AND of some controls, those controls are known to be 1 in the only case that
matters. So each can hold a further AND, as if it were clean: a Toffoli and an X leave that AND on a qubit
that was 1 (Khattar and Gidney, arXiv 2407.17966).
"""

from collections.abc import Mapping, Sequence

from qfmc.synthesis.tape import Row, Tape, claim, row


def _and_onto_one(first: int, second: int, holder: int) -> list[Row]:
    return [row(holder), row(first, second, holder)]


def and_down_to_two(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Row], list[int]]:
    """Gates that leave the AND of k `controls` as the AND of two qubits, and those two: k - 2 Toffolis.

    The controls are overwritten. The depth is linear with one `clean` qubit, and about log2(k)^2 with two.
    """
    rows: list[Row] = []
    waiting, holders = list(controls), list(clean)
    stages: list[
        tuple[int, int]
    ] = []  # the AND of each stage, and a qubit that is 1 where it and all before hold
    while len(waiting) > 1 + (not stages):
        count = min(len(holders) + 1, len(waiting) - (not stages))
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
    """Flip `target` if all k `controls` are 1: 2k - 3 Toffolis with a clean qubit, 4k - 8 with a borrowed one."""
    if len(controls) <= 2:
        return [row(*controls, target)]
    if scratch:
        clean = tape.allocate(min(scratch, len(controls) - 2)).tolist()
        tape.put_back(clean)
        rows, last = and_down_to_two(controls, clean)
        return [*rows, row(*last, target), *rows[::-1], *map(claim, clean)]
    # A borrowed qubit holds junk beside its AND, so all is done twice and the junk's share cancels.
    dirty = tape.borrow(len(controls) - 2, [*controls, target])
    if (
        len(dirty) == len(controls) - 2
    ):  # one for each AND spares the X gates (Barenco et al. 1995, lemma 7.2)
        *rising, top = map(row, [controls[0], *dirty], controls[1:], [*dirty, target])
        return [top, *rising[:0:-1], *rising] * 2
    (toggle, *rows), last = and_down_to_two(controls, dirty[:1])
    return [toggle, *rows, row(*last, target), *rows[::-1]] * 2


def prefix_qubits(bits: int) -> int:
    """The clean qubits with which `flip_on_prefixes` takes at most three Toffolis for each of `bits`."""
    clean, covered = 0, 2
    while covered < bits:
        clean += 1
        covered += covered + clean
    return clean


def flip_on_prefixes(tape: Tape, bits: Sequence[int], targets: Mapping[int, int], scratch: int) -> list[Row]:
    """Flip `targets[n]` if the first n `bits` are all 1, the longest prefix first, with up to `scratch` clean qubits.

    `targets[n]` may be bit n itself. The bits fall into stages that about double. A stage's ladder of ANDs is
    held by the qubits of earlier stages, and a clean qubit, while they last, holds the AND of all of those.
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
