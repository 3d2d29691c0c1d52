"""What can run a search on this machine: qfmc's own simulator, an SDK's, or one with a device's noise."""

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qfmc import backends
from qfmc.backends.devices import Device
from qfmc.backends.devices.noisy import noisy_counts, noisy_work
from qfmc.backends.devices.routing import SEEDS
from qfmc.backends.runners.engine import SIMULATOR_QUBITS
from qfmc.data import Database
from qfmc.errors import BudgetError, InputError, LimitError
from qfmc.qfm.arguments import one_of
from qfmc.qfm.circuits import programs
from qfmc.qfm.compilation.capacity import Capacity, for_state_vector, state_vector_work
from qfmc.qfm.compilation.driver import compile_database
from qfmc.qfm.compilation.options import FIT_ADVICE, CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.sim import distribution, marks
from qfmc.sim.sampling import Amplifier

OWN = "gates"
"""The value of `--engine` for qfmc's own simulator, as in mining."""
_STATE_BITS = 1 << 31
"""Qubits times indices up to which qfmc's simulator holds all of a search at once: 256 MB."""
_GATE_BITS = 1 << 38
"""Gates times indices up to which it runs every round: a few seconds."""
_MOST_WORK = 1 << 36
"""A state vector takes some minutes to update so many amplitudes, so a longer run is refused and not begun."""
_ANY_WIDTH = "or leave out --{}, as qfmc's own simulator runs any width"
"""The other way out of a refusal, for the name of an option."""


@dataclass(frozen=True)
class Shots:
    """What a simulator measured."""

    counts: dict[int, int]
    """Shots by index."""
    ran_on: str
    """What ran the circuit and how, to follow "ran on"."""


class Simulator(Protocol):
    """One way to run a search."""

    def compile(self, database: Database, options: CompileOptions) -> Compiled:
        """The search of `database`, within what it holds."""

    def run(self, search: Compiled, shots: int, random: np.random.Generator) -> Shots:
        """Run `search`, or refuse at once if it is too large."""


def simulator_for(engine: str | None, options: CompileOptions) -> Simulator:
    """The simulator that `--engine` and `--device` ask for. It is always local, so `engine` must be a name."""
    if not isinstance(engine, str | None):
        raise InputError(
            f"run only simulates, so its engine is a name, not a {type(engine).__name__}; to use your own sampler or "
            "device, give it what qfmc.compile emits, or pass it to qfmc.mine"
        )
    name = one_of("--engine", OWN if engine is None else engine, (OWN, *backends.ENGINES))
    if options.chip is None:
        return Own(options) if name == OWN else OfSdk(name)
    if name != OWN:
        raise InputError(f"a device's noise is simulated by qfmc, not by {name}; leave out --engine")
    return Noisy(options.chip)


@dataclass(frozen=True)
class Own:
    """qfmc's simulator, which runs the gates on every index at once, as bit vectors, at any width."""

    options: CompileOptions

    def compile(self, database: Database, options: CompileOptions) -> Compiled:
        """Only the user's budget limits it."""
        capacity = Capacity("qfmc's own simulator") if options.budget is None else None
        return compile_database(database, options, capacity)

    def run(self, search: Compiled, shots: int, random: np.random.Generator) -> Shots:
        """Run the whole circuit and sample its final state.

        Where that is too large, the oracle is compiled alone and run on a tile of indices at a time. What it marks
        settles the outcome of any number of rounds, in closed form.
        """
        level, cost = search.level, search.cost
        assert level is not None
        states = 1 << level.index_width
        if cost.qubits * states <= _STATE_BITS and cost.gates * states <= _GATE_BITS:
            chances = distribution(search.circuit)
            weights = np.array(list(chances.values()))
            drawn = random.multinomial(shots, weights / weights.sum()).tolist()
            counts = {index: count for index, count in zip(chances, drawn, strict=True) if count}
            return Shots(counts, "qfmc's own simulator, gate by gate and without noise")
        marking = programs.frequent(level, search.details.get("excluded", ()))
        oracle = self.options.lower(programs.oracle(marking, level.index_width))
        indices = Amplifier(marks(oracle), random).search(np.full(shots, search.details["iterations"]))
        how = "the oracle gate by gate on every index, and the rounds in closed form"
        return Shots(dict(Counter(indices.tolist())), f"qfmc's own simulator, without noise: {how}")


@dataclass(frozen=True)
class OfSdk:
    """The local state-vector simulator of the SDK of this name."""

    name: str

    def compile(self, database: Database, options: CompileOptions) -> Compiled:
        """Within the qubits that it holds."""
        backends.runner(self.name, seed=0)  # so that a missing SDK is reported before the wait
        capacity = Capacity(f"{self.name}'s simulator", is_simulated=True)
        try:
            return compile_database(database, for_state_vector(options), capacity)
        except BudgetError as error:
            if error.least <= SIMULATOR_QUBITS:
                raise
            raise BudgetError(
                f"{capacity.name} holds {SIMULATOR_QUBITS} qubits and the narrowest circuit needs {error.least}; "
                f"{FIT_ADVICE}, {_ANY_WIDTH.format('engine')}",
                error.least,
            ) from None

    def run(self, search: Compiled, shots: int, random: np.random.Generator) -> Shots:
        """Emit the circuit for the SDK, and run it there."""
        cost = search.cost
        if state_vector_work(cost) > _MOST_WORK:
            raise LimitError(
                f"{self.name}'s simulator would take too long over {cost.gates:,} gates on {cost.qubits} qubits; "
                f"{FIT_ADVICE}, {_ANY_WIDTH.format('engine')}"
            )
        values = backends.runner(self.name, seed=int(random.integers(SEEDS))).run(search.circuit, shots)
        return Shots(dict(Counter(values.tolist())), f"{self.name}'s local simulator, without noise")


@dataclass(frozen=True)
class Noisy:
    """A state vector that runs the native gates of `device` with its errors."""

    device: Device

    def compile(self, database: Database, options: CompileOptions) -> Compiled:
        """As `qfmc compile` does for the device, so that this is the circuit that would be submitted."""
        return compile_database(database, options, Capacity(self.device.name, is_simulated=True))

    def run(self, search: Compiled, shots: int, random: np.random.Generator) -> Shots:
        """Simulate a task that the device would accept."""
        placed, name = search.placed, self.device.name
        assert placed is not None
        check = search.accepted(shots)
        if check.qubits > SIMULATOR_QUBITS or noisy_work(placed, shots) > _MOST_WORK:
            raise LimitError(
                f"simulating the noise of {name} would take too long, for {shots:,} shots of "
                f"{check.two_qubit_gates:,} two-qubit gates on {check.qubits} qubits; use fewer --shots, or "
                f"{FIT_ADVICE}, {_ANY_WIDTH.format('device')}"
            )
        noise = f"with the gate and readout errors of {name} (the real device does worse)"
        if check.error_free_chance is None:
            noise = f"in the gates of {name}, which gives no error rates for them"
        return Shots(noisy_counts(placed, shots, random), f"a simulator, {noise}")
