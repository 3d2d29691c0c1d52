"""Qiskit at optimization level 3: on an oracle of its own library's parts, and on a given circuit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import IntegerComparatorGate, WeightedSumGate
from qiskit.synthesis import (
    synth_integer_comparator_2s,
    synth_mcx_1_clean_kg24,
    synth_mcx_n_clean_m15,
    synth_weighted_sum_carry,
)

from benchmarks.harness.timing import Timed, timed
from benchmarks.peers.exchange import CLASSICAL, Oracle, Part, PartCost, Problem, cost_of

_BASES = {"toffoli": list(CLASSICAL), "cx": ["cx", "u"]}
"""Qiskit's basis gates for each of qfmc's gate sets."""


def parts(problem: Problem, gate_set: str) -> Timed[Oracle]:
    """Qiskit spells its chains of Toffolis out in CX and T gates. To count Toffolis, they are left whole."""
    chain = _toffoli_chain if gate_set == "toffoli" else synth_mcx_n_clean_m15
    with patch("qiskit.synthesis.arithmetic.weighted_sum.synth_mcx_n_clean_m15", chain):
        return _transpiled(lambda: _build(problem, chain), gate_set)


def width(problem: Problem) -> int:
    """The qubits of `parts`, found without building it."""
    return sum(_register_sizes(problem))


def part(wanted: Part) -> PartCost | None:
    """The library's construction with the fewest qubits. A Toffoli with relative phases counts as one."""
    if wanted.kind == "load":
        return None
    if wanted.kind == "flag":  # it comes in CX and T gates, with two Hadamards for each Toffoli
        circuit = synth_mcx_1_clean_kg24(wanted.bits)
        return PartCost(circuit.num_qubits, "", circuit.count_ops()["h"] // 2)
    adder = WeightedSumGate(wanted.bits)
    with patch("qiskit.synthesis.arithmetic.weighted_sum.synth_mcx_n_clean_m15", _toffoli_chain):
        add = synth_weighted_sum_carry(adder)
    total = list(range(wanted.bits, wanted.bits + adder.num_sum_qubits))
    circuit = QuantumCircuit(add.num_qubits + (len(total) if wanted.kind == "popcount" else 1))
    circuit.compose(add, inplace=True)
    if wanted.kind == "popcount":
        circuit.cx(total, range(add.num_qubits, circuit.num_qubits))
    else:
        compare = synth_integer_comparator_2s(len(total), wanted.bits // 2 + 1)
        qubits = [*total, add.num_qubits, *range(total[-1] + 1, add.num_qubits)]
        circuit.compose(compare, qubits[: compare.num_qubits], inplace=True)
    circuit.compose(add.inverse(), inplace=True)
    return cost_of(_flips(circuit, range(circuit.num_qubits)))


def _flips(circuit: QuantumCircuit, places: Sequence[int]) -> Iterator[tuple[int, ...]]:
    place = dict(zip(circuit.qubits, places, strict=True))
    for step in circuit.data:
        qubits = tuple(place[qubit] for qubit in step.qubits)
        if step.name in CLASSICAL:
            yield qubits
        else:
            yield from _flips(step.operation.definition, qubits)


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


def _register_sizes(problem: Problem) -> tuple[int, ...]:
    """The index, the flag, each side's lines and vector, the AND, the sum and the scratch."""
    (rows, columns), index = problem.vectors.shape, problem.index_width
    total = columns.bit_length()
    return index, 1, rows - 1, rows - 1, columns, columns, columns, total, max(index, total)


def _build(problem: Problem, chain: Callable[[int], QuantumCircuit]) -> QuantumCircuit:
    """The two gates are synthesised as their default plugins do it when clean qubits are to be had."""
    adder = WeightedSumGate(problem.vectors.shape[1])
    comparator = IntegerComparatorGate(adder.num_sum_qubits, problem.threshold)
    add = synth_weighted_sum_carry(adder)
    compare = synth_integer_comparator_2s(adder.num_sum_qubits, comparator.value, comparator.geq)
    match = chain(problem.index_width)
    registers = list(map(QuantumRegister, _register_sizes(problem)))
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
