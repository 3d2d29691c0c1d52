"""Simulate a placed circuit on Aer, with the errors that its device states for each gate and readout."""

from collections import Counter, defaultdict
from math import expm1, pi
from typing import Any

import numpy as np

from qfmc.backends.devices.device import Gate
from qfmc.backends.devices.placed import Placed
from qfmc.backends.devices.routing import SEEDS
from qfmc.extras import require

__all__ = ["noisy_counts", "noisy_work"]

_DENSITY_MATRIX_QUBITS = 11
"""A density matrix of this many qubits takes 32 MB, and each further qubit four times as much."""
_AS_QISKIT = {"zz": ("rzz",), "prx": ("r",), "gpi": ("r", pi), "gpi2": ("r", pi / 2)}
"""The native gates that Qiskit calls otherwise: its name for each, and any angle that precedes the gate's own."""


def noisy_counts(placed: Placed, shots: int, random: np.random.Generator) -> dict[int, int]:
    """{measured value: shots} of the native gates, each followed by a random Pauli error at the device's rate.

    Each readout flips at its own rate too. This is the model behind `Assessment.error_free_chance`, so idle qubits
    and crosstalk are left out, and a real device does worse.
    """
    simulator = require("qiskit_aer", "qiskit").AerSimulator(
        method="density_matrix" if _is_mixed_cheaper(placed, shots) else "statevector",
        precision="single",
        fusion_enable=False,  # the gates are merged already
    )
    job = simulator.run(_with_errors(placed), shots=shots, seed_simulator=int(random.integers(SEEDS)))
    counts = sorted((int(bits, 2), count) for bits, count in job.result().get_counts().items())
    values = np.repeat(*np.array(counts).T)
    for position, qubit in enumerate(placed.native.measured):
        misread = -expm1(-placed.device.readout_loss([qubit]))
        values[random.random(shots) < misread] ^= 1 << position
    return dict(Counter(values.tolist()))


def noisy_work(placed: Placed, shots: int) -> int:
    """About how many amplitudes `noisy_counts` updates: the whole state for each two-qubit gate, in each shot."""
    states = 1 << len(placed.native.qubits)
    return placed.native.two_qubit_gates * states * (states if _is_mixed_cheaper(placed, shots) else shots)


def _is_mixed_cheaper(placed: Placed, shots: int) -> bool:
    """Whether one density matrix, which serves all the shots, is less work than a state vector for each."""
    qubits = len(placed.native.qubits)
    return qubits <= _DENSITY_MATRIX_QUBITS and 1 << qubits < shots


def _with_errors(placed: Placed) -> Any:
    """A Qiskit circuit of the native gates and their errors, on the qubits in use.

    Most native gates act on one qubit, and each would cost a pass over the state. A uniformly random Pauli error
    commutes with them, so those on a qubit wait, with their errors, and join its next two-qubit gate.
    """
    qiskit, noise = require("qiskit", "qiskit"), require("qiskit_aer.noise", "qiskit")
    standard = require("qiskit.circuit.library", "qiskit").get_standard_gate_name_mapping()
    native = placed.native
    wire = {qubit: position for position, qubit in enumerate(native.qubits)}
    built = qiskit.QuantumCircuit(len(wire), len(native.measured))
    waiting: defaultdict[int, list[Gate]] = defaultdict(list)

    def matrix(gate: Gate) -> Any:
        name, *angles = _AS_QISKIT.get(gate.name, (gate.name,))
        return standard[name].base_class(*angles, *gate.angles).to_matrix()

    def add_error(gates: list[Gate], wires: list[int]) -> None:
        if chance := -expm1(-placed.device.gate_loss(gates)):
            # Aer's parameter is the chance of any of the 4^n Paulis, and one of those is no error.
            strength = min(1, chance / (1 - 4.0 ** -len(wires)))
            built.append(noise.depolarizing_error(strength, len(wires)), wires)

    def release(qubit: int) -> Any:
        """Add the errors of the gates that wait on `qubit`, and give their product."""
        gates, product = waiting.pop(qubit, []), np.eye(2)
        add_error(gates, [wire[qubit]])
        for gate in gates:
            product = matrix(gate) @ product
        return product

    for gate in native.gates:
        if len(gate.qubits) == 2:
            wires, (first, second) = [wire[qubit] for qubit in gate.qubits], map(release, gate.qubits)
            built.unitary(matrix(gate) @ np.kron(second, first), wires)
            add_error([gate], wires)
        else:
            waiting[gate.qubits[0]].append(gate)
    for qubit in native.measured:
        built.unitary(release(qubit), wire[qubit])
    built.measure([wire[qubit] for qubit in native.measured], built.clbits)
    return built
