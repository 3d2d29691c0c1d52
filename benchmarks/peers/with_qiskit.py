"""Qiskit at optimization level 3: on an oracle of its own library's parts, and on a given circuit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import IntegerComparatorGate, WeightedSumGate
from qiskit.synthesis import synth_integer_comparator_2s, synth_mcx_n_clean_m15, synth_weighted_sum_carry

from benchmarks.harness.timing import Timed, timed
from benchmarks.peers.exchange import CLASSICAL, Oracle, Problem

_BASES = {"toffoli": list(CLASSICAL), "cx": ["cx", "u"]}
"""Qiskit's basis gates for each of qfmc's gate sets."""


def parts(problem: Problem, gate_set: str) -> Timed[Oracle]:
    """Qiskit spells its chains of Toffolis out in CX and T gates. To count Toffolis, they are left whole."""
    chain = _toffoli_chain if gate_set == "toffoli" else synth_mcx_n_clean_m15
    with patch("qiskit.synthesis.arithmetic.weighted_sum.synth_mcx_n_clean_m15", chain):
        return _transpiled(lambda: _build(problem, chain), gate_set)


def optimizer(given: Oracle, gate_set: str) -> Timed[Oracle]:
    """Transpile the circuit that is given."""
    circuit = QuantumCircuit(given.width)
    for name, qubits, angles in given.gates:
        getattr(circuit, name)(*angles, *qubits)
    return _transpiled(lambda: circuit, gate_set)


def _transpiled(build: Callable[[], QuantumCircuit], gate_set: str) -> Timed[Oracle]:
    # An oracle's index and flag are not zero to begin with, so they must not be taken for clean qubits.
    options = {"optimization_level": 3, "seed_transpiler": 0, "qubits_initially_zero": False}
    run: Timed[Any] = timed(lambda: transpile(build(), basis_gates=_BASES[gate_set], **options))
    numbers = {qubit: number for number, qubit in enumerate(run.result.qubits)}
    gates = [
        (step.name, tuple(map(numbers.__getitem__, step.qubits)), tuple(step.params))
        for step in run.result.data
    ]
    return replace(run, result=Oracle(len(numbers), gates))


def _toffoli_chain(controls: int) -> QuantumCircuit:
    """`synth_mcx_n_clean_m15`, on the same qubits, with a CCX for each of its Toffolis."""
    partial = [0, *range(controls + 1, 2 * controls - 1), controls]
    steps = [(partial[step], step + 1, partial[step + 1]) for step in range(controls - 1)]
    circuit = QuantumCircuit(2 * controls - 1)
    for qubits in steps + steps[-2::-1]:
        circuit.ccx(*qubits)
    return circuit


def _build(problem: Problem, chain: Callable[[int], QuantumCircuit]) -> QuantumCircuit:
    """The two gates are synthesised as their default plugins do it when clean qubits are to be had."""
    rows, columns = problem.vectors.shape
    adder = WeightedSumGate(columns)
    comparator = IntegerComparatorGate(adder.num_sum_qubits, problem.threshold)
    add = synth_weighted_sum_carry(adder)
    compare = synth_integer_comparator_2s(adder.num_sum_qubits, comparator.value, comparator.geq)
    match = chain(problem.index_width)
    sizes = (problem.index_width, 1, rows - 1, rows - 1, columns, columns, columns, adder.num_sum_qubits)
    registers = [QuantumRegister(size) for size in (*sizes, max(problem.index_width, adder.num_sum_qubits))]
    index, flag, left, right, left_vector, right_vector, both, support, scratch = registers
    compute = QuantumCircuit(*registers)

    # Qiskit has no table lookup: match each index, raise the lines of its two parents, and fan those out.
    for value, (first, second) in enumerate(problem.pairs.tolist()):
        if first:
            zeros = [qubit for position, qubit in enumerate(index) if not value >> position & 1]
            for line in left[first - 1], right[second - 1]:
                for qubit in zeros:
                    compute.x(qubit)
                compute.compose(match, [*index, line, *scratch][: match.num_qubits], inplace=True)
                for qubit in zeros:
                    compute.x(qubit)
    for lines, vector in (left, left_vector), (right, right_vector):
        for line, bits in zip(lines, problem.vectors[1:], strict=True):
            compute.cx(line, [vector[column] for column in np.flatnonzero(bits).tolist()])
    compute.ccx(left_vector, right_vector, both)
    compute.compose(add, [*both, *support, *scratch][: add.num_qubits], inplace=True)
    circuit = compute.compose(compare, [*support, *flag, *scratch][: compare.num_qubits])
    circuit.compose(compute.inverse(), inplace=True)
    return circuit
