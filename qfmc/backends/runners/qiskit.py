"""Run on Aer or on the user's Qiskit sampler or backend."""

import sys
from typing import Any

from qfmc.backends.counts import read_counts
from qfmc.backends.devices import load_device
from qfmc.backends.noise import Noise
from qfmc.backends.runners.engine import SIMULATOR_QUBITS, Engine, Task
from qfmc.backends.targets import emit
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op

__all__ = ["aer", "engine"]

_LOCAL_PACKAGES = ("qiskit.", "qiskit_aer.", "qiskit_ibm_runtime.fake_provider.")


def aer(noise: Noise | None) -> Engine:
    """An engine on a seeded Aer simulator."""
    simulator = require("qiskit_aer", "qiskit").AerSimulator(noise_model=noise and noise.model())
    transpile = require("qiskit", "qiskit").transpile

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "qiskit")
        if noise is not None and circuit.uses(Op.CCX, Op.UNAND, Op.MEND):
            built = transpile(built, basis_gates=["cx", "u", "if_else"], optimization_level=0)
        return lambda shots, seed: read_counts(
            simulator.run(built, shots=shots, seed_simulator=seed), circuit
        )

    return Engine("qiskit", prepare, noisy=noise is not None and bool(noise.two_qubit or noise.readout))


def engine(own: Any) -> Engine:
    """An engine on the user's sampler or backend."""
    is_sampler = isinstance(own, require("qiskit.primitives", "qiskit").BaseSamplerV2)
    if not is_sampler and not isinstance(own, require("qiskit.providers", "qiskit").BackendV2):
        raise InputError(f"{type(own).__name__} cannot run circuits; pass a SamplerV2 or a backend")
    backend = _backend_of(own) if is_sampler else own
    package = type(own if backend is None else backend).__module__
    local = package.startswith(_LOCAL_PACKAGES)
    if package.startswith("qiskit_ibm_runtime") and not (local or is_sampler):
        raise InputError("an IBM QPU runs circuits only through a sampler; pass SamplerV2(backend)")
    target = None if backend is None else backend.target
    is_qpu = target is not None and not (local and target.build_coupling_map() is None)

    def submit(built: Any, shots: int, seed: int) -> Any:
        if is_sampler:
            return own.run([built], shots=shots)
        return own.run(built, shots=shots, **({"seed_simulator": seed} if local else {}))

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "qiskit")
        if target is not None:  # a simulator's noise model may know only some gates
            built = require("qiskit", "qiskit").transpile(built, target=target, optimization_level=0)
        return lambda shots, seed: read_counts(submit(built, shots, seed), circuit)

    options = getattr(own, "options", None)
    noise_models = (
        getattr(getattr(backend, "options", None), "noise_model", None),
        (getattr(options, "run_options", None) or {}).get("noise_model"),
    )
    return Engine(
        f"qiskit ({type(own).__name__ if backend is None else backend.name})",
        prepare,
        max_qubits=min(
            SIMULATOR_QUBITS if local else sys.maxsize, getattr(target, "num_qubits", 0) or sys.maxsize
        ),
        noisy=is_qpu or not local or any(model is not None for model in noise_models),
        local=local,
        device=load_device(backend) if is_qpu else None,
        submit=submit if is_qpu or not local else None,
    )


def _backend_of(sampler: Any) -> Any:
    """IBM's sampler has a method for it, Qiskit's a property, and Aer's only a private field."""
    backend = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
    return backend() if callable(backend) else backend
