"""A weighted count in few qubits: the bits are taken a batch at a time, and added to a running counter.

Each weight is first split into *digits*, its powers of two; a digit 2^e has the *exponent* e. A *batch* is the b digits
that are taken in one *round*, which has three steps:

1. A carry-save tree sums the batch, in about b Toffolis and b clean qubits.
2. A ripple-carry adder adds that sum to the k bits of the counter that it can change, in 2k - 3 Toffolis.
3. The tree is uncomputed, in b Toffolis again, which frees its qubits for the next round.

So n digits take n / b rounds and about 2n + 2kn / b Toffolis, where one tree on all of them takes n. In return they
need only b + 2k qubits: the tree, the counter and the adder's carries. A plan gives b as its setting `block`.
"""

from collections.abc import Callable

import numpy as np

from qfmc.arrays import Indices, Numbers, Qubits
from qfmc.ir.gates import NONE, Gates
from qfmc.ir.weights import counter_for, digits, is_settled
from qfmc.synthesis.arithmetic import in_place
from qfmc.synthesis.arithmetic.carry_save import add_bits, adders_needed
from qfmc.synthesis.networks import constant
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tape import Tape

Feed = Callable[[Rounds, Indices, list[Qubits]], None]
"""Writes the gates that bring each round's batch into the buffers, the registers that a round counts.

It is called as `(rounds, columns, buffers)`. In round r, qubit s of each buffer must hold its side's entry of the
column `columns[r, s]`, unless that is NONE.
"""


def total_of(exponents: Numbers | list[int]) -> int:
    """The sum of bits of these exponents when all are 1."""
    if isinstance(exponents, list):
        return sum(1 << exponent for exponent in exponents)
    return int((1 << exponents).sum())


def batch_qubits(exponents: list[int], reach: int) -> int:
    """The clean qubits that `add_batch` takes to add bits of these `exponents` to a counter of `reach` bits.

    The tree takes one for each carry. The adder then spans the counter from the batch's lowest exponent up, and takes
    two fewer than that span has bits.
    """
    counts = [exponents.count(exponent) for exponent in range(max(exponents) + 1)]
    tree = adders_needed(counts, min(reach, total_of(exponents).bit_length()))
    return tree + max(0, reach - min(exponents) - 2)


def add_batch(tape: Tape, factors: list[Qubits], exponents: Numbers, counter: Qubits) -> None:
    """One round: for each i, add 2^`exponents[i]` to `counter` where bit i of all `factors` is 1.

    There are one or two factors, and two are first ANDed on clean qubits. All but the counter is as before afterwards.
    A batch of one bit needs no tree, since it is a controlled increment.
    """
    if len(exponents) == 1:
        controls = [int(factor[0]) for factor in factors]
        tape.write(in_place.increment(tape, controls, counter[exponents[0] :].tolist()))
        return

    def batch_sum() -> Qubits:
        bits = factors[0]
        if len(factors) == 2:
            bits = tape.allocate(len(exponents))
            tape.ccx(factors[0], factors[1], bits)
        return add_bits(tape, bits, exponents, min(len(counter), total_of(exponents).bit_length()))

    tape.align()
    with tape.mirrored(batch_sum, counter) as addend:
        tape.write(in_place.add(tape, addend.tolist(), counter.tolist()))


class Counter:
    """A register for a running sum modulo 2^`width`, which begins at `start`.

    It keeps track of the most that the sum can be so far. Batches come with the lowest exponents first, so each add is
    short: it runs from the batch's lowest exponent to the highest bit that the sum can have reached. The bits below
    `lowest` get no qubits, and are NONE in `qubits`.
    """

    def __init__(self, tape: Tape, width: int, start: int = 0, lowest: int = 0) -> None:
        self._tape, self._most = tape, start
        self._adds: dict[tuple[bytes, int], Gates] = {}
        self.qubits = np.full(width, NONE, np.int32)
        self.qubits[lowest:] = tape.allocate(width - lowest)
        tape.x(self.qubits[lowest:][(start >> np.arange(lowest, width)) & 1 == 1])

    def adding(self, factors: list[Qubits], exponents: Numbers) -> Gates:
        """The gates that add the next batch, for the caller to put on the tape.

        Batches with the same exponents and the same reach get the very same `Gates`, made once for the `factors` of the
        first. A caller whose factors differ from round to round moves them with `Rounds.repeat_on`.
        """
        self._most += total_of(exponents)
        counter = self.qubits[: self._most.bit_length()]
        key = exponents.tobytes(), len(counter)
        if key not in self._adds:
            self._adds[key], _ = self._tape.capture(
                lambda: add_batch(self._tape, factors, exponents, counter)
            )
        return self._adds[key]

    def plus(self, bits: Qubits, exponents: Numbers, start: int) -> Qubits:
        """The bits of counter + a last batch + the constant `start`, from one tree that is left as garbage.

        That saves the last round its adder and the uncomputing of its tree. The counter and `bits` are overwritten.
        """
        present = np.flatnonzero(self.qubits[: self._most.bit_length()] != NONE)
        bits, exponents = np.concatenate([self.qubits[present], bits]), np.concatenate([present, exponents])
        return add_bits(self._tape, bits, exponents, len(self.qubits), start)


def like_rounds(gates: list[Gates]) -> list[tuple[Indices, Gates]]:
    """Group the rounds that have the same `Gates` object: for each group, its rounds' numbers and those gates."""
    rounds: dict[Gates, list[int]] = {}
    for position, each in enumerate(gates):
        rounds.setdefault(each, []).append(position)
    return [(np.array(positions), each) for each, positions in rounds.items()]


def in_batches(columns: Indices, size: int) -> Indices:
    """Cut `columns` into batches of at most `size`, one to a row. The last row is filled up with NONE."""
    size = min(size, len(columns))
    return np.append(columns, np.full(-len(columns) % size, NONE)).reshape(-1, size)


def count_fed(
    tape: Tape, weights: Numbers, threshold: int | None, size: int, feed: Feed, factors: int
) -> Qubits:
    """The total weight of the columns that are 1, or whether it reaches `threshold`, in batches of `size` digits.

    The columns have no qubits of their own: `feed` brings each batch into `factors` buffers, whose AND is counted. With
    a threshold the counter starts at 2^k - threshold, so that its top bit is the comparison at no further cost.
    """
    total = int(weights.sum())
    if is_settled(total, threshold):
        return constant(tape, threshold is not None and threshold <= 0)
    counter = Counter(tape, *counter_for(total, threshold))
    columns, exponents, _ = digits(weights)
    columns, exponents = in_batches(columns, size), in_batches(exponents, size)
    buffers = [tape.allocate(columns.shape[1]) for _ in range(factors)]
    rounds = Rounds(tape)
    feed(rounds, columns, buffers)
    batches = (batch[batch != NONE] for batch in exponents)
    adds = [counter.adding([buffer[: len(batch)] for buffer in buffers], batch) for batch in batches]
    for when, gates in like_rounds(adds):
        rounds.repeat(when, gates)
    rounds.write()
    return counter.qubits if threshold is None else counter.qubits[-1:]


def count_register(tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None, size: int) -> Qubits:
    """The total weight of the `bits` that are 1, or whether it reaches `threshold`, in batches of `size` digits.

    Unlike `count_fed` it needs no buffer. Each round's tree works on the bits where they lie, and uncomputing it puts
    them back.
    """
    total = int(weights.sum())
    if is_settled(total, threshold):
        return constant(tape, threshold is not None and threshold <= 0)
    counter = Counter(tape, *counter_for(total, threshold))
    columns, exponents, _ = digits(weights)
    batches, adds = [], []
    for exponent in np.unique(exponents):  # a batch has one exponent, so that no bit is in it twice
        for batch in in_batches(columns[exponents == exponent], size):
            batches.append(bits[batch[batch != NONE]])
            adds.append(counter.adding([batches[-1]], np.full(len(batches[-1]), exponent)))
    rounds = Rounds(tape)
    for when, gates in like_rounds(adds):
        rounds.repeat_on(when, gates, np.array([batches[position] for position in when]))
    rounds.write()
    return counter.qubits if threshold is None else counter.qubits[-1:]
