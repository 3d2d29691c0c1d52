"""Shots from an engine, within its limits and the cap on tasks."""

from functools import lru_cache

import numpy as np

from qfmc.arrays import Numbers
from qfmc.backends.devices.routing import SEEDS
from qfmc.backends.runners.engine import Engine
from qfmc.errors import InputError, LimitError
from qfmc.ir.circuit import Circuit

__all__ = ["DEFAULT_MAX_TASKS", "Runner"]

DEFAULT_MAX_TASKS = 20
"""The most tasks sent to anything but a local simulator, unless the caller sets another cap."""
_PREPARED_CIRCUITS = 8
"""How many translated circuits are kept, since a search runs the same few again and again."""


class Runner:
    """Runs circuits on one engine. Make one with `runner`."""

    def __init__(self, engine: Engine, seed: int | None, max_tasks: int | None) -> None:
        if max_tasks is not None and max_tasks < 0:
            raise InputError(f"max_tasks cannot be {max_tasks}; give 0 or more")
        self._engine, self._random = engine, np.random.default_rng(seed)
        self._prepare = lru_cache(maxsize=_PREPARED_CIRCUITS)(engine.prepare)
        self.name = engine.name
        self.max_qubits = engine.max_qubits
        self.noisy = engine.noisy
        """Whether outcomes can stray from the circuit's own distribution."""
        self.max_tasks = DEFAULT_MAX_TASKS if max_tasks is None and not engine.local else max_tasks
        self.tasks = 0
        """The tasks submitted so far."""

    def run(self, circuit: Circuit, shots: int) -> Numbers:
        """int64[shots] outcomes in random order; bit i is what qubit `circuit.measured[i]` read."""
        if shots < 0:
            raise InputError(f"cannot run {shots} shots; give 0 or more")
        if circuit.width > self.max_qubits:
            raise LimitError(
                f"the circuit has {circuit.width:,} qubits and {self.name} holds {self.max_qubits}; "
                f"narrow it with --max-qubits {self.max_qubits}, or use --engine gates, which runs any width"
            )
        if not shots or not circuit.measured:
            return np.zeros(shots, np.int64)
        least, most = self._engine.shots
        sizes = [max(least, min(most, shots - done)) for done in range(0, shots, most)]
        if self.max_tasks is not None and self.tasks + len(sizes) > self.max_tasks:
            raise LimitError(
                f"{len(sizes)} more after {self.tasks} would pass the cap of {self.max_tasks} tasks on "
                f"{self.name}; raise max_tasks if you accept the cost"
            )
        task, outcomes = self._prepare(circuit), []
        for size in sizes:
            self.tasks += 1  # first, because a task that fails may still be billed
            counts = task(size, int(self._random.integers(SEEDS)))
            outcomes.append(np.repeat(np.array(list(counts), np.int64), list(counts.values())))
        drawn = np.concatenate(outcomes)
        if len(drawn) < shots:
            raise LimitError(f"{self.name} returned {len(drawn):,} of {shots:,} shots; run it again")
        return self._random.permutation(drawn)[:shots]

    def __repr__(self) -> str:
        return f"<Runner: {self.name}, {self.tasks} tasks so far>"
