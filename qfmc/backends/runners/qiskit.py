"""Run on Aer or on the user's Qiskit sampler or backend."""

from typing import Any

from qfmc.backends.counts import read_counts
from qfmc.backends.noise import Noise
from qfmc.backends.runners.engine import Engine, Task
from qfmc.backends.targets import emit
from qfmc.extras import require
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op

__all__ = ["aer", "engine"]


def aer(noise: Noise | None) -> Engine:
    """An engine on a seeded Aer simulator."""
    simulator = require("qiskit_aer", "qiskit").AerSimulator(noise_model=noise and noise.model())

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "qiskit")
        if noise is not None and circuit.uses(Op.CCX, Op.UNAND):
            built = require("qiskit", "qiskit").transpile(
                built, basis_gates=["cx", "u", "if_else"], optimization_level=0
            )
        return lambda shots, seed: read_counts(
            simulator.run(built, shots=shots, seed_simulator=seed), circuit
        )

    return Engine("qiskit", prepare, noisy=noise is not None and bool(noise.two_qubit or noise.readout))


def engine(own: Any) -> Engine:
    """An engine on the user's sampler."""

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "qiskit")
        return lambda shots, _: read_counts(own.run([built], shots=shots), circuit)

    return Engine(f"qiskit ({type(own).__name__})", prepare)
