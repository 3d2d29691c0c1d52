"""Run on PennyLane's Lightning simulator or on the user's PennyLane device."""

import sys
from typing import Any

from qfmc.backends.counts import read_counts
from qfmc.backends.pennylane import sample
from qfmc.backends.runners.engine import SIMULATOR_QUBITS, Engine, Task
from qfmc.backends.targets import emit
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["engine"]

_EXACT_SIMULATORS = ("default.qubit", "default.mixed", "lightning.", "reference.qubit")


def engine(device: Any) -> Engine:
    """An engine on `device`, or on a seeded `lightning.qubit` if that is None."""
    qml = require("pennylane", "pennylane")
    wires = getattr(device, "wires", None)

    def prepare(circuit: Circuit) -> Task:
        function = emit(circuit, "pennylane")
        if wires is not None:
            function = function.on(wires[: circuit.width])

        def task(shots: int, seed: int) -> dict[int, int]:
            chosen = (
                qml.device("lightning.qubit", wires=circuit.width, seed=seed) if device is None else device
            )
            return read_counts(sample(function, shots, chosen), circuit)

        return task

    if device is None:
        # Lightning is a package of its own, which can break alone.
        require("pennylane_lightning.lightning_qubit", "pennylane")
        return Engine("pennylane", prepare)
    if not isinstance(device, qml.devices.Device):
        raise InputError(f"{type(device).__name__} cannot run circuits; pass a device from qml.device")
    local = device.name.startswith(_EXACT_SIMULATORS)
    noisy = not local or bool(getattr(device, "readout_err", None))
    holds = len(wires) if wires is not None else SIMULATOR_QUBITS if local else sys.maxsize
    return Engine(f"pennylane ({device.name})", prepare, holds, noisy, local)
