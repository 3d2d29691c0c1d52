"""One round of search as placed on each device, simulated with that device's error figures."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, count
from math import exp, pi

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.suites.hardware_checks import wilson_interval
from qfmc.backends.devices import PROFILES, Placed

_SIZES = ((4, 8), (5, 12), (6, 16), (7, 24), (8, 32), (9, 48), (10, 64))
"""Items and transactions, each about twice the gates of the last."""
SHOTS = 1000
"""A task of the default size."""
_SIMULATED_QUBITS = 17
"""Each shot is a run of a state vector, so a wider circuit takes an hour."""
_PULSES = {"gpi": pi, "gpi2": pi / 2}
"""IonQ's one-qubit gates turn by these angles, about the axis that they are given."""


def tables(run: Run) -> Iterator[Table]:
    """For each device, ever larger data until the search can no longer be told from a guess."""
    columns = (
        "Qubits",
        "Two-qubit gates",
        "On frequent: no noise",
        "Simulated noise",
        "95% interval",
        "Blind guess",
    )
    table, largest = Table("device-search", ("Device", "Items", "Transactions", *columns)), []
    for device in filter(run.wants, PROFILES):
        told_apart = "none"
        for items, transactions in _SIZES:
            rows, threshold, frequent = _instance(items, transactions)
            search = qfmc.compile(rows, threshold, device=device, verbatim=True, max_qubits=_SIMULATED_QUBITS)
            assert search.placed is not None
            if len(search.placed.native.qubits) > _SIMULATED_QUBITS or not search.assess(SHOTS).fits:
                told_apart += " (the next is too large to simulate or to submit)"
                break
            marked = [index for index, pair in enumerate(search.candidates) if frozenset(pair) in frequent]
            ideal = sum(
                chance for index, chance in qfmc.sim.distribution(search.circuit).items() if index in marked
            )
            hits = int(np.isin(noisy_shots(search.placed), marked).sum())
            blind, (low, high) = (
                len(marked) / 2 ** len(search.registers["index"]),
                wilson_interval(hits, SHOTS),
            )
            sizes = len(search.placed.native.qubits), search.placed.native.two_qubit_gates
            shares = f"{ideal:.0%}", f"{hits / SHOTS:.1%}", f"{low:.1%} to {high:.1%}", f"{blind:.1%}"
            table.add(device, items, transactions, *sizes, *shares)
            if low <= blind:
                break
            told_apart = f"{items} items in {transactions} transactions"
        largest.append(f"`{device}`, {told_apart}")
    table.note = f"The largest data on which the interval lies above a blind guess: {'; '.join(largest)}."
    yield table


@cache
def _instance(items: int, transactions: int) -> tuple[list[list[int]], int, set[frozenset[int]]]:
    """The first seeded baskets in which every item is frequent, and an eighth to a quarter of the indices."""
    states = 1 << (items * (items - 1) // 2 - 1).bit_length()
    for seed in count():
        bits = np.random.default_rng(seed).random((transactions, items)) < 0.5
        supports = {
            frozenset(pair): int(bits[:, pair].all(axis=1).sum()) for pair in combinations(range(items), 2)
        }
        threshold = sorted(supports.values())[-states // 8]
        frequent = {pair for pair, support in supports.items() if support >= threshold}
        if bits.sum(axis=0).min() >= threshold and bits.any(axis=1).all() and 4 * len(frequent) <= states:
            return [np.flatnonzero(row).tolist() for row in bits], threshold, frequent
    raise AssertionError


def noisy_shots(placed: Placed) -> np.ndarray:
    """The measured values, with a random Pauli error after each native gate and a flip of each readout, each at the
    chance that the device gives for it."""
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import depolarizing_error

    device, native = placed.device, placed.native
    number = {qubit: position for position, qubit in enumerate(native.qubits)}
    circuit = QuantumCircuit(len(number), len(native.measured))
    for gate in native.gates:
        qubits = [number[qubit] for qubit in gate.qubits]
        angles = (_PULSES[gate.name], *gate.angles) if gate.name in _PULSES else gate.angles
        getattr(circuit, {"zz": "rzz", "prx": "r", **dict.fromkeys(_PULSES, "r")}.get(gate.name, gate.name))(
            *angles, *qubits
        )
        if chance := 1 - exp(-device.gate_loss([gate])):
            circuit.append(depolarizing_error(chance / (1 - 4.0 ** -len(qubits)), len(qubits)), qubits)
    circuit.measure([number[qubit] for qubit in native.measured], range(len(native.measured)))
    simulator = AerSimulator(method="statevector", precision="single", max_parallel_threads=1)
    memory = simulator.run(circuit, shots=SHOTS, seed_simulator=0, memory=True).result().get_memory()
    chances = [1 - exp(-device.readout_loss([qubit])) for qubit in native.measured]
    flips = np.random.default_rng(0).random((SHOTS, len(chances))) < chances
    return np.array([int(shot, 2) for shot in memory]) ^ flips @ (1 << np.arange(len(chances)))
