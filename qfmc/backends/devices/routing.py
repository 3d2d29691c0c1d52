"""Layout, routing and gate reduction, all by Qiskit's transpiler."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qfmc.backends.devices.device import Device, Gate
from qfmc.errors import InputError
from qfmc.extras import require

__all__ = ["SEEDS", "Routed", "route", "translate"]

SEEDS = 2**31
"""Seeds stay below this, because some SDKs hold them in a signed 32-bit integer."""
_MOST_TRIES = 8
"""Routing is randomized, so a small circuit is routed with this many seeds."""
_ROUTED_GATES = 20_000
"""The gates of all tries together: a larger circuit gets fewer tries, which bounds the time."""


@dataclass(frozen=True)
class Routed:
    """Gates on a device's qubits, and where the circuit's qubits are."""

    gates: tuple[Gate, ...]
    initial: tuple[int, ...]
    """The qubit that holds the circuit's qubit i at the start."""
    final: tuple[int, ...]
    measured: tuple[int, ...]
    """The qubit that classical bit i reads."""

    @property
    def qubits(self) -> list[int]:
        """Those that are touched or measured, in ascending order."""
        return sorted({qubit for gate in self.gates for qubit in gate.qubits}.union(self.measured))

    @property
    def two_qubit_gates(self) -> int:
        """How many of the gates act on two qubits."""
        return sum(len(gate.qubits) == 2 for gate in self.gates)


def translate(built: Any, basis: Sequence[str], labels: Sequence[int], seed: int, level: int = 3) -> Routed:
    """The Qiskit circuit `built` in the gates `basis`, with qubit i called `labels[i]` and no routing."""
    return _transpile(built, labels, basis_gates=list(basis), seed_transpiler=seed, optimization_level=level)


def route(built: Any, device: Device, basis: Sequence[str], seed: int) -> Routed:
    """`built` on the usable part of `device`: of several tries, the one least likely to go wrong."""
    if device.fully_connected and len({*device.usable_couplers.values()}) <= 1:
        return translate(built, basis, device.usable, seed)
    target = _target(device, basis)
    tries = [
        _transpile(built, device.usable, target=target, seed_transpiler=seed + step, optimization_level=2)
        for step in range(max(1, min(_MOST_TRIES, _ROUTED_GATES // (len(built) + 1))))
    ]
    return min(
        tries, key=lambda t: (device.gate_loss(t.gates) + device.readout_loss(t.measured), t.two_qubit_gates)
    )


def _target(device: Device, basis: Sequence[str]) -> Any:
    """A Qiskit `Target` whose qubit i is `device.usable[i]`, so the transpiler never sees a dead part."""
    transpiler = require("qiskit.transpiler", "qiskit")
    standard = require("qiskit.circuit.library", "qiskit").get_standard_gate_name_mapping()
    number = {qubit: position for position, qubit in enumerate(device.usable)}
    target = transpiler.Target(num_qubits=device.qubits)
    for name in *basis, "measure":
        errors: Mapping[Any, float | None] = device.usable_couplers
        if standard[name].num_qubits == 1:
            table = device.readout_errors if name == "measure" else device.gate_errors
            errors = {(qubit,): 0.0 if name == "rz" else table.get(qubit) for qubit in number}
        sites = {
            tuple(map(number.get, site)): transpiler.InstructionProperties(error=e)
            for site, e in errors.items()
        }
        target.add_instruction(standard[name], sites)
    return target


def _transpile(built: Any, labels: Sequence[int], **options: Any) -> Routed:
    qiskit = require("qiskit", "qiskit")
    try:
        done = qiskit.transpile(built, **options)
    except qiskit.QiskitError as error:
        raise InputError(f"Qiskit cannot write the circuit in this device's gates: {error}") from error
    label = dict(zip(done.qubits, labels, strict=False))
    gates, reads = [], {}
    for step in done.data:
        qubits = tuple(label[qubit] for qubit in step.qubits)
        if step.name == "measure":
            reads[done.find_bit(step.clbits[0]).index] = qubits[0]
        else:
            gates.append(Gate(step.name, qubits, tuple(map(float, step.params))))
    initial = final = range(built.num_qubits)
    if done.layout is not None:
        initial, final = (
            done.layout.initial_index_layout(filter_ancillas=True),
            done.layout.final_index_layout(),
        )
    ends = tuple(labels[qubit] for qubit in final)
    return Routed(
        tuple(gates), tuple(labels[q] for q in initial), ends, tuple(reads[bit] for bit in sorted(reads))
    )
