"""Steps: the few kinds of operation that every reader takes a gate apart into, with its phase kept exactly.

A gate is a sequence of steps on its own qubits, numbered from 0. Inverting it, controlling it or putting it on other
qubits does the same to each step. In a matrix, qubit 0 is the most significant.
"""

from cmath import exp
from collections.abc import Iterable, Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.ir.rotations import Rotation

NOT = Rotation(pi, 0.0, pi)
"""X, as a rotation."""
_NOTHING = Rotation(0.0)


class Step(NamedTuple):
    """Where all `ones` are 1 and all `zeros` are 0: turn the phase, and rotate one target or swap two."""

    targets: tuple[int, ...] = ()
    rotation: Rotation = _NOTHING
    phase: float = 0.0
    ones: tuple[int, ...] = ()
    zeros: tuple[int, ...] = ()

    def on(self, qubits: Sequence[int], ones: Iterable[int] = (), zeros: Iterable[int] = ()) -> "Step":
        """The same step with qubit i moved to `qubits[i]`, under further controls."""
        moved = qubits.__getitem__
        return Step(
            tuple(map(moved, self.targets)),
            self.rotation,
            self.phase,
            (*ones, *map(moved, self.ones)),
            (*zeros, *map(moved, self.zeros)),
        )

    def matrix(self) -> Amplitudes:
        """What it does to its targets, where its controls hold."""
        if len(self.targets) == 1:
            return exp(1j * self.phase) * self.rotation.matrix()
        return exp(1j * self.phase) * (SWAP if self.targets else np.ones((1, 1), np.complex128))


Steps = tuple[Step, ...]
"""A gate."""
SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]
"""The matrix of a step with two targets."""


def inverse(steps: Steps) -> Steps:
    """The steps that undo `steps`."""
    return tuple(
        step if step.rotation == NOT and not step.phase else _inverse(step) for step in reversed(steps)
    )


def _inverse(step: Step) -> Step:
    return step._replace(rotation=step.rotation.inverse(), phase=-step.phase)


def controlled(steps: Steps, width: int, states: Sequence[int]) -> Steps:
    """A gate on `width` qubits, behind further qubits that come first and must be in `states` for it to act."""
    ones, zeros = ([qubit for qubit, state in enumerate(states) if state == wanted] for wanted in (1, 0))
    own = range(len(states), len(states) + width)
    return tuple(step.on(own, ones, zeros) for step in steps)


def matrix_of(steps: Steps, width: int) -> Amplitudes:
    """The matrix of a gate on `width` qubits."""
    return applied(steps, width, np.eye(1 << width, dtype=np.complex128))


def applied(steps: Steps, width: int, states: Amplitudes) -> Amplitudes:
    """What a gate on `width` qubits makes of `states`, which has a column for each."""
    columns = states.reshape((2,) * width + (-1,)).copy()
    for step in steps:
        # A view with the controls' axes first and then the targets', and in it the part where the controls hold.
        front = (*step.ones, *step.zeros, *step.targets)
        part = np.moveaxis(columns, front, range(len(front)))[(1,) * len(step.ones) + (0,) * len(step.zeros)]
        part[...] = (step.matrix() @ part.reshape(1 << len(step.targets), -1)).reshape(part.shape)
    return columns.reshape(1 << width, -1)
