"""Popcounts that work through their columns in blocks, adding each block into a running counter."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qfmc.ir.gates import NONE, Array
from qfmc.ir.table import binary
from qfmc.passes.lowering import in_place
from qfmc.passes.lowering.carry_save import add_bits, counter_for, digits
from qfmc.passes.lowering.networks import constant
from qfmc.passes.lowering.rounds import Rounds
from qfmc.passes.lowering.tape import Tape

Feed = Callable[[Rounds, Array, list[Array]], None]
"""Given `columns[round, slot]` (NONE for an empty slot), makes the buffers hold those columns in each round."""


def in_blocks(columns: Array, size: int) -> Array:
    """`columns` as rows of at most `size`, the last row filled up with NONE."""
    size = min(size, len(columns))
    return np.append(columns, np.full(-len(columns) % size, NONE)).reshape(-1, size)


def running_count(
    tape: Tape, weights: Array, threshold: int | None, size: int, feed: Feed, factors: int = 1
) -> Array:
    """The weight of the columns that `feed` supplies, or whether it reaches `threshold`.

    A column's bit is the AND of `factors` buffers.
    """
    total = int(weights.sum())
    if not total or (threshold is not None and not 0 < threshold <= total):
        return constant(tape, threshold is not None and threshold <= 0)
    width, start = counter_for(total, threshold)
    counter = tape.allocate(width)
    tape.x(counter[binary(np.array([start]), width)[0] == 1])
    columns, exponents, _ = digits(weights)
    columns, exponents = in_blocks(columns, size), in_blocks(exponents, size)
    buffers = [tape.allocate(columns.shape[1]) for _ in range(factors)]
    rounds = Rounds(tape)
    feed(rounds, columns, buffers)
    # The exponents are sorted, so rounds that add the same weights are neighbours and share their gates.
    firsts = np.flatnonzero(np.append(True, (exponents[1:] != exponents[:-1]).any(axis=1)))
    for first, stop in zip(firsts, np.append(firsts[1:], len(columns)), strict=True):
        template, _ = tape.capture(partial(_add_block, tape, buffers, exponents[first], counter))
        rounds.repeat(np.arange(first, stop), template)
    rounds.write()
    return counter if threshold is None else counter[-1:]


def _add_block(tape: Tape, buffers: list[Array], exponents: Array, counter: Array) -> None:
    exponents = exponents[exponents != NONE]
    factors = [buffer[: len(exponents)] for buffer in buffers]
    if len(exponents) == 1:
        controls = [int(factor[0]) for factor in factors]
        tape.write(in_place.increment(tape, controls, counter[exponents[0] :].tolist()))
        return

    def block_sum() -> Array:
        bits = factors[0]
        if len(factors) == 2:
            bits = tape.allocate(len(exponents))
            tape.ccx(factors[0], factors[1], bits)
        return add_bits(tape, bits, exponents, int((1 << exponents).sum()).bit_length())

    with tape.mirrored(block_sum, counter) as addend:
        tape.write(in_place.add(tape, addend.tolist(), counter.tolist()))


def _from_register(bits: Array, rounds: Rounds, columns: Array, buffers: list[Array]) -> None:
    for shift in (1, 0):  # take the last round's bits out of the buffer, then put this round's in
        when, slots = np.nonzero(columns[: len(columns) - shift] != NONE)
        rounds.add(when + shift, [bits[columns[when, slots]]], buffers[0][slots])


def blocked(tape: Tape, bits: Array, weights: Array, threshold: int | None) -> Array:
    """A tree for each `block` digits, added to a counter and uncomputed: about 2 * block + 2n qubits."""
    return running_count(tape, weights, threshold, tape.plan.block, partial(_from_register, bits))


def sequential(tape: Tape, bits: Array, weights: Array, threshold: int | None) -> Array:
    """One controlled increment of the counter for each digit: no qubits beyond the counter and one bit."""
    return running_count(tape, weights, threshold, 1, partial(_from_register, bits))
