"""What a runner needs to know about a simulator or a device."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qfmc.backends.devices import Device
from qfmc.ir.circuit import Circuit

__all__ = ["SIMULATOR_QUBITS", "Engine", "Task"]

SIMULATOR_QUBITS = 26
"""A state vector of 1 GB. Fixed, not read from the machine, so that a seed means the same everywhere."""

Task = Callable[[int, int], dict[int, int]]
"""Runs one prepared circuit: from shots and a seed to {measured value: shots}."""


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
