"""One round of search as placed on each device, simulated with that device's error figures."""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import combinations, count
from math import exp, pi, prod

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.suites.hardware_checks import wilson_interval
from qfmc.backends.devices import PROFILES, Placed
from qfmc.backends.devices.device import Gate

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
    chance that the device gives for it.

    `qfmc run --device` has the same model. These figures come from Aer, so that they do not rest on qfmc's simulator.
    """
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import depolarizing_error

    device, native = placed.device, placed.native
    number = {qubit: position for position, qubit in enumerate(native.qubits)}
    circuit = QuantumCircuit(len(number), len(native.measured))
    # Depolarizing commutes with the gates on its own qubits. So a run of one-qubit gates has one channel before it,
    # and joins the next two-qubit gate, which leaves Aer a third of the matrices to apply.
    runs: dict[int, list[Gate]] = {qubit: [] for qubit in native.qubits}

    def depolarize(gates: list[Gate]) -> None:
        qubits = [number[qubit] for qubit in gates[0].qubits] if gates else []
        spared = prod(1 - (1 - exp(-device.gate_loss([gate]))) / (1 - 4.0 ** -len(qubits)) for gate in gates)
        if spared < 1:
            circuit.append(depolarizing_error(1 - spared, len(qubits)), qubits)

    def end_run(qubit: int) -> np.ndarray:
        gates, runs[qubit] = runs[qubit], []
        depolarize(gates)
        return reduce(np.matmul, map(_matrix, reversed(gates)), np.eye(2))

    for gate in native.gates:
        if len(gate.qubits) == 1:
            runs[gate.qubits[0]].append(gate)
            continue
        low, high = map(end_run, gate.qubits)
        circuit.unitary(_matrix(gate) @ np.kron(high, low), [number[qubit] for qubit in gate.qubits])
        depolarize([gate])
    for qubit in native.measured:
        circuit.unitary(end_run(qubit), number[qubit])
    circuit.measure([number[qubit] for qubit in native.measured], range(len(native.measured)))
    simulator = AerSimulator(
        method="statevector", precision="single", max_parallel_threads=1, fusion_enable=False
    )
    memory = simulator.run(circuit, shots=SHOTS, seed_simulator=0, memory=True).result().get_memory()
    chances = [1 - exp(-device.readout_loss([qubit])) for qubit in native.measured]
    flips = np.random.default_rng(0).random((SHOTS, len(chances))) < chances
    return np.array([int(shot, 2) for shot in memory]) ^ flips @ (1 << np.arange(len(chances)))


def _matrix(gate: Gate) -> np.ndarray:
    from qiskit.circuit.library import get_standard_gate_name_mapping

    name = {"zz": "rzz", "prx": "r", **dict.fromkeys(_PULSES, "r")}.get(gate.name, gate.name)
    angles = (_PULSES[gate.name], *gate.angles) if gate.name in _PULSES else gate.angles
    return np.asarray(get_standard_gate_name_mapping()[name].base_class(*angles).to_matrix())
