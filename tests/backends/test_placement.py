import ast
from dataclasses import replace
from functools import cache
from math import pi

import numpy as np
import pytest
from braket.circuits import Circuit as BraketCircuit
from braket.circuits import Gate as BraketGate
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.ir.openqasm import Program
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from qfmc.backends.devices import MAX_PLACED_GATES, PROFILES, load_device, place
from qfmc.backends.devices.device import Gate
from qfmc.backends.devices.pulses import entangler, to_pulses
from qfmc.errors import InputError, LimitError
from qfmc.ir.circuit import Circuit, Loop
from qfmc.ir.gates import Op

MADE_UP = ["ions", "prx", "rx", "iswap"]
PUBLISHED = {"ionq-forte-enterprise": "ionq-forte", "iqm-garnet": "iqm-garnet", "rigetti": "rigetti-cepheus"}


@cache
def emulator(path):
    return LocalEmulator.from_json(path.read_text())


@pytest.fixture(params=[*MADE_UP, *PUBLISHED, *(f"profile:{name}" for name in PUBLISHED)])
def braket_device(request, documents):
    """What to place on, and the document whose emulator must accept the result."""
    if request.param in documents:
        return documents[request.param], documents[request.param]
    name = request.param.removeprefix("profile:")
    path = request.getfixturevalue("public_data").parent / "devices" / f"{name}.json"
    return path if name == request.param else PUBLISHED[name], path


def braket_state(built, qubits):
    """The exact state of a Braket circuit over `qubits`, the first of them least significant."""
    number = {qubit: position for position, qubit in enumerate(qubits[::-1])}
    bare = BraketCircuit().i(range(len(qubits)))
    for step in built.instructions:
        if isinstance(step.operator, BraketGate):
            bare.add_instruction(step, target_mapping=number)
    return LocalSimulator().run(bare.state_vector(), shots=0).result().values[0]


def braket_distribution(built):
    """Of the bit strings that Braket would print."""
    reads = sorted(
        (s.operator._target_index, int(s.target[0]))
        for s in built.instructions
        if s.operator.name == "Measure"
    )
    measured = [qubit for _, qubit in reads[::-1]]
    state = braket_state(built, measured + [int(qubit) for qubit in built.qubits if qubit not in measured])
    return (abs(state) ** 2).reshape(-1, 2 ** len(measured)).sum(axis=0)


def qiskit_distribution(built):
    used = sorted({built.find_bit(qubit).index for step in built.data for qubit in step.qubits})
    small, reads = QuantumCircuit(len(used)), {}
    for step in built.data:
        qubits = [used.index(built.find_bit(qubit).index) for qubit in step.qubits]
        if step.name == "measure":
            reads[built.find_bit(step.clbits[0]).index] = qubits[0]
        else:
            small.append(step.operation, qubits)
    return Statevector(small).probabilities([reads[bit] for bit in sorted(reads)])


def check_braket_output(placed, expected):
    built, parsed = placed.emit("braket"), BraketCircuit.from_ir("".join(placed.source("braket")))
    assert braket_distribution(built) == pytest.approx(expected, abs=1e-8)
    assert braket_distribution(parsed) == pytest.approx(expected, abs=1e-8)
    return built, parsed


def test_verbatim_output_is_valid_and_right(braket_device, tangle, distribution):
    spec, path = braket_device
    placed = place(tangle, spec, verbatim=True)
    for built in check_braket_output(placed, distribution(tangle)):
        emulator(path).validate(built)
    assert {gate.angles for gate in placed.program.gates if gate.name == "rx"} <= {(pi / 2,), (pi,)}


def test_plain_output_is_supported_and_right(braket_device, tangle, distribution):
    spec, path = braket_device
    for built in check_braket_output(place(tangle, spec), distribution(tangle)):
        assert {step.operator.name.lower() for step in built.instructions} <= {
            *load_device(path).operations,
            "measure",
        }


@pytest.mark.parametrize("verbatim", [False, True])
@pytest.mark.parametrize("name", ["ionq-forte", "iqm-garnet", "rigetti-cepheus"])
def test_braket_profiles_keep_the_distribution(name, verbatim, every_gate, distribution):
    placed = place(every_gate, name, verbatim)
    check_braket_output(placed, distribution(every_gate))
    assert distribution(placed.as_circuit()) == pytest.approx(distribution(every_gate), abs=1e-8)


@pytest.mark.parametrize("verbatim", [False, True])
@pytest.mark.parametrize("name", MADE_UP)
def test_counts_follow_the_layout(name, verbatim, documents, certain, gates):
    far = gates((Op.X, 4), (Op.CCX, 0, 4, 5), (Op.CCX, 2, 5, 4), (Op.CCX, 4, 5, 1))
    placed = place(replace(certain, body=(*certain.body, far)), documents[name], verbatim)
    for program in placed.emit("braket"), Program(source="".join(placed.source("braket", ["a\nb"]))):
        result = LocalSimulator().run(program, shots=3).result()
        assert placed.read_counts(result) == placed.read_counts(result.measurement_counts) == {0b0011: 3}


@pytest.mark.parametrize("name", MADE_UP)
def test_an_unmeasured_circuit_keeps_its_phases(name, documents, tangle, state):
    placed = place(replace(tangle, measured=()), documents[name], verbatim=True)
    final = list(placed.program.final)
    found = braket_state(placed.emit("braket"), final + [q for q in placed.program.qubits if q not in final])
    assert abs(np.vdot(found[:32], state(tangle))) == pytest.approx(1, abs=1e-9)


ANGLES = st.sampled_from([0, pi / 2, -pi / 2, pi, 2 * pi, 1e-7]) | st.floats(-7, 7)
STEPS = st.lists(ANGLES | st.tuples(st.integers(0, 1), st.tuples(ANGLES, ANGLES, ANGLES)), max_size=8)


@pytest.mark.parametrize(
    "native", [("gpi", "gpi2", "zz"), ("cz", "prx"), ("cz", "rx", "rz"), ("iswap", "rx", "rz")]
)
@given(steps=STEPS)
def test_pulses_keep_the_unitary(native, steps):
    given_gates = [
        Gate("u", (s[0],), s[1])
        if isinstance(s, tuple)
        else Gate(entangler(native), (0, 1), (s,) * ("zz" in native))
        for s in steps
    ]
    wanted, found = QuantumCircuit(2), BraketCircuit().i([0, 1])
    for name, qubits, angles in given_gates:
        getattr(wanted, name)(*angles, *qubits)
    for name, qubits, angles in to_pulses(given_gates, native, measured=False):
        assert name in native
        assert name != "zz" or 0 < angles[0] <= pi / 2
        getattr(found, name)(*qubits, *angles)
    assert Operator(wanted).reverse_qargs().equiv(found.to_unitary(), atol=1e-7)


def test_dead_parts_are_avoided(documents, tangle):
    placed = place(tangle, documents["prx"], verbatim=True)
    assert 9 not in placed.program.qubits
    assert not {(1, 11), (11, 1)} & {gate.qubits for gate in placed.program.gates}


def test_all_to_all_needs_no_more_two_qubit_gates_than_it_was_given(gates):
    body = gates((Op.H, 0), (Op.CX, 0, 1), (Op.CX, 0, 2), (Op.CX, 0, 2), (Op.CX, 1, 2))
    assert place(Circuit(3, {}, (body,), (0, 1, 2)), "ionq-forte", verbatim=True).gate_counts["zz"] == 2


@pytest.mark.parametrize("entangling", ["cz", "ecr", "cx"])
def test_output_is_valid_for_a_qiskit_target(entangling, tangle, distribution):
    one_way = CouplingMap.from_line(7, bidirectional=False)
    backend = GenericBackendV2(7, [entangling, "rz", "sx", "x"], coupling_map=one_way, seed=1)
    backend.target[entangling][0, 1].error = 1.0
    placed = place(tangle, backend)
    assert 0 not in placed.program.qubits
    for built in placed.emit("qiskit"), qasm3.loads(placed.emit("qasm3")):
        sites = [(step.name, tuple(built.find_bit(q).index for q in step.qubits)) for step in built.data]
        assert all(backend.target.instruction_supported(*site) for site in sites)
        assert qiskit_distribution(built) == pytest.approx(distribution(tangle), abs=1e-8)
    assert distribution(placed.as_circuit()) == pytest.approx(distribution(tangle), abs=1e-8)


def test_ibm_profile(tangle, distribution, tmp_path):
    device, placed = PROFILES["ibm-fez"], place(tangle, "ibm-fez")
    built = placed.emit("qiskit")
    assert built.num_qubits == 156
    assert set(built.count_ops()) <= {"cz", "rz", "sx", "x", "measure"}
    assert {gate.qubits for gate in placed.program.gates if gate.name == "cz"} <= set(device.usable_couplers)
    assert qiskit_distribution(built) == pytest.approx(distribution(tangle), abs=1e-8)
    placed.write(tmp_path / "a.qpy", "qiskit")
    with (tmp_path / "a.qpy").open("rb") as stream:
        assert qpy.load(stream) == [built]


def test_ibm_module_runs_and_its_counts_decode(certain, capsys):
    placed, namespace = place(certain, "ibm-fez"), {"__name__": "__main__"}
    exec("".join(placed.source("qiskit", ["a\nb"])), namespace)
    assert namespace["circuit"] == placed.emit("qiskit")
    assert placed.read_counts(ast.literal_eval(capsys.readouterr().out)) == {0b0011: 1000}
    assert placed.read_counts(AerSimulator().run(placed.emit("qiskit"), shots=2)) == {0b0011: 2}


def test_uncomputation_by_measurement_becomes_toffolis(measured_and):
    placed = place(measured_and, "ionq-forte", verbatim=True)
    assert braket_distribution(placed.emit("braket"))[0b0100] == pytest.approx(1)


def test_the_same_seed_gives_the_same_text(tangle):
    first, second = ("".join(place(tangle, "iqm-garnet", True, seed=3).source("braket")) for _ in range(2))
    assert first == second


def test_refusals(certain, tmp_path):
    with pytest.raises(LimitError, match="--max-qubits 20"):
        place(replace(certain, width=21), "iqm-garnet")
    with pytest.raises(LimitError, match="only noise"):
        place(replace(certain, body=(Loop(certain.body, MAX_PLACED_GATES),)), "iqm-garnet")
    with pytest.raises(InputError, match="--target braket"):
        place(certain, "ionq-forte").write(tmp_path / "a.json", "cirq")
    with pytest.raises(InputError, match="--target qiskit or qasm3"):
        place(certain, "ibm-fez").source("braket")
    with pytest.raises(InputError, match="cannot write the circuit"):
        place(certain, replace(PROFILES["ionq-forte"], operations=("rz", "h")))
    assert not list(tmp_path.iterdir())


def test_unknown_native_gates_allow_only_plain_output(certain):
    device = replace(PROFILES["ionq-forte"], native_gates=("gpi", "gpi2", "ms"))
    with pytest.raises(InputError, match="leave out --verbatim"):
        place(certain, device, verbatim=True)
    assert braket_distribution(place(certain, device).emit("braket"))[0b0011] == pytest.approx(1)
