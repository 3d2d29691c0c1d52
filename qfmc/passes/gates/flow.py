"""Carry what is known about each qubit through a circuit's mirrors and loops."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qfmc.arrays import Codes, Mask
from qfmc.ir import Circuit, Gates, Loop, Mirror
from qfmc.ir.circuit import Node

UNKNOWN = 2
"""A qubit's entry is 0 or 1 where its value is known, and this otherwise."""

Step = Callable[[Gates, Codes], Gates]
"""Rewrites a run, given what is known before it, and updates that to what is known after."""


def touched_by(gates: Gates, width: int) -> Mask:
    """A mask of the qubits that `gates` has a row on."""
    mask = np.zeros(width + 1, bool)
    mask[gates.qubits.reshape(-1)] = True
    return mask[:-1]


def with_known_values(circuit: Circuit, step: Step) -> Circuit:
    """Apply `step` to every stored run, starting from work qubits that are zero."""
    known = np.full(circuit.width, UNKNOWN, np.uint8)
    known[circuit.first_work_qubit :] = 0
    return replace(circuit, body=_through(circuit.body, known, step))


def _through(body: tuple[Node, ...], known: Codes, step: Step) -> tuple[Node, ...]:
    result: list[Node] = []
    for node in body:
        if isinstance(node, Gates):
            result.append(step(node, known))
        elif isinstance(node, Mirror):
            before = known.copy()
            compute = step(node.compute, known)
            undone = known != before
            result.append(Mirror(compute, _through(node.use, known, step)))
            undone |= touched_by(compute, len(known))
            known[undone] = before[undone]
        else:
            while True:  # only what holds before every repeat may be relied on
                after = known.copy()
                repeated = _through(node.body, after, step)
                lost = (after != known) & (known != UNKNOWN)
                if not lost.any():
                    break
                known[lost] = UNKNOWN
            result.append(Loop(repeated, node.times))
    return tuple(result)
