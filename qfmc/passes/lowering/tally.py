"""Lower a tally: select its rows, load their columns all at once or in blocks, and count."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

import numpy as np

from qfmc.ir.blocks import Tally
from qfmc.ir.gates import NONE, Array
from qfmc.ir.table import binary
from qfmc.passes.lowering import decode, networks
from qfmc.passes.lowering.counter import Feed, in_blocks, running_count
from qfmc.passes.lowering.plan import STREAMED, UNLIMITED
from qfmc.passes.lowering.registry import filled, lower_load, lower_popcount
from qfmc.passes.lowering.rounds import Rounds, differences
from qfmc.passes.lowering.tape import Tape
from qfmc.passes.lowering.unary import iterate

Stage = Callable[[str], AbstractContextManager[None]]
"""Credits the gates written inside to a named stage of the block."""


@dataclass
class _Columns:
    """A tally as a weighted count of bits. A bit is the AND or the XOR of one entry from each matrix."""

    matrices: list[Array]
    weights: Array
    threshold: int | None
    is_product: bool
    negated: Array
    """uint8: the columns that count when their bit is 0."""

    @staticmethod
    def of(block: Tally) -> "_Columns":
        weights = block.weighting.values
        if block.biases is None or block.threshold is None:
            matrices = [table.bits() for table, _ in block.sides]
            return _Columns(
                matrices, weights, block.threshold, block.is_pair, np.zeros(len(weights), np.uint8)
            )
        # With B all ones: biases - xor >= t exactly when xor + (B - left) + (B - right) is NOT above 2B - t.
        width = max(block.biases).bit_length()
        matrices = []
        for side, (table, biases) in enumerate(block.sides):
            extra = np.zeros((table.rows, 2, width), np.uint8)
            extra[:, side] = binary(biases, width)
            matrices.append(np.hstack([table.bits(), extra.reshape(table.rows, 2 * width)]))
        negated = np.repeat(np.array([0, 1], np.uint8), [len(weights), 2 * width])
        weights = np.concatenate([weights, np.tile(1 << np.arange(width), 2)])
        return _Columns(matrices, weights, (2 << width) - 1 - block.threshold, False, negated)


@dataclass
class _Source:
    """One matrix and what selects its row: a binary address, or a line for each row."""

    selector: Array
    matrix: Array
    buffer: int
    is_lines: bool = False
    exact: bool = True


def lower_tally(tape: Tape, block: Tally, addresses: list[Array], stage: Stage) -> Array:
    plan, columns = tape.plan, _Columns.of(block)
    count, factors = len(columns.weights), 2 if columns.is_product else 1
    streamed = plan.popcount in STREAMED
    staged = not streamed and columns.is_product and plan.block < count
    with stage("decode"):
        sources = _select(tape, block, columns, addresses, by_rounds=streamed or staged)

    def feed(rounds: Rounds, chosen: Array, buffers: list[Array]) -> None:
        with stage("load"):
            for source in sources:
                _load_rounds(tape, rounds, source, chosen, buffers[source.buffer])
            when, slots = np.nonzero(differences(np.append(columns.negated, 0)[chosen]))
            rounds.add(when, [], buffers[0][slots])

    if streamed:
        size = 1 if plan.popcount == "sequential" else plan.block
        with stage("popcount"):
            result = running_count(tape, columns.weights, columns.threshold, size, feed, factors)
    else:
        if staged:
            with stage("and"):
                bits = _products_in_blocks(tape, count, feed)
        else:
            bits = _load_all(tape, sources, columns, stage)
        with stage("popcount"):
            result = lower_popcount(tape, bits, columns.weights, columns.threshold)
    if block.biases is not None:
        with stage("popcount"):
            result = filled(tape, result)
            tape.x(result)
    return result


def _select(
    tape: Tape, block: Tally, columns: _Columns, addresses: list[Array], by_rounds: bool
) -> list[_Source]:
    pairs, plan = block.pairs, tape.plan
    sides = list(zip(columns.matrices, (0, int(columns.is_product)), strict=False))
    with_lines = plan.load != "unary" if by_rounds else plan.load == "fan_out" and pairs is not None
    if pairs is None:
        if with_lines:
            every = [np.arange(len(matrix)) for matrix in columns.matrices]
            addresses = list(map(partial(networks.one_hot, tape), addresses, every))
        return [_Source(address, *side, with_lines) for address, side in zip(addresses, sides, strict=True)]
    if with_lines:
        return _lines(tape, columns, decode.to_lines(tape, addresses[0], pairs))
    if plan.decode == "direct" and columns.is_product:
        # Each side is only put in index order; the circuit combines them. Past the last pair the left side
        # loads zeros, so the right side may load anything.
        left, right = pairs.at(np.arange(pairs.count))
        first, second = columns.matrices
        return [_Source(addresses[0], first[left], 0), _Source(addresses[0], second[right], 1, exact=False)]
    scratch = plan.scratch + int(columns.weights.sum()).bit_length()  # the count's qubits are still free
    rows = decode.to_binary(tape, addresses[0], pairs, scratch)
    return [_Source(address, *side, exact=False) for address, side in zip(rows, sides, strict=True)]


def _lines(tape: Tape, columns: _Columns, by_row: list[Array]) -> list[_Source]:
    left, right = by_row
    on_left, on_right = left != NONE, right != NONE
    first, second = columns.matrices
    if columns.is_product:
        return [
            _Source(left[on_left], first[on_left], 0, True),
            _Source(right[on_right], second[on_right], 1, True),
        ]
    # One line says "this row is either of the two", so the columns that both sides share are loaded once.
    both = on_left & on_right
    tape.cx(left[both], right[both])
    np.bitwise_xor(first, second, out=first, where=both[:, None])
    lines = np.concatenate([left[on_left], right[on_right]])
    return [_Source(lines, np.concatenate([first[on_left], second[on_right]]), 0, True)]


def _load_all(tape: Tape, sources: list[_Source], columns: _Columns, stage: Stage) -> Array:
    with stage("load"):
        buffers = [tape.allocate(len(columns.weights)) for _ in range(1 + columns.is_product)]
        tape.x(buffers[0][columns.negated == 1])
        for source in sources:
            if source.is_lines:
                edges = networks.edges_of(tape, source.matrix)
                networks.linear_map(tape, source.selector, edges, buffers[source.buffer], tape.plan.span)
            else:
                lower_load(tape, source.selector, source.matrix, buffers[source.buffer])
    if not columns.is_product:
        return buffers[0]
    with stage("and"):
        bits = tape.allocate(len(columns.weights))
        tape.ccx(buffers[0], buffers[1], bits)
    return bits


def _load_rounds(tape: Tape, rounds: Rounds, source: _Source, chosen: Array, buffer: Array) -> None:
    by_column = np.vstack([source.matrix.T, np.zeros((1, len(source.matrix)), np.uint8)])
    changes = differences(by_column[chosen])  # round, slot, row
    if not source.is_lines:
        iterate(tape, rounds, source.selector, changes.transpose(0, 2, 1), buffer, tape.scratch, source.exact)
        return
    tape.expect(int(np.count_nonzero(changes)))
    when, slots, rows = np.nonzero(changes)
    # The copies of a line last through all rounds, so `span` of their uses fall in each round.
    span = min(UNLIMITED, tape.plan.span * len(chosen))
    rounds.add(when, [networks.fan_out(tape, source.selector, rows, span)], buffer[slots])


def _products_in_blocks(tape: Tape, count: int, feed: Feed) -> Array:
    """All the ANDs, with the two rows passing through buffers of one block that are free again afterwards."""
    chosen = in_blocks(np.arange(count), tape.plan.block)
    chosen = np.vstack([chosen, np.full_like(chosen[:1], NONE)])  # a last, empty round clears the buffers
    bits, buffers = tape.allocate(count), [tape.allocate(chosen.shape[1]) for _ in range(2)]
    rounds = Rounds(tape)
    feed(rounds, chosen, buffers)
    when, slots = np.nonzero(chosen != NONE)
    rounds.add(when, [buffers[0][slots], buffers[1][slots]], bits)
    rounds.write()
    tape.release(np.concatenate(buffers))
    return bits
