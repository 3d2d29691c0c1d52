"""Put qfmc's oracle in the peers' terms, and cost and check what they give back."""

from dataclasses import replace

import numpy as np

from benchmarks.peers.exchange import Oracle, Problem
from qfmc import Compiled, backends
from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.ir.table import unpack
from qfmc.passes import verify

_SIMULATED_QUBITS = 128
"""A wider circuit takes the matrix-product simulator too long."""
_SHOTS = 1000
"""Enough to show a fault that touches one shot in a hundred."""


def problem_of(compiled: Compiled) -> Problem:
    """The vectors, pairs and threshold of qfmc's oracle, for a peer to build its own from."""
    level = compiled.level
    assert level is not None
    vectors = unpack(level.table.words, level.table.columns).astype(bool)
    pairs = np.column_stack(level.pairs.at(np.arange(1 << level.pairs.index_width)))
    return Problem(vectors, pairs, level.threshold)


def gates_of(circuit: Circuit) -> Oracle:
    """The gates of `circuit`, for a peer to optimize."""
    gates = [(op.name.lower(), qubits, (angle,) * (op == Op.P)) for op, qubits, angle in circuit.gates()]
    return Oracle(circuit.width, gates)


def as_flips(oracle: Oracle, like: Circuit) -> Circuit:
    """Each gate as an X, CX or CCX on its qubits. Any other gate keeps its cost and loses its meaning."""
    rows = [
        (len(qubits) - 1, *qubits[:-1], *[NONE] * (3 - len(qubits)), qubits[-1])
        for _, qubits, _ in oracle.gates
    ]
    return replace(like, width=oracle.width, body=(Gates.from_rows(np.array(rows)),))


def check_flips(flips: Circuit, reference: Compiled) -> str:
    """Verify a peer's classical gates against qfmc's program, and say on what."""
    verdict = verify(reference.source_program, flips)
    return "**wrong**" if not verdict else "every input" if verdict.exhaustive else "sampled inputs"


def check_unitary(oracle: Oracle, reference: Compiled) -> str:
    """On a superposition of all inputs, `oracle` followed by the Toffoli `reference` must do nothing."""
    if oracle.width > _SIMULATED_QUBITS:
        return "too wide to simulate"
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    spread = QuantumCircuit(max(oracle.width, reference.circuit.width))
    for qubit in range(reference.circuit.first_work_qubit):
        spread.ry(1 + qubit / 7, qubit)  # unequal amplitudes, so that a permutation of the inputs shows
    circuit = spread.copy()
    for name, qubits, angles in oracle.gates:
        getattr(circuit, name)(*angles, *qubits)
    circuit.compose(backends.emit(reference.circuit, "qiskit"), range(reference.circuit.width), inplace=True)
    circuit.compose(spread.inverse(), inplace=True)
    circuit.measure_all()
    simulator = AerSimulator(method="matrix_product_state", max_parallel_threads=1)
    counts = simulator.run(circuit, shots=_SHOTS, seed_simulator=0).result().get_counts()
    return "a superposition" if set(counts) == {"0" * circuit.num_qubits} else "**wrong**"
