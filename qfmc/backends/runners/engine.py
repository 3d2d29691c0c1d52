"""What a runner needs to know about a simulator or a device."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qfmc.backends.devices import Device
from qfmc.ir.circuit import Circuit

__all__ = ["SIMULATOR_QUBITS", "Engine", "ProgramSets", "Task"]

SIMULATOR_QUBITS = 26
"""A state vector of 1 GB. Fixed, not read from the machine, so that a seed means the same everywhere."""

Task = Callable[[int, int], dict[int, int]]
"""Runs one prepared circuit: from shots and a seed to {measured value: shots}."""


@dataclass(frozen=True)
class ProgramSets:
    """How an engine runs several circuits in one task."""

    size: Callable[[Circuit], int]
    """The bytes that a circuit adds to the task."""
    run: Callable[[Sequence[Circuit], int, int], list[dict[int, int]]]
    """From circuits, the shots of each and a seed to the counts of each, which are empty if it failed."""


@dataclass(frozen=True)
class Engine:
    """One SDK's way to run circuits on one simulator or device."""

    name: str
    prepare: Callable[[Circuit], Task]
    """Translates and checks a circuit. It submits nothing."""
    max_qubits: int = SIMULATOR_QUBITS
    noisy: bool = False
    local: bool = True
    """Whether it is known to run on this machine, where tasks cost nothing."""
    shots: tuple[int, int] = (1, sys.maxsize)
    """The fewest and the most shots of one task."""
    device: Device | None = None
    """The QPU that it is or imitates, if it says so."""
    submit: Callable[[Any, int, int], Any] | None = None
    """Runs a circuit object as it stands, given shots and a seed. Set if it can take a placed circuit."""
    submit_set: Callable[[list[Any], int], list[Any]] | None = None
    """The same for several objects and the shots of each. It gives None for a circuit that failed."""
    program_sets: ProgramSets | None = None
    """Set once it has a `device` that takes them."""
    takes_seed: bool = True
    """Whether its draws are known to follow the seed of each task. The user's own object may ignore that."""
