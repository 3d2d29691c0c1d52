"""Run on Braket's local simulator or on the user's Braket device."""

from typing import Any

import numpy as np

from qfmc.backends.braket_results import has_failed
from qfmc.backends.counts import read_counts, result_of
from qfmc.backends.devices import load_device
from qfmc.backends.runners.engine import SIMULATOR_QUBITS, Engine, Task
from qfmc.backends.targets import emit, source
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["engine"]

_DENSITY_MATRIX_QUBITS = SIMULATOR_QUBITS // 2
"""An emulator holds a density matrix, which is as large as the state of twice its qubits."""


def engine(own: Any) -> Engine:
    """An engine on the Braket device `own`, or on a seeded local simulator if that is None."""
    devices = require("braket.devices", "braket")
    if own is None:
        return Engine("braket", _prepare_text)
    if not isinstance(own, devices.Device):
        raise InputError(f"{type(own).__name__} cannot run circuits; pass a Braket device")

    def submit(built: Any, shots: int, _: int) -> Any:
        return own.run(built, shots=shots)

    def submit_set(built: list[Any], shots: int) -> list[Any]:
        programs = require("braket.program_sets", "braket").ProgramSet(built, shots)
        entries = [program[0] for program in result_of(own.run(programs, shots=programs.total_shots))]
        return [None if has_failed(entry) else entry for entry in entries]

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "braket")
        return lambda shots, seed: read_counts(submit(built, shots, seed), circuit)

    name = f"braket ({own.name})"
    emulated = isinstance(own, require("braket.emulation.local_emulator", "braket").LocalEmulator)
    local = emulated or isinstance(own, devices.LocalSimulator)
    paradigm = _paradigm(own)
    if emulated and paradigm is None:
        return Engine(
            name, _needs_device, _DENSITY_MATRIX_QUBITS, True, local, submit=submit, submit_set=submit_set
        )
    if hasattr(paradigm, "nativeGateSet"):
        holds = _DENSITY_MATRIX_QUBITS if emulated else paradigm.qubitCount
        return Engine(
            name, prepare, holds, True, local, device=load_device(own), submit=submit, submit_set=submit_set
        )
    if paradigm is None:
        raise InputError(f"{name} states no capabilities; pass a gate-based Braket device")
    least, most = own.properties.service.shotsRange
    noisy = getattr(own, "_noise_model", None) is not None
    return Engine(name, prepare, paradigm.qubitCount, noisy, local, (max(least, 1), most))


def _paradigm(own: Any) -> Any:
    """An emulator that was made from JSON has no properties."""
    try:
        return own.properties.paradigm
    except (AttributeError, NotImplementedError):
        return None


def _needs_device(_: Circuit) -> Task:
    raise InputError("this emulator does not say what it emulates; pass its capability document as device=")


def _prepare_text(circuit: Circuit) -> Task:
    """The simulator reads OpenQASM in any case, so building a `Circuit` first would only cost time."""
    program = require("braket.ir.openqasm", "braket").Program(source="".join(source(circuit, "braket")))
    return lambda shots, seed: read_counts(_simulator(seed).run(program, shots=shots), circuit)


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
