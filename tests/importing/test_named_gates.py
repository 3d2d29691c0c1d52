"""The SDKs' library gates are read as blocks, and do what the SDK says."""

import numpy as np
import pennylane as qml
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_weighted_sum_carry

import qfmc
from qfmc.ir.statements import blocks_of
from qfmc.passes import optimize, verify
from qfmc.sim import evaluate


def kinds(program):
    return {block.keyword for block in blocks_of(program.body)} - {"gate"}


def on_shuffled_qubits(gate, width=None):
    circuit = QuantumCircuit(width or gate.num_qubits)
    circuit.append(gate, np.random.default_rng(0).permutation(gate.num_qubits).tolist())
    return circuit


@pytest.mark.parametrize(
    ("gate", "kind"),
    [
        (library.HalfAdderGate(3), "add"),
        (library.ModularAdderGate(3), "add"),
        (library.ModularAdderGate(2).control(2, ctrl_state=1, annotated=True), "add"),
        (library.MultiplierGate(2, 3), "add"),
        (library.IntegerComparatorGate(4, 11), "compare"),
        (library.IntegerComparatorGate(4, 6, geq=False), "compare"),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_qiskits_gates(gate, kind):
    circuit = on_shuffled_qubits(gate)
    program, matrix = qfmc.load(circuit), Operator(circuit).data
    assert kind in kinds(program)
    for given in range(len(matrix)):
        assert matrix[evaluate(program, q=given)["q"], given] == pytest.approx(1)
    assert verify(program, optimize(program)).proved


@pytest.mark.parametrize(
    "gate", [library.HalfAdderGate(6), library.IntegerComparatorGate(2, 3)], ids=lambda g: g.name
)
def test_a_block_by_name_needs_no_more_qubits_than_its_definition(gate):
    assert optimize(qfmc.load(on_shuffled_qubits(gate))).width == gate.num_qubits


@pytest.mark.parametrize("is_clean", [False, True])
def test_a_weighted_sum_adds_as_qiskits_synthesis_does(is_clean):
    gate = library.WeightedSumGate(3, [3, 0, 2])
    circuit = QuantumCircuit(6)
    circuit.append(gate, circuit.qubits)
    program = qfmc.load(circuit, clean=[3, 4, 5] if is_clean else None)
    assert kinds(program) == ({"popcount"} if is_clean else {"popcount", "add"})
    assert verify(program, qfmc.load(synth_weighted_sum_carry(gate), like=program)).proved
    assert verify(program, optimize(program)).proved


def test_a_wide_count_is_shallow_on_spare_qubits():
    circuit = QuantumCircuit(38)
    circuit.append(library.WeightedSumGate(32), circuit.qubits)
    compiled = qfmc.compile(qfmc.load(circuit, clean=range(32, 38)), max_qubits=88)
    assert compiled.cost.depth <= 40 and compiled.verify().proved


def test_a_weight_that_is_no_whole_number_is_refused():
    with pytest.raises(qfmc.InputError, match="whole weight"):
        qfmc.load(on_shuffled_qubits(library.WeightedSumGate(2, [1.5, 1])))


def test_an_operand_may_span_the_registers_of_the_program_that_it_is_compared_with():
    builder = qfmc.Builder()
    a, b, carry = builder.input("a", 2), builder.input("b", 2), builder.output("carry")
    builder.ccx(a[1], b[1], carry)
    builder.flag([a[0], b[0], a[1]], into=carry)
    builder.flag([a[0], b[0], b[1]], into=carry)
    builder.add_to(b, a)
    circuit = QuantumCircuit(5)
    circuit.append(library.HalfAdderGate(2), circuit.qubits)
    assert verify(builder.build(), qfmc.load(circuit, like=builder.build())).proved


@pytest.mark.parametrize(
    ("make", "kind", "clean"),
    [
        (lambda: qml.Adder(5, [2, 0, 1]), "add", []),
        (lambda: qml.ctrl(qml.Adder(-3, [2, 0, 1]), control=3), "add", []),
        (lambda: qml.SemiAdder([4, 0], [1, 3, 2], [5, 6]), "add", [5, 6]),
        (lambda: qml.OutAdder([0, 1], [2], [5, 3, 4]), "add", []),
        (lambda: qml.OutMultiplier([0, 1], [3, 2], [4, 5, 6]), "add", []),
        (lambda: qml.IntegerComparator(5, geq=False, wires=[1, 0, 3, 2]), "compare", []),
        (lambda: qml.QROM([[0, 1], [1, 1], [1, 0]], [1, 0], [2, 3], [4, 5]), "load", [2, 3, 4, 5]),
    ],
)
def test_pennylanes_templates(make, kind, clean):
    tape = qml.tape.QuantumScript([make()])
    width = len(tape.wires)
    program, matrix = qfmc.load(tape), qml.matrix(tape, wire_order=list(reversed(range(width))))
    assert kinds(program) == {kind}
    for given in range(1 << width):
        if not any(given >> qubit & 1 for qubit in clean):
            assert matrix[evaluate(program, q=given)["q"], given] == pytest.approx(1)


@pytest.mark.parametrize("export", [qasm2, qasm3])
def test_qiskits_exported_many_control_gate_is_one_gate_again(export):
    circuit = on_shuffled_qubits(library.MCXGate(6))
    text = export.dumps(circuit)
    assert qfmc.load(text).body == qfmc.load(circuit).body
    other = qfmc.load(text.replace("pi/4", "pi/5", 1))  # the name alone is not trusted
    assert "flag" not in kinds(other) and not verify(qfmc.load(circuit), other)
