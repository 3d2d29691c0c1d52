"""The gates of a stream: add up weighted parities of lines, a few in each round.

Each digit is the XOR of some lines, and so is the XOR of any three digits. A full adder on digits a, b and c
therefore needs no qubit for its sum, which is one more digit, and its carry is a xor (a xor b)(a xor c): three
parities and one Toffoli. A *unit* is three slots that hold those parities. In each round:

    lines ══╤══════════════════════════════════  only what differs from the last round is loaded
    slot 0 ─┼─⊕── tree ── add ── tree† ──⊕──⊕──⊕  a, then the carry; it ends as the sum, which is the next a
    slot 1 ─┼─●──────────────────────────●──●──┼  a xor b
    slot 2 ─┴─●──────────────────────────●─────●  a xor c

The carries of all units go through one carry-save tree into a counter. The last round is left computed.
"""

import numpy as np

from qfmc.arrays import Qubits
from qfmc.synthesis.arithmetic.counter import Counter, like_rounds
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.digits import SLOTS, Digits
from qfmc.synthesis.tally.load import load_changes
from qfmc.synthesis.tally.select import Selector
from qfmc.synthesis.tape import Tape


def stream(tape: Tape, digits: Digits, units: int, selectors: list[Selector], copies: int) -> Qubits:
    """The bits of the sum of `digits`, from `exact_from` up; NONE for one that is always zero.

    The adders get at most `tape.plan.scratch` qubits. If that is too few for a last tree, every round is added to the
    counter, which then starts at the constant. The load may use `copies` more qubits.
    """
    jobs = digits.jobs
    clean = min(tape.plan.scratch, digits.adder_qubits(units))
    leaves_last = clean == digits.adder_qubits(units)
    sizes = np.array(digits.round_sizes(units, clean, leaves_last), np.int64)
    added = len(sizes) - 1 if leaves_last else len(sizes)  # the rounds that go through the counter
    when = np.repeat(np.arange(len(sizes)), sizes)
    unit = np.arange(digits.job_count) - np.repeat(np.cumsum(sizes) - sizes, sizes)

    slots = tape.allocate(SLOTS * units).reshape(units, SLOTS)
    start = digits.start >> digits.lowest << digits.lowest
    with tape.passing_over(copies if selectors[0].form == "lines" else 0):
        if leaves_last:
            counter = Counter(tape, digits.width, 0, digits.lowest if added else digits.width)
        else:
            counter = Counter(tape, digits.width, start, digits.lowest)

    rounds = Rounds(tape)
    load_changes(
        tape, selectors, rounds, digits.changes(unit), when.repeat(SLOTS), [slots[unit].reshape(-1)], copies
    )
    first, second, third = slots[unit].T
    carries = jobs.inputs > 1
    rounds.add(when[carries], [second[carries], third[carries]], first[carries])
    by_round = np.split(jobs.result, np.cumsum(sizes))[:added]
    for positions, gates in like_rounds([counter.adding([slots[: len(each), 0]], each) for each in by_round]):
        rounds.repeat(positions, gates)
    undone = carries & (when < added)
    rounds.add(when[undone], [second[undone], third[undone]], first[undone])
    for other in second, third:
        rounds.add(when[undone], [other[undone]], first[undone])
    tape.align()
    # A CX must not get ahead of a Toffoli that is measured away.
    rounds.write(overlap=tape.plan.adder != "fresh")

    last = when == added
    bits = counter.plus(first[last], jobs.result[last], start) if leaves_last else counter.qubits
    return bits[digits.exact_from :]
