"""Load a tally's columns round by round into small buffers, each round as its difference from the last."""

from functools import partial

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Qubits
from qfmc.synthesis import networks, parts
from qfmc.synthesis.arithmetic.counter import Feed
from qfmc.synthesis.lookup.unary import iterate
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.rounds import Rounds, differences
from qfmc.synthesis.tally.stages import Source, Stages
from qfmc.synthesis.tape import Tape


def feed_from(tape: Tape, stages: Stages, addresses: tuple[Qubits, ...]) -> Feed:
    """Select the rows, and return what loads any columns of them in any rounds by the plan's `load`."""
    with tape.stage("decode"):
        sources = stages.select(tape, addresses, as_lines=tape.plan.load == "fan_out")

    def feed(rounds: Rounds, chosen: Indices, buffers: list[Qubits]) -> None:
        with tape.stage("load"):
            for source in sources:
                _load(tape, rounds, source, chosen, buffers[source.buffer])
            when, slots = np.nonzero(differences(np.append(stages.negated, 0)[chosen]))
            rounds.add(when, [], buffers[0][slots])

    return feed


def _load(tape: Tape, rounds: Rounds, source: Source, chosen: Indices, buffer: Qubits) -> None:
    by_column = np.vstack([source.matrix.T, np.zeros((1, len(source.matrix)), np.uint8)])
    changes = differences(by_column[chosen])  # round, slot, row
    if source.is_lines:
        tape.expect(int(np.count_nonzero(changes)))
        when, slots, rows = np.nonzero(changes)
        # The copies of a line last through all rounds, so `span` of their uses fall in each round.
        span = min(UNLIMITED, tape.plan.span * len(chosen))
        rounds.add(when, [networks.fan_out(tape, source.selector, rows, span)], buffer[slots])
    elif tape.plan.load == "unary":  # it can walk for all rounds at once
        iterate(tape, rounds, source.selector, changes.transpose(0, 2, 1), buffer, tape.scratch, source.exact)
    else:
        for turn in np.flatnonzero(changes.any(axis=(1, 2))):
            table = np.ascontiguousarray(changes[turn].T)
            rounds.repeat(
                np.array([turn]),
                tape.capture(partial(_load_cleanly, tape, source.selector, table, buffer))[0],
            )


def _load_cleanly(tape: Tape, address: Qubits, table: BitMatrix, buffer: Qubits) -> None:
    def loaded() -> Qubits:
        row = tape.allocate(len(buffer))
        parts.load(tape, address, table, row)
        return row

    with tape.mirrored(loaded, buffer) as row:
        tape.cx(row, buffer)
