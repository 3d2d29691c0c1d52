"""Each SDK's circuit is read as the unitary that the SDK itself says it is."""

from math import pi

import cirq
import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit as BraketCircuit
from braket.circuits import FreeParameter
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Operator

import qfmc
from qfmc.backends import emit
from qfmc.passes import optimize, verify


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
    ]
    for gate in held:
        circuit = QuantumCircuit(4)
        circuit.h([0, 3])
        circuit.append(gate, [2, 0, 3, 1][: gate.num_qubits])
        assert_is(circuit, Operator(circuit).data, first_is_highest=False)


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
    turned.ry(0.2, 0)
    for circuit, message in [
        (unbound, "instruction 1: .*'p'.*bind"),
        (turned, "instruction 2: .*'ry'"),
        (cirq.Circuit(cirq.ry(0.2)(cirq.LineQubit(0))), "instruction 1: .*Ry"),
        (qml.tape.QuantumScript([qml.RY(0.2, 0)]), "instruction 1: .*'RY'"),
        (BraketCircuit().x(0).ry(0, 0.2), "instruction 2: .*'Ry'"),
        (BraketCircuit().rz(0, FreeParameter("a")), "bind"),
        (np.eye(2), "cannot load a ndarray"),
    ]:
        with pytest.raises(qfmc.InputError, match=message):
            qfmc.load(circuit)
