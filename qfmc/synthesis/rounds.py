"""Write the gates of many rounds at once.

A narrow lowering takes its columns a batch at a time, and each such *round* has the same steps, say a load and then an
add. A Python loop over thousands of rounds would be slow. So each step is given for all rounds in one call, with the
round of every gate, and one stable sort puts the gates in order: by round, and within a round by call.
"""

from collections.abc import Sequence

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Qubits
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.synthesis.tape import Row, Tape


class Rounds:
    """Collects gates step by step, and writes them on a tape round by round."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._rows: list[Numbers] = []
        self._rounds: list[Indices] = []
        self._origins: list[int] = []
        self._count = 0

    def add(self, rounds: Indices, controls: Sequence[Qubits | int], targets: Qubits) -> None:
        """A step of single gates: for each i, an X, CX or CCX on `targets[i]` in round `rounds[i]`.

        Each of the `controls` is one qubit for all the gates, or an array with one for each.
        """
        rows = np.full((len(rounds), 4), NONE, np.int32)
        rows[:, 0], rows[:, 3] = Op(len(controls)), targets
        for position, control in enumerate(controls):
            rows[:, 1 + position] = control
        self._keep(rows, rounds)

    def repeat(self, rounds: Indices, template: Sequence[Row] | Gates) -> None:
        """A step that is the same in each of `rounds`: all the gates of `template`."""
        if isinstance(template, Gates):
            rows = np.column_stack([template.ops, template.qubits]).astype(np.int32)
        else:
            rows = np.array(template, np.int32).reshape(-1, 4)
        self._tape.expect(self._count + len(rounds) * len(rows))
        self._keep(np.tile(rows, (len(rounds), 1)), np.repeat(rounds, len(rows)))

    def repeat_on(self, rounds: Indices, template: Gates, qubits: Qubits) -> None:
        """As `repeat`, but on other qubits in each round: those of the next row of `qubits`.

        `template` is written for row 0, and the rows are disjoint. Rows 0 and r are exchanged both ways, since the
        template may have borrowed a qubit of row r.
        """
        self.repeat(rounds, template)
        row_of, slot_of = np.full((2, self._tape.width + 1), NONE)
        row_of[qubits], slot_of[qubits] = np.indices(qubits.shape)
        owners, slots = row_of[template.qubits], slot_of[template.qubits]
        operands = self._rows[-1].reshape(len(rounds), len(template), 4)[:, :, 1:]
        operands[:, owners == 0] = qubits[:, slots[owners == 0]]
        borrowed = owners > 0
        operands[(owners[borrowed], *np.nonzero(borrowed))] = qubits[0, slots[borrowed]]

    def write(self, overlap: bool = False) -> None:
        """Put the rounds on the tape. With `overlap`, each gate takes the earliest layer that it can."""
        if self._rows:
            order = np.argsort(np.concatenate(self._rounds), kind="stable")
            origins = np.repeat(np.array(self._origins, np.int32), list(map(len, self._rows)))
            gates = Gates.from_rows(np.concatenate(self._rows).take(order, axis=0))
            self._tape.add(Gates(gates.ops, gates.qubits, origins[order]), commuting=overlap)

    def _keep(self, rows: Numbers, rounds: Indices) -> None:
        """Store one step's gates with their rounds, unless they would pass the limit on gates."""
        self._count += len(rows)
        self._tape.expect(self._count)
        self._rows.append(rows)
        self._rounds.append(rounds.astype(np.int32))
        self._origins.append(self._tape.origin)


def differences(states: BitMatrix) -> BitMatrix:
    """What to XOR in at each round so that a register holds `states[round]`, with no unloading between."""
    changes = states.copy()
    changes[1:] ^= states[:-1]
    return changes
