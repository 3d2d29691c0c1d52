"""Each SDK's circuit is read as the unitary that the SDK itself says it is."""

from math import pi

import cirq
import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit as BraketCircuit
from braket.circuits import FreeParameter
from braket.circuits.serialization import IRType
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
    library,
)
from qiskit.quantum_info import Operator, random_clifford
from qiskit.transpiler import CouplingMap

import qfmc
from qfmc.backends import emit
from qfmc.passes import optimize, verify
from qfmc.sim import distribution


def assert_is(circuit, matrix, first_is_highest=True):
    """Up to a global phase, on work qubits that start and end in |0>."""
    ours = optimize(qfmc.load(circuit), optimization=0)
    got = Operator(Operator(emit(ours, "qiskit")).data[: len(matrix), : len(matrix)])
    assert (got.reverse_qargs() if first_is_highest else got).equiv(Operator(matrix))


def test_qiskit():
    inner = QuantumCircuit(2, global_phase=0.4)
    inner.rz(0.7, 0)
    inner.swap(0, 1)
    held = [
        *(
            library.YGate(),
            library.SXdgGate(),
            library.U2Gate(0.2, 0.5),
            library.RXGate(pi),
            library.CHGate(),
        ),
        *(
            library.CYGate(),
            library.CRZGate(0.3),
            library.CSwapGate(),
            library.RZZGate(0.2),
            library.iSwapGate(),
        ),
        *(
            library.RCCXGate(),
            library.CUGate(pi, 0.1, 0.2, 0.3),
            library.MCPhaseGate(0.9, 3),
            library.C3SXGate(),
        ),
        *(
            library.CCXGate(ctrl_state=1),
            library.MCXGate(3, ctrl_state=5),
            library.CSXGate(),
            library.CCZGate(),
        ),
        *(inner.to_gate().control(2, annotated=False), library.HGate().control(2, annotated=True)),
        library.CUGate(0.1, 0.2, 0.3, 0.4).control(1, annotated=False),
    ]
    for gate in held:
        circuit = QuantumCircuit(4)
        circuit.h([0, 3])
        circuit.append(gate, [2, 0, 3, 1][: gate.num_qubits])
        assert_is(circuit, Operator(circuit).data, first_is_highest=False)


def test_qiskit_operations_without_a_definition():
    lazy = AnnotatedOperation(
        library.RYGate(0.4), [PowerModifier(0.5), ControlModifier(2, 1), InverseModifier()]
    )
    for operation in lazy, library.PermutationGate([2, 0, 1]), random_clifford(3, seed=1):
        circuit = QuantumCircuit(3)
        circuit.append(operation, [1, 2, 0])
        assert_is(circuit, Operator(circuit).data, first_is_highest=False)


@pytest.mark.parametrize("name", ["delay", "barrier", "measure", "reset", "x"])
def test_a_users_gate_is_what_its_definition_says_whatever_its_name(name):
    inner, circuit = QuantumCircuit(1, name=name), QuantumCircuit(1)
    inner.s(0)
    circuit.append(inner.to_gate(), [0])
    circuit.delay(10, 0)
    assert list(map(str, qfmc.load(circuit).body)) == ["s -> q"]
    circuit.append(Gate(name, 1, []), [0])
    with pytest.raises(qfmc.InputError, match="no definition"):
        qfmc.load(circuit)


def test_a_prepared_state_with_complex_amplitudes_as_qiskit_exports_it():
    circuit = QuantumCircuit(2)
    circuit.prepare_state([0.5, 0.5j, -0.5, (1 - 1j) / 8**0.5])
    circuit.pauli("XY", [0, 1])
    for version in qasm2, qasm3:
        assert_is(version.dumps(circuit), Operator(circuit).data, first_is_highest=False)


def test_a_state_is_prepared_on_clean_qubits():
    circuit = QuantumCircuit(3)
    circuit.initialize(np.sqrt([0.1, 0.2, 0.3, 0.4]), [0, 1])
    circuit.ccx(0, 1, 2)
    circuit.measure_all()
    for source in circuit, qasm2.dumps(circuit):
        compiled = qfmc.compile_program(qfmc.load(source))
        assert compiled.verify().inputs == 2
        assert distribution(compiled) == pytest.approx({0: 0.1, 1: 0.2, 2: 0.3, 7: 0.4})


def test_measurements_follow_the_layout_of_a_transpiled_circuit():
    circuit = QuantumCircuit(4, 2)
    circuit.cx([0, 1, 0, 3], [3, 2, 2, 1])
    circuit.swap(0, 1)
    circuit.measure([0, 3], [1, 0])
    program = qfmc.load(circuit)
    routed = transpile(
        circuit, coupling_map=CouplingMap.from_line(5), initial_layout=[4, 0, 2, 1], seed_transpiler=0
    )
    assert verify(program, qfmc.load(routed, like=program)).require().proved


def test_brakets_measurements_come_back_in_their_order():
    circuit = BraketCircuit().x(0).cnot(0, 2).h(1).measure([2, 0, 1])
    for source in circuit, circuit.to_ir(IRType.OPENQASM).source:
        again = emit(qfmc.load(source), "braket")
        assert [int(step.target[0]) for step in again.instructions[-3:]] == [2, 0, 1]


def test_cirq():
    a, b, c, d = cirq.LineQubit.range(4)
    circuit = cirq.Circuit(
        [
            cirq.H(a),
            cirq.CCZ(a, b, c),
            cirq.Y(d),
            cirq.CZ(a, d) ** 0.3,
            cirq.CSWAP(c, a, b),
            cirq.X(b) ** 0.5,
        ],
        cirq.X(a).controlled_by(b, c, d, control_values=[1, 0, 1]),
        cirq.rz(0.4)(b).controlled_by(c),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.CNOT(d, a), cirq.T(c), cirq.ISWAP(b, c))),
    )
    assert_is(circuit, circuit.unitary())


def test_pennylane():
    def function():
        qml.Hadamard(0)
        qml.MultiControlledX([3, 1, 0, 2], control_values=[1, 0, 1])
        qml.adjoint(qml.T)(1)
        qml.CSWAP([2, 0, 3])
        qml.ctrl(qml.RZ(0.3, 1), 0)
        qml.CCZ([0, 1, 3])

    assert_is(function, qml.matrix(function, wire_order=range(4))())
    node = qml.QNode(lambda: (function(), qml.probs([1, 3]))[1], qml.device("default.qubit", wires=5))
    assert optimize(qfmc.load(node)).measured == (3, 1)


def test_braket():
    circuit = BraketCircuit().h(0).ccnot(2, 0, 1).v(3).cphaseshift(1, 3, 0.3).cswap(3, 1, 0).t(2, power=-1)
    circuit.x(0, control=[1, 2, 3], control_state="101").cy(0, 2)
    assert_is(circuit, circuit.to_unitary())


@pytest.mark.parametrize("target", ["qiskit", "cirq", "pennylane", "braket"])
def test_what_qfmc_emits_comes_back(target):
    oracle = qfmc.compile("example:paper", circuit="oracle")
    assert verify(oracle.source_program, qfmc.load(oracle.emit(target), like=oracle.source_program)).proved


def test_refusals_name_the_gate_and_its_place():
    unbound, turned = QuantumCircuit(1), QuantumCircuit(1)
    unbound.p(Parameter("a"), 0)
    turned.x(0)
    turned.reset(0)
    for circuit, message in [
        (unbound, "instruction 1: .*'p'.*bind"),
        (turned, "instruction 2: .*'reset'"),
        (cirq.Circuit(cirq.bit_flip(0.2)(cirq.LineQubit(0))), "instruction 1: .*bit_flip"),
        (qml.tape.QuantumScript([qml.BitFlip(0.2, 0)]), "instruction 1: .*'BitFlip'"),
        (BraketCircuit().x(0).bit_flip(0, 0.2), "instruction 2: .*'BitFlip'"),
        (BraketCircuit().rz(0, FreeParameter("a")), "bind"),
        (np.eye(2), "cannot load a ndarray"),
    ]:
        with pytest.raises(qfmc.InputError, match=message):
            qfmc.load(circuit)
