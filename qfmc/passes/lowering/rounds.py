"""Gates for many rounds at once: each round takes its share of every piece, in the order of the pieces."""

from collections.abc import Sequence

import numpy as np

from qfmc.ir.gates import NONE, Array, Gates, Op
from qfmc.passes.lowering.tape import Row, Tape


class Rounds:
    """Collects gates out of order, so that a loop of thousands of rounds takes a few array operations."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._rows: list[Array] = []
        self._rounds: list[Array] = []
        self._origins: list[int] = []
        self._count = 0

    def add(self, rounds: Array, controls: Sequence[Array | int], targets: Array) -> None:
        """One X, CX or CCX for each entry of `rounds`."""
        rows = np.full((len(rounds), 4), NONE, np.int32)
        rows[:, 0], rows[:, 3] = Op(len(controls)), targets
        for position, control in enumerate(controls):
            rows[:, 1 + position] = control
        self._keep(rows, rounds)

    def repeat(self, rounds: Array, template: Sequence[Row] | Gates) -> None:
        """The whole of `template` in each of `rounds`."""
        if isinstance(template, Gates):
            rows = np.column_stack([template.ops, template.qubits]).astype(np.int32)
        else:
            rows = np.array(template, np.int32).reshape(-1, 4)
        self._tape.expect(self._count + len(rounds) * len(rows))
        self._keep(np.tile(rows, (len(rounds), 1)), np.repeat(rounds, len(rows)))

    def write(self) -> None:
        """Put the rounds on the tape, one after another."""
        if self._rows:
            order = np.argsort(np.concatenate(self._rounds), kind="stable")
            origins = np.repeat(np.array(self._origins, np.int32), list(map(len, self._rows)))
            gates = Gates.from_rows(np.concatenate(self._rows).take(order, axis=0))
            self._tape.add(Gates(gates.ops, gates.qubits, origins[order]))

    def _keep(self, rows: Array, rounds: Array) -> None:
        self._count += len(rows)
        self._tape.expect(self._count)
        self._rows.append(rows)
        self._rounds.append(rounds.astype(np.int32))
        self._origins.append(self._tape.origin)


def differences(states: Array) -> Array:
    """What to XOR in at each round so that a register holds `states[round]`, with no unloading between."""
    changes = states.copy()
    changes[1:] ^= states[:-1]
    return changes
