"""Counting in blocks: each block of weighted bits is summed, added to a running counter, and uncomputed."""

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
"""Given `columns[round, slot]` (NONE for an empty slot), makes the buffers hold those columns in each round."""


def total_of(exponents: Numbers | list[int]) -> int:
    """The sum of bits of these exponents when all are 1."""
    if isinstance(exponents, list):
        return sum(1 << exponent for exponent in exponents)
    return int((1 << exponents).sum())


def block_qubits(exponents: list[int], reach: int) -> int:
    """The clean qubits that `add_block` takes to add bits of these `exponents` to `reach` bits."""
    counts = [exponents.count(exponent) for exponent in range(max(exponents) + 1)]
    tree = adders_needed(counts, min(reach, total_of(exponents).bit_length()))
    return tree + max(0, reach - min(exponents) - 2)


def add_block(tape: Tape, factors: list[Qubits], exponents: Numbers, counter: Qubits) -> None:
    """Add to `counter`, for each of the `exponents`, its power of two if that bit of all `factors` is 1."""
    if len(exponents) == 1:
        controls = [int(factor[0]) for factor in factors]
        tape.write(in_place.increment(tape, controls, counter[exponents[0] :].tolist()))
        return

    def block_sum() -> Qubits:
        bits = factors[0]
        if len(factors) == 2:
            bits = tape.allocate(len(exponents))
            tape.ccx(factors[0], factors[1], bits)
        return add_bits(tape, bits, exponents, min(len(counter), total_of(exponents).bit_length()))

    tape.align()
    with tape.mirrored(block_sum, counter) as addend:
        tape.write(in_place.add(tape, addend.tolist(), counter.tolist()))


class Counter:
    """A sum modulo 2^`width`, with no qubits for the bits below `lowest`.

    Blocks come with the lowest weights first, so that each add is short: it runs from the block's lowest weight
    to the highest bit that the sum so far can reach.
    """

    def __init__(self, tape: Tape, width: int, start: int = 0, lowest: int = 0) -> None:
        self._tape, self._most = tape, start
        self._adds: dict[tuple[bytes, int], Gates] = {}
        self.qubits = np.full(width, NONE, np.int32)
        self.qubits[lowest:] = tape.allocate(width - lowest)
        tape.x(self.qubits[lowest:][(start >> np.arange(lowest, width)) & 1 == 1])

    def adding(self, factors: list[Qubits], exponents: Numbers) -> Gates:
        """The gates of `add_block` for the next block, unwritten. Like blocks get the same, on the first's qubits."""
        self._most += total_of(exponents)
        counter = self.qubits[: self._most.bit_length()]
        key = exponents.tobytes(), len(counter)
        if key not in self._adds:
            self._adds[key], _ = self._tape.capture(
                lambda: add_block(self._tape, factors, exponents, counter)
            )
        return self._adds[key]

    def plus(self, bits: Qubits, exponents: Numbers, start: int) -> Qubits:
        """The sum with a last block and a constant, from one tree that is left computed."""
        present = np.flatnonzero(self.qubits[: self._most.bit_length()] != NONE)
        bits, exponents = np.concatenate([self.qubits[present], bits]), np.concatenate([present, exponents])
        return add_bits(self._tape, bits, exponents, len(self.qubits), start)


def like_rounds(gates: list[Gates]) -> list[tuple[Indices, Gates]]:
    """Each distinct entry of `gates`, with the rounds that have it."""
    rounds: dict[Gates, list[int]] = {}
    for position, each in enumerate(gates):
        rounds.setdefault(each, []).append(position)
    return [(np.array(positions), each) for each, positions in rounds.items()]


def in_blocks(columns: Indices, size: int) -> Indices:
    """`columns` as rows of at most `size`, the last row filled up with NONE."""
    size = min(size, len(columns))
    return np.append(columns, np.full(-len(columns) % size, NONE)).reshape(-1, size)


def count_fed(
    tape: Tape, weights: Numbers, threshold: int | None, size: int, feed: Feed, factors: int
) -> Qubits:
    """The weight of the columns that `feed` supplies `size` at a time, or whether it reaches `threshold`.

    A column's bit is the AND of `factors` buffers. The counter starts at the threshold's complement, so that the
    comparison needs no qubits.
    """
    total = int(weights.sum())
    if is_settled(total, threshold):
        return constant(tape, threshold is not None and threshold <= 0)
    counter = Counter(tape, *counter_for(total, threshold))
    columns, exponents, _ = digits(weights)
    columns, exponents = in_blocks(columns, size), in_blocks(exponents, size)
    buffers = [tape.allocate(columns.shape[1]) for _ in range(factors)]
    rounds = Rounds(tape)
    feed(rounds, columns, buffers)
    blocks = (block[block != NONE] for block in exponents)
    adds = [counter.adding([buffer[: len(block)] for buffer in buffers], block) for block in blocks]
    for when, gates in like_rounds(adds):
        rounds.repeat(when, gates)
    rounds.write()
    return counter.qubits if threshold is None else counter.qubits[-1:]


def count_register(tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None, size: int) -> Qubits:
    """As `count_fed`, for bits that are there already. Each block is summed where it lies, and put back."""
    total = int(weights.sum())
    if is_settled(total, threshold):
        return constant(tape, threshold is not None and threshold <= 0)
    counter = Counter(tape, *counter_for(total, threshold))
    columns, exponents, _ = digits(weights)
    blocks, adds = [], []
    for exponent in np.unique(exponents):  # a block has one weight, so that no bit is in it twice
        for block in in_blocks(columns[exponents == exponent], size):
            blocks.append(bits[block[block != NONE]])
            adds.append(counter.adding([blocks[-1]], np.full(len(blocks[-1]), exponent)))
    rounds = Rounds(tape)
    for when, gates in like_rounds(adds):
        rounds.repeat_on(when, gates, np.array([blocks[position] for position in when]))
    rounds.write()
    return counter.qubits if threshold is None else counter.qubits[-1:]
