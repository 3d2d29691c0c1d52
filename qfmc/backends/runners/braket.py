"""Run on Braket's local simulator or on the user's Braket device."""

from typing import Any

import numpy as np

from qfmc.backends.counts import read_counts
from qfmc.backends.runners.engine import Engine, Task
from qfmc.backends.targets import emit, source
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["engine"]


def engine(own: Any) -> Engine:
    """An engine on the Braket device `own`, or on a seeded local simulator if that is None."""
    devices = require("braket.devices", "braket")

    def prepare(circuit: Circuit) -> Task:
        if own is not None:
            built = emit(circuit, "braket")
            return lambda shots, _: read_counts(own.run(built, shots=shots), circuit)
        program = require("braket.ir.openqasm", "braket").Program(source="".join(source(circuit, "braket")))
        return lambda shots, seed: read_counts(_simulator(seed).run(program, shots=shots), circuit)

    if own is None:
        return Engine("braket", prepare)
    if not isinstance(own, devices.LocalSimulator):
        raise InputError(f"{type(own).__name__} cannot run circuits; pass a Braket device")
    return Engine(f"braket ({own.name})", prepare, own.properties.paradigm.qubitCount)


def _simulator(seed: int) -> Any:
    """Braket's state-vector simulator takes no seed, so its generator is replaced in each simulation."""
    simulator = require("braket.default_simulator", "braket").StateVectorSimulator()
    initialize = simulator.initialize_simulation

    def seeded(**options: Any) -> Any:
        simulation = initialize(**options)
        simulation._rng_generator = np.random.default_rng(seed)
        return simulation

    simulator.initialize_simulation = seeded
    return require("braket.devices", "braket").LocalSimulator(simulator)
