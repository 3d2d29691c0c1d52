"""What counts as equal: up to a global phase, region by region between rotations, and without garbage."""

from dataclasses import replace
from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, library
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import adder_ripple_c04

import qfmc
from qfmc.ir import Builder, Op
from qfmc.passes import optimize, verify
from qfmc.proofs.clock import Clock
from qfmc.proofs.lockstep import global_phase_between
from qfmc.sim import marks


def load(width, gates, **options):
    return qfmc.load(f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{width}] q;\n{gates}', **options)


@pytest.mark.parametrize("width", [3, 40], ids=["run", "proved"])
def test_a_global_phase_is_said_and_a_relative_one_fails(width):
    program = load(width, "ccx q[0], q[1], q[2]; x q[0]; rz(pi/4) q[0]; x q[0];")
    same, turned, wrong = (
        load(width, f"ccx q[0], q[1], q[2]; {gates}")
        for gates in ("rz(-pi/4) q[0];", "tdg q[0];", "tdg q[0]; cz q[1], q[2];")
    )
    assert verify(program, same, exact_phase=True).proved and "global" not in str(verify(program, same))
    verdict = verify(program, turned)
    assert verdict.proved and verdict.global_phase == pytest.approx(-pi / 8)
    assert "up to a global phase of -pi/8" in str(verdict)
    assert verify(program, turned, exact_phase=True).failure.kind == "phase"
    assert verify(program, wrong).failure.kind == "phase"


def test_all_tiles_share_one_global_phase():
    def top_bit(turns):
        b = Builder()
        bits = b.input("a", 18)
        b.x(bits)
        b.p(turns, bits[17])
        return b.build()

    assert verify(top_bit(0.0), top_bit(1.0)).failure.input == {"a": 1 << 17}


def test_a_global_phase_becomes_a_relative_one_under_a_control():
    inner = load(1, "rz(0.6) q[0]; U(0.3, 0.5, 0.7) q[0];")
    b = Builder()
    q = b.input("q", 3)
    with b.controlled([q[0], ~q[1]]), b.repeat(2):
        b.include(inner, q=q[2], inverse=True)
    with b.within():
        b.include(inner, q=q[0])
    with b.apply():
        b.gphase(0.25)
    definition = "gate g a { rz(0.6) a; U(0.3, 0.5, 0.7) a; }"
    with pytest.warns(qfmc.QfmcWarning):
        wanted = load(3, f"{definition} ctrl @ negctrl @ pow(-2) @ g q[0], q[1], q[2]; gphase(0.25);")
    assert verify(wanted, optimize(b.build(), verify_each=True), exact_phase=True).require().proved


def test_an_oracle_may_have_a_global_phase():
    b = Builder()
    b.flag(b.input("index", 2), b.output("flag"))
    b.gphase(1.0)
    assert marks(b.build()).tolist() == [False, False, False, True]


def search(bits, prepare):
    """Two rounds of amplitude amplification for the pairs whose sum is all ones."""
    circuit, adder, both = QuantumCircuit(2 * bits + 1), adder_ripple_c04(bits, "fixed"), range(2 * bits)
    start = QuantumCircuit(2 * bits)
    for qubit in both:
        prepare(start, qubit)

    def flip_sign(qubits):
        circuit.h(qubits[-1])
        circuit.mcx(list(qubits[:-1]), qubits[-1])
        circuit.h(qubits[-1])

    circuit.compose(start, both, inplace=True)
    for _ in range(2):
        circuit.compose(adder, inplace=True)
        flip_sign(both[bits:])
        circuit.compose(adder.inverse(), inplace=True)
        circuit.compose(start.inverse(), both, inplace=True)
        circuit.x(both)
        flip_sign(both)
        circuit.x(both)
        circuit.compose(start, both, inplace=True)
    return circuit


@pytest.mark.parametrize(
    "prepare",
    [QuantumCircuit.h, lambda circuit, qubit: circuit.u(0.1 + qubit, 0.2, 0.3, qubit)],
    ids=["h", "u"],
)
def test_a_search_too_wide_to_run_is_proved_region_by_region(prepare):
    program = qfmc.load(search(16, prepare))
    compiled = qfmc.compile_program(program, effort=1)
    rotations = sum(getattr(each, "op", None) == Op.U for each in program.body)
    assert compiled.cost.rotations == rotations
    for candidate in compiled, qfmc.load(compiled.emit("qasm3"), like=program):
        assert verify(program, candidate, exact_phase=True).require().proved


def test_a_fault_between_rotations_is_never_proved_away():
    before, after = "ry(0.3) q[0]; ry(0.4) q[1];", "ry(0.5) q[0]; ry(0.6) q[1];"
    program = load(40, f"{before} cx q[0], q[1]; {after}")
    for wrong in f"{before} cx q[1], q[0]; {after}", f"{before} {after} cx q[0], q[1];":
        assert verify(program, load(40, wrong)).failure.kind == "function"
    assert not verify(program, load(40, f"{before} cx q[0], q[1]; {after.replace('0.6', '0.61')}"))
    # What goes into the rotations differs, and yet the two are equal.
    assert verify(load(40, "rx(0.3) q[0]; x q[0];"), load(40, "x q[0]; rx(0.3) q[0];"))


@pytest.mark.parametrize(("level", "basis"), [(1, ["rz", "sx", "x", "ecr"]), (3, ["u", "cz"])])
def test_a_wide_transpilation_is_proved_by_its_matrices(level, basis):
    circuit = random_circuit(40, 8, seed=level)
    options = {"routing_method": "none", "qubits_initially_zero": False, "seed_transpiler": 0}
    other = transpile(circuit, basis_gates=basis, optimization_level=level, **options)
    program = qfmc.load(circuit)
    assert verify(program, qfmc.load(other), exact_phase=True).proved
    other.global_phase += 1
    assert verify(program, qfmc.load(other)).global_phase == pytest.approx(1)
    assert verify(program, qfmc.load(other), exact_phase=True).failure.kind == "phase"


@given(st.integers(0, 10**6), st.sampled_from([library.RZGate(1e-5), library.XGate(), library.CZGate()]))
def test_matrices_never_prove_a_circuit_with_a_gate_more(seed, gate):
    circuit = random_circuit(6, 4, seed=seed)
    other = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1, qubits_initially_zero=False)
    program = qfmc.load(circuit)
    assert global_phase_between(program, qfmc.load(other), Clock(60)) == pytest.approx(0, abs=1e-7)
    qubits = [other.qubits[(seed + place) % 6] for place in range(gate.num_qubits)]
    other.data.insert(seed % (len(other) + 1), CircuitInstruction(gate, qubits))
    assert global_phase_between(program, qfmc.load(other), Clock(60)) is None


def test_matrices_take_no_claim_on_trust():
    program = load(2, "h q[0];")
    assert global_phase_between(program, load(2, "reset q[1]; h q[0];"), Clock(60)) is None


def test_inputs_that_spread_over_every_qubit_are_run_in_one_superposition():
    circuit = random_circuit(11, 4, seed=1)
    other = transpile(circuit, basis_gates=["u", "cx"], routing_method="none", qubits_initially_zero=False)
    program = qfmc.load(circuit)
    assert verify(program, qfmc.load(other), proof_seconds=0).exhaustive
    on_one_input = QuantumCircuit(11)
    on_one_input.mcx(list(range(10)), 10, ctrl_state=0b1011001110)
    failure = verify(program, qfmc.load(on_one_input.compose(other)), proof_seconds=0).failure
    assert failure.input == {"q": 0b1011001110}


def test_a_difference_as_slight_as_rounding_is_called_that():
    failure = verify(load(1, "ry(1 / 3.0) q;"), load(1, "ry(0.333333) q;")).failure
    assert "differ by only 2e-07" in str(failure)


@pytest.mark.parametrize("width", [3, 40], ids=["run", "proved"])
def test_garbage_is_left_out_only_when_asked(width):
    toffoli = "ccx q[0], q[1], q[2];"
    other = load(width, f"{toffoli} cx q[0], q[1]; t q[1];")
    assert not verify(load(width, toffoli), other)
    program = load(width, toffoli, garbage=[0, 1])
    verdict = verify(program, other)
    assert verdict.proved and "leaving out phases and 2 garbage outputs" in str(verdict)
    assert verify(program, load(width, "cx q[0], q[1];" + toffoli)).failure.qubit == "q[2]"
    assert verify(program, optimize(program), exact_phase=True) and verify(
        replace(program, garbage=()), optimize(program)
    )


def test_beside_garbage_a_superposition_is_compared_as_a_mixed_state():
    program = load(2, "h q[0];", garbage=[1])
    assert verify(program, load(2, "h q[0]; ry(0.3) q[1];")).proved
    for wrong in "h q[0]; z q[0];", "h q[0]; cx q[0], q[1];":
        assert not verify(program, load(2, wrong))
