"""Random circuits, as each SDK exports them and as Qiskit transpiles them, keep their matrix."""

import warnings
from math import pi

import cirq
import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit as BraketCircuit
from braket.circuits import Gate as BraketGate
from braket.circuits import Instruction
from braket.circuits.serialization import IRType
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Gate, library
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap

import qfmc
from qfmc.passes import verify
from tests.importing.unitaries import assert_same, matrix_of

WIDTH = 4
pytestmark = pytest.mark.filterwarnings(
    "ignore:a controlled U", "ignore:OpenQASM 2.0 does not support global"
)

# Half are multiples of pi / 8, where a gate may become a named one. The SDKs drop rotations by tiny angles.
angles = st.integers(-17, 17).map(lambda eighths: eighths * pi / 8) | st.integers(-700, 700).map(
    lambda n: n / 100
)


def circuits(kinds):
    """Lists of (kind, four angles, all the qubits in some order, a small number)."""
    gate = st.tuples(
        st.sampled_from(kinds), st.tuples(*[angles] * 4), st.permutations(range(WIDTH)), st.integers(0, 7)
    )
    return st.lists(gate, min_size=3, max_size=8)


def some_unitary(qubits, seed):
    return random_unitary(1 << qubits, seed=seed).data


QISKIT = {
    name: gate
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and gate.num_qubits
}


def in_qiskit(drawn):
    circuit = QuantumCircuit(WIDTH, global_phase=drawn[0][1][0])
    for name, values, qubits, number in drawn:
        if name == "mcx":
            gate = library.MCXGate(3, ctrl_state=number)
        elif name == "mcp":
            gate = library.MCPhaseGate(values[0], 3)
        elif name == "ccry":
            gate = library.RYGate(values[0]).control(2, ctrl_state=number % 4, annotated=False)
        elif name == "unitary":
            gate = library.UnitaryGate(some_unitary(1 + number % 2, number))
        else:
            gate = QISKIT[name].base_class(*values[: len(QISKIT[name].params)])
        circuit.append(gate, qubits[: gate.num_qubits])
    return circuit


qiskit_circuits = circuits([*sorted(QISKIT), "mcx", "mcp", "ccry", "unitary"]).map(in_qiskit)


@given(qiskit_circuits)
def test_qiskit(circuit):
    wanted = Operator(circuit).reverse_qargs().data
    assert_same(matrix_of(circuit), wanted, exactly=True)
    for version in qasm2, qasm3:
        assert_same(matrix_of(version.dumps(circuit)), wanted)


@given(
    qiskit_circuits,
    st.sampled_from(
        [["rz", "sx", "x", "cx"], ["rz", "sx", "x", "ecr"], ["u", "cz"], ["rx", "ry", "rz", "rxx"]]
    ),
    st.integers(0, 3),
)
def test_qiskits_transpilations_verify_as_equal(circuit, basis, level):
    options = {"basis_gates": basis, "optimization_level": level, "qubits_initially_zero": False}
    program = qfmc.load(qasm2.dumps(circuit))
    # A file has no layout, so nothing may be moved.
    in_place = transpile(circuit, routing_method="none", seed_transpiler=0, **options)
    for version in qasm2, qasm3:
        assert verify(program, qfmc.load(version.dumps(in_place), like=program)).require().proved
    routed = transpile(circuit, coupling_map=CouplingMap.from_line(WIDTH + 1), seed_transpiler=0, **options)
    assert verify(program, qfmc.load(routed, like=program)).require().proved


CIRQ_FIXED = "X Y Z H S T CX CZ SWAP ISWAP CCX CCZ CSWAP"
CIRQ_POWERS = "X Y Z H CX CZ SWAP ISWAP XX YY ZZ CCX CCZ"
CIRQ = {
    **{name: lambda a, b, c, name=name: getattr(cirq, name) for name in CIRQ_FIXED.split()},
    **{f"{name}**": lambda a, b, c, name=name: getattr(cirq, name) ** (a / pi) for name in CIRQ_POWERS.split()},
    "rx": lambda a, b, c: cirq.rx(a),
    "ry": lambda a, b, c: cirq.ry(a),
    "rz": lambda a, b, c: cirq.rz(a),
    "phased x": lambda a, b, c: cirq.PhasedXPowGate(phase_exponent=a / pi, exponent=b / pi),
    "phased xz": lambda a, b, c: cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=c),
    "fsim": lambda a, b, c: cirq.FSimGate(a, b),
    "controlled fsim": lambda a, b, c: cirq.FSimGate(a, b).controlled(),
    "controlled ry": lambda a, b, c: cirq.ry(a).controlled(2, control_values=[0, 1]),
    "c3x": lambda a, b, c: cirq.X.controlled(3),
    "matrix": lambda a, b, c: cirq.MatrixGate(some_unitary(2, 1)),
    "controlled matrix": lambda a, b, c: cirq.MatrixGate(some_unitary(1, 2)).controlled(),
}  # fmt: skip


@given(circuits(sorted(CIRQ)))
def test_cirq(drawn):
    line = cirq.LineQubit.range(WIDTH)
    circuit = cirq.Circuit(cirq.I.on_each(line))
    for name, values, qubits, _ in drawn:
        gate = CIRQ[name](*values[:3])
        circuit.append(gate.on(*(line[qubit] for qubit in qubits[: gate.num_qubits()])))
    assert_same(matrix_of(circuit), circuit.unitary(), exactly=True)
    for version in "2.0", "3.0":
        assert_same(matrix_of(circuit.to_qasm(version=version)), circuit.unitary())


PENNYLANE = """X Y Z Hadamard S T SX RX RY RZ PhaseShift Rot U2 U3 CNOT CY CZ CH CRX CRY CRZ CRot
    ControlledPhaseShift SWAP ISWAP ECR IsingXX IsingYY IsingZZ IsingXY
    SingleExcitation Toffoli CCZ CSWAP DoubleExcitation"""


@given(circuits([*PENNYLANE.split(), "mcx", "phase", "unitary"]))
def test_pennylane(drawn):
    operations = [qml.Identity(wire) for wire in range(WIDTH)]
    for name, values, qubits, number in drawn:
        if name == "mcx":
            operation = qml.MultiControlledX(
                qubits, control_values=[number >> place & 1 for place in range(3)]
            )
        elif name == "phase":
            operation = qml.GlobalPhase(values[0])
        elif name == "unitary":
            operation = qml.QubitUnitary(some_unitary(2, number), qubits[:2])
        else:
            kind = getattr(qml, name)
            operation = kind(*values[: kind.num_params], wires=qubits[: kind.num_wires])
            operation = qml.adjoint(operation) if number == 7 else operation
        operations.append(operation)
    tape = qml.tape.QuantumScript(operations)
    wanted = qml.matrix(tape, wire_order=range(WIDTH))
    assert_same(matrix_of(tape), wanted, exactly=True)
    assert_same(matrix_of(qml.to_openqasm(tape)), wanted)


BRAKET = {
    0: "H I X Y Z S Si T Ti V Vi CNot CV CY CZ ECR Swap ISwap CCNot CSwap",
    1: "Rx Ry Rz PhaseShift GPi GPi2 PSwap XY XX YY ZZ CPhaseShift CPhaseShift00 CPhaseShift01 CPhaseShift10",
    2: "PRx",
    3: "U MS",
}
BRAKET_ANGLES = {name: count for count, names in BRAKET.items() for name in names.split()}


def in_braket(drawn):
    circuit = BraketCircuit().i(range(WIDTH)).gphase(drawn[0][1][3])
    for name, values, qubits, number in drawn:
        if name == "unitary":
            count = 1 + number % 3
            circuit.unitary(matrix=some_unitary(count, number), targets=qubits[:count])
            continue
        gate = getattr(BraketGate, name)(*values[: BRAKET_ANGLES[name]])
        targets, others = qubits[: gate.qubit_count], qubits[gate.qubit_count :]
        modifiers = [{"control": others[:1]}, {"control": others, "control_state": 1}, {"power": -2}]
        circuit.add_instruction(Instruction(gate, targets, **(modifiers[number] if number < 3 else {})))
    return circuit


def braket_unitary(circuit):
    """Gate by gate, since `to_unitary` goes by the simulator's own handling of modifiers."""
    whole = QuantumCircuit(WIDTH)
    for step in circuit.instructions:
        matrix = np.linalg.matrix_power(step.operator.to_matrix(), int(step.power))
        size, state = len(matrix), int("0" + "".join(map(str, step.control_state.as_tuple)), 2)
        controlled = np.eye(size << len(step.control), dtype=complex)
        controlled[state * size : (state + 1) * size, state * size : (state + 1) * size] = matrix
        if qubits := [int(qubit) for qubit in (*step.control, *step.target)]:
            whole.unitary(controlled, qubits[::-1])
        else:
            whole.global_phase += np.angle(matrix[0, 0])
    return Operator(whole).reverse_qargs().data


@given(circuits([*BRAKET_ANGLES, "unitary"]).map(in_braket))
def test_braket(circuit):
    wanted = braket_unitary(circuit)
    assert_same(matrix_of(circuit), wanted, exactly=True)
    assert_same(matrix_of(circuit.to_ir(IRType.OPENQASM).source), wanted, exactly=True)


@pytest.mark.parametrize("name", BRAKET_ANGLES)
def test_each_of_brakets_gates(name):
    circuit = in_braket([(name, (0.3, 0.5, 0.7, 0.0), range(WIDTH), 7)])
    assert_same(matrix_of(circuit.to_ir(IRType.OPENQASM).source), circuit.to_unitary(), exactly=True)


@settings(max_examples=settings().max_examples // 2)
@given(qiskit_circuits, st.sampled_from(["toffoli", "cx"]))
def test_the_optimizer_and_every_target_keep_the_matrix_with_its_phase(circuit, gate_set):
    program, wanted = qfmc.load(circuit), Operator(circuit).reverse_qargs().data
    compiled = qfmc.compile_program(program, gate_set=gate_set, max_qubits=WIDTH + 1)
    assert verify(compiled, exact_phase=True).require().proved
    width = compiled.circuit.width
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        built = {
            "qiskit": Operator(compiled.emit("qiskit")).reverse_qargs().data,
            "cirq": compiled.emit("cirq").unitary(),
            "pennylane": qml.matrix(compiled.emit("pennylane"), wire_order=range(width))(),
            "braket": compiled.emit("braket").to_unitary(),
        }
    clean = slice(None, None, 1 << width - WIDTH)
    for matrix in built.values():
        assert_same(matrix[clean, clean], wanted, exactly=True)
    for target in "qasm3", "qasm2", "ir":
        again = qfmc.load("".join(compiled.source(target)), like=program)
        assert verify(program, again, exact_phase=target != "qasm2").require().proved
    assert qfmc.ir.parse(str(program)) == program
