"""Shots from an engine, within its limits and the cap on tasks."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from warnings import warn

import numpy as np

from qfmc.arrays import Numbers
from qfmc.backends.devices.routing import SEEDS
from qfmc.backends.runners.engine import Engine
from qfmc.backends.runners.packing import Submission, pack
from qfmc.backends.runners.repeats import pool_size, repeats_draws
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.ir.circuit import Circuit
from qfmc.ir.forms import Code, as_circuit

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
        self.local = engine.local
        """Whether it is known to run on this machine, where tasks cost nothing."""
        self.device = engine.device
        """The QPU that it is or imitates, if any."""
        self.max_tasks = DEFAULT_MAX_TASKS if max_tasks is None and not engine.local else max_tasks
        self.tasks = 0
        """The tasks submitted so far."""

    def run(self, circuit: Code, shots: int) -> Numbers:
        """int64[shots] outcomes in random order; bit i is what qubit `circuit.measured[i]` read.

        If a task comes back short, so do the outcomes, with a warning. A program is compiled first: for the
        runner's device if it has one, and else to the fewest qubits.
        """
        return self.run_all([circuit], [shots])[0][:shots]

    def run_all(self, circuits: Sequence[Code], shots: Sequence[int]) -> list[Numbers]:
        """`run` for each circuit, in program sets where the device takes them.

        All are checked before the first is submitted. Each gets every shot that was paid for, which is more
        than `shots` where the device takes no fewer.
        """
        if len(circuits) != len(shots):
            raise InputError(
                f"{len(circuits)} circuits have {len(shots)} numbers of shots; give one for each"
            )
        if min(shots, default=0) < 0:
            raise InputError(f"cannot run {min(shots)} shots; give 0 or more")
        gates = [self._admitted(circuit) for circuit in circuits]
        needed = [count if circuit.measured else 0 for circuit, count in zip(gates, shots, strict=True)]
        pooled = any(needed) and self._repeats
        asked = [pool_size(count, self._engine.shots[1]) for count in needed] if pooled else needed
        drawn = self._draw(gates, asked)
        if missing := sum(max(0, count - len(got)) for count, got in zip(needed, drawn, strict=True)):
            warn(
                f"{self.name} returned {sum(needed) - missing:,} of {sum(needed):,} shots; those are kept",
                QfmcWarning,
                stacklevel=3,
            )
        return [
            (got[:count] if pooled else got) if circuit.measured else np.zeros(count, np.int64)
            for circuit, count, got in zip(gates, shots, drawn, strict=True)
        ]

    def check(self, circuit: Code) -> None:
        """Raise what `run` would raise for `circuit` before submitting it. It submits nothing."""
        self._prepare(self._admitted(circuit))

    def plan(self, shots: Sequence[int]) -> list[Submission]:
        """The tasks that `run_all` takes for small circuits with these shots."""
        return pack(shots, self._engine.shots, self.device, [0] * len(shots))

    @cached_property
    def _repeats(self) -> bool:
        """The trial is free on this machine. Elsewhere it could be billed, and those engines count as noisy."""
        return self.local and not self._engine.takes_seed and repeats_draws(self._engine)

    def _admitted(self, code: Code) -> Circuit:
        """The gates of `code`, once they are known to fit the engine."""
        # A state vector doubles with each qubit, so a simulator gets the narrowest circuit of a program.
        circuit = as_circuit(code, device=self.device, objective="qubits" if self.device is None else None)
        if circuit.width > self.max_qubits:
            raise LimitError(
                f"the circuit has {circuit.width:,} qubits and {self.name} holds {self.max_qubits}; "
                f"narrow it with --max-qubits {self.max_qubits}, or use --engine gates, which runs any width"
            )
        return circuit

    def _draw(self, circuits: Sequence[Circuit], shots: Sequence[int]) -> list[Numbers]:
        sets = self._engine.program_sets
        prepared = {at: self._prepare(circuits[at]) for at, count in enumerate(shots) if count}
        sizes = [sets.size(circuit) if sets and at in prepared else 0 for at, circuit in enumerate(circuits)]
        tasks = pack(shots, self._engine.shots, self.device, sizes)
        if self.max_tasks is not None and self.tasks + len(tasks) > self.max_tasks:
            raise LimitError(
                f"{len(tasks)} more after {self.tasks} would pass the cap of {self.max_tasks} tasks on "
                f"{self.name}; raise max_tasks if you accept the cost"
            )
        tallies: list[Counter[int]] = [Counter() for _ in circuits]
        for positions, size in tasks:
            self.tasks += 1  # first, because a task that fails may still be billed
            seed = int(self._random.integers(SEEDS))
            if sets is None or len(positions) == 1:
                results = [prepared[positions[0]](size, seed)]
            else:
                results = sets.run([circuits[at] for at in positions], size, seed)
            for at, counts in zip(positions, results, strict=True):
                tallies[at].update(counts)
        if tasks and not any(tallies):
            raise LimitError(f"{self.name} returned no shots; see its last task for the reason")
        return [
            self._random.permutation(np.repeat(np.array(list(tally), np.int64), list(tally.values())))
            if tally
            else np.zeros(0, np.int64)
            for tally in tallies
        ]

    def __repr__(self) -> str:
        return f"<Runner: {self.name}, {self.tasks} tasks so far>"
