"""Fit a circuit to a device."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from qfmc.backends.devices import pulses
from qfmc.backends.devices.device import Device, Gate
from qfmc.backends.devices.load import load_device
from qfmc.backends.devices.placed import Placed
from qfmc.backends.devices.routing import SEEDS, Routed, route, translate
from qfmc.backends.targets import emit
from qfmc.errors import InputError, LimitError
from qfmc.ir.erasures import without_erasures
from qfmc.ir.forms import Code, as_circuit
from qfmc.ir.gates import Gates, Op

__all__ = ["MAX_PLACED_GATES", "loss", "place"]

MAX_PLACED_GATES = 100_000
"""Far more than any device can run with a signal left, and few enough to route in about a minute."""

_BRAKET_NAMES = {"cx": "cnot", "sdg": "si", "tdg": "ti"} | {
    name: name for name in ("cz", "h", "rx", "ry", "rz", "s", "t", "x", "y", "z")
}


def place(circuit: Code, device: Any, verbatim: bool = False, seed: int | None = 0) -> Placed:
    """`circuit` as `device` takes it; `device` is anything that `load_device` takes.

    Braket compiles a program again unless it is `verbatim`: native gates on physical qubits. A Qiskit backend
    takes nothing else, so there the option changes nothing. A program is compiled for the device first.
    """
    found = load_device(device)
    seed = abs(seed or 0) % SEEDS
    circuit = as_circuit(circuit, device=found, verbatim=verbatim, seed=seed)
    if circuit.width > found.qubits:
        raise LimitError(
            f"the circuit has {circuit.width:,} qubits and {found.name} has {found.qubits} that can be used; "
            f"narrow it with --max-qubits {found.qubits}, or use less data"
        )
    if circuit.length > MAX_PLACED_GATES:
        raise LimitError(
            f"{circuit.length:,} gates are past the limit of {MAX_PLACED_GATES:,} for a device, where they "
            "would give only noise; use fewer transactions or items, or --circuit check"
        )
    built = emit(without_erasures(circuit).map_runs(_unitary), "qiskit")
    if found.sdk == "qiskit":
        routed = route(built, found, found.native_gates, seed)
        return Placed(found, True, routed, routed, routed)

    natives = found.native_gates
    if verbatim and not pulses.speaks(natives):
        raise InputError(
            f"qfmc cannot write the native gates of {found.name} ({', '.join(natives)}); leave out --verbatim"
        )
    native = routed = route(built, found, ("u", pulses.entangler(natives)), seed)
    if pulses.speaks(natives):
        native = replace(routed, gates=tuple(pulses.to_pulses(routed.gates, natives, bool(circuit.measured))))
        native = _touch(native, lambda qubit: pulses.identity(natives, qubit))
    return Placed(found, verbatim, native if verbatim else _plain(built, found, seed), native, routed)


def loss(placed: Placed) -> float:
    """Minus the logarithm of the chance of an error-free shot; the two-qubit gates, if the device gives no errors."""
    device, native = placed.device, placed.native
    if device.two_qubit_error is None:
        return native.two_qubit_gates
    return device.gate_loss(native.gates) + device.readout_loss(native.measured)


def _unitary(gates: Gates) -> Gates:
    """Uncompute with a Toffoli: most devices cannot make a gate wait for a measurement."""
    return replace(gates, ops=np.where(gates.ops == Op.UNAND, np.uint8(Op.CCX), gates.ops))


def _plain(built: Any, device: Device, seed: int) -> Routed:
    """In the supported operations, on the circuit's own qubits: Braket routes such a program itself."""
    basis = [name for name, spelled in _BRAKET_NAMES.items() if spelled in device.operations]
    if "rz" not in basis:
        raise InputError(f"{device.name} does not list rz among its operations; use --verbatim")
    plain = translate(built, basis, range(built.num_qubits), seed)
    plain = replace(plain, gates=tuple(gate._replace(name=_BRAKET_NAMES[gate.name]) for gate in plain.gates))
    return _touch(plain, lambda qubit: pulses.identity(basis, qubit))


def _touch(routed: Routed, identity: Callable[[int], list[Gate]]) -> Routed:
    """Give every qubit that will be read a gate, since Braket drops the others."""
    touched = {qubit for gate in routed.gates for qubit in gate.qubits}
    idle = [qubit for qubit in routed.measured or routed.final if qubit not in touched]
    return replace(routed, gates=(*routed.gates, *(gate for qubit in idle for gate in identity(qubit))))
