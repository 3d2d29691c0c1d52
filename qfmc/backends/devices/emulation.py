"""Braket's local emulator for a device of qfmc's, which needs no account and no capability document."""

from typing import Any

from qfmc.backends.devices import pulses
from qfmc.backends.devices.device import Device
from qfmc.backends.devices.load import load_device
from qfmc.errors import InputError
from qfmc.extras import require

__all__ = ["emulator"]

_UNUSED_TIME = {"value": 1, "unit": "S"}
"""The schema asks for each qubit's T1 and T2, which the emulator's noise model does not read."""
_BRAKET_ENTANGLERS = ("cz", "zz", "iswap")
"""The two-qubit gates of verbatim output, under Braket's names."""


def emulator(device: Any) -> Any:
    """A Braket `LocalEmulator` with the usable qubits, native gates and error figures of `device`.

    `device` is anything that `load_device` takes. The emulator validates a verbatim circuit as the device
    would, and runs it with noise on a density matrix, which is slow beyond about 10 qubits.
    """
    found = load_device(device)
    if found.sdk != "braket" or not pulses.speaks(found.native_gates):
        raise InputError(
            f"Braket's emulator cannot stand in for {found.name}; simulate it with --engine qiskit --noise"
        )
    schema = require("braket.device_schema.standardized_gate_model_qpu_device_properties_v1", "braket")
    neighbours: dict[str, list[str]] = {str(qubit): [] for qubit in found.usable}
    for a, b in found.usable_couplers:
        neighbours[str(a)].append(str(b))
    known = require("braket.circuits.translations", "braket").BRAKET_GATES  # a device lists `barrier` too
    entanglers = [name for name in found.native_gates if name in _BRAKET_ENTANGLERS]
    properties = require("braket.emulation.device_emulator_properties", "braket").DeviceEmulatorProperties(
        qubitCount=found.qubits,
        nativeGateSet=[name for name in found.native_gates if name in known],
        connectivityGraph={}
        if found.fully_connected and found.usable == tuple(range(found.qubits))
        else neighbours,
        oneQubitProperties={
            str(qubit): schema.OneQubitProperties(
                T1=_UNUSED_TIME, T2=_UNUSED_TIME, oneQubitFidelity=_of_qubit(found, qubit)
            )
            for qubit in found.usable
        },
        twoQubitProperties={
            f"{a}-{b}": schema.TwoQubitProperties(
                twoQubitGateFidelity=[
                    _fidelity("INTERLEAVED_RANDOMIZED_BENCHMARKING", error) | {"gateName": name}
                    for name in entanglers
                ]
            )
            for (a, b), error in found.usable_couplers.items()
            if a < b
        },
        supportedResultTypes=[
            require("braket.device_schema.result_type", "braket").ResultType(name="Probability")
        ],
        supportedActions=_actions(found),
    )
    return require("braket.emulation.local_emulator", "braket").LocalEmulator.from_device_properties(
        properties
    )


def _actions(device: Device) -> dict[str, dict[str, int]]:
    actions: dict[str, dict[str, int]] = {"braket.ir.openqasm.program": {}}
    if device.program_sets is not None:
        circuits, shots = device.program_sets
        actions["braket.ir.openqasm.program_set"] = {
            "maximumExecutables": circuits,
            "maximumTotalShots": shots,
        }
    return actions


def _of_qubit(device: Device, qubit: int) -> list[dict[str, Any]]:
    return [
        _fidelity("RANDOMIZED_BENCHMARKING", device.gate_errors[qubit]),
        _fidelity("READOUT", device.readout_errors.get(qubit)),
    ]


def _fidelity(kind: str, error: float | None) -> dict[str, Any]:
    return {"fidelityType": {"name": kind}, "fidelity": 1 - (error or 0)}
