"""A lookup that is measured away whole: its cost, the verifier's check of it, and the SDKs' own runs."""

from dataclasses import replace

import cirq
import numpy as np
import pennylane as qml
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit_aer import AerSimulator

import qfmc
from qfmc.backends import BACKENDS, Backend, emit
from qfmc.backends.script import table
from qfmc.ir import Builder, Gates, Op, parse
from qfmc.passes import Pipeline, optimize, verify

MEASURED = {"objective": "toffoli", "uncompute": "measure"}
PINS = {"load": "polynomial", "page": 8, "lanes": 1}


def lookup(rows, columns, bits=None, seed=0, use=None):
    """A row of a random table is loaded, used, and uncomputed. By default it is copied out."""
    b = Builder()
    address = b.input("address", bits or max(1, (rows - 1).bit_length()))
    with b.within():
        row = b.load(address, np.random.default_rng(seed).integers(0, 2, (rows, columns)))
    with b.apply():
        use(b, row) if use else b.cx(row, b.output("copy", columns))
    return b.build()


@pytest.fixture(scope="module")
def small():
    program = lookup(128, 2, use=lambda b, row: b.z(row))
    circuit = optimize(program, lowering=PINS, **MEASURED)
    assert circuit.uses(Op.ERASE)
    return program, circuit


@pytest.mark.parametrize(
    ("rows", "columns", "budget", "page"), [(1024, 8, 100, 8), (1024, 8, 64, 4), (512, 40, 130, 1)]
)
def test_it_takes_no_more_toffolis_than_select_swap_with_a_measured_page(rows, columns, budget, page):
    program = lookup(rows, columns)
    circuit = optimize(program, max_qubits=budget, **MEASURED)
    by_berry_et_al = rows / page + (page - 1) * columns + 2 * rows**0.5 - 6
    assert circuit.cost.toffolis <= by_berry_et_al and circuit.width <= budget
    assert verify(program, circuit, proof_seconds=0, samples=1024).require()


@given(
    rows=st.integers(1, 20) | st.integers(128, 140),
    columns=st.integers(1, 4),
    spare_bits=st.integers(0, 2),
    page=st.sampled_from([1, 4, 16, 32]),
    lanes=st.integers(1, 3),
    gate_set=st.sampled_from(["toffoli", "clifford+t"]),
    passes=st.sampled_from(["O2", "split_loads{least=1}"]),
)
def test_any_table_is_right_with_its_phases(rows, columns, spare_bits, page, lanes, gate_set, passes):
    program = lookup(rows, columns, max(1, (rows - 1).bit_length()) + spare_bits, seed=rows)
    pins = {"load": "polynomial", "page": page, "lanes": lanes}
    rewritten = Pipeline.parse(passes).passes[0].run(program)
    assert parse(str(rewritten)) == rewritten
    circuit = optimize(rewritten, lowering=pins, gate_set=gate_set, **MEASURED)
    assert verify(program, circuit, exact_phase=True).require().proved


def test_a_split_load_keeps_what_is_computed_before_and_after_it():
    b = Builder()
    given, table = b.input("given", 6), np.random.default_rng(1).integers(0, 2, (7, 3))
    with b.within():
        first = b.load(b.popcount(given), table)
        enough = b.compare(b.load(first, np.vstack([table, table[:1]])), 3)
    with b.apply():
        b.flag([enough], b.output("flag"))
    split = Pipeline.parse("split_loads{least=1}").passes[0].run(b.build())
    assert str(split).count("clears=true") == 2
    assert verify(b.build(), split).require() and verify(b.build(), optimize(split, **MEASURED)).require()


def edited(circuit, change):
    return replace(circuit, body=(change(circuit.gates(claims=True)),))


def test_the_verifier_fails_a_phase_that_is_left_unmended(small):
    program, circuit = small

    def without_a_mend(gates):
        return gates[np.arange(len(gates)) != np.flatnonzero(gates.ops == Op.MEND)[0]]

    assert verify(program, edited(circuit, lambda gates: gates)).require()
    assert verify(program, edited(circuit, without_a_mend)).failure.kind == "dirty"


@pytest.mark.parametrize("fault", ["no erase", "no claim", "read", "flipped"])
def test_the_verifier_refuses_an_erasure_that_only_toffolis_would_make_right(small, fault):
    program, circuit = small

    def broken(gates):
        start = np.flatnonzero(gates.ops == Op.ERASE)[0]
        qubit = int(gates.qubits[start, 2])
        if fault in ("no erase", "no claim"):
            return gates[(gates.ops != (Op.ERASE if fault == "no erase" else Op.CLEAN))]
        twice = [Gates.of(Op.CX, *((qubit, 0) if fault == "read" else (0, qubit)))] * 2
        return Gates.join([gates[: start + 1], *twice, gates[start + 1 :]])

    with pytest.raises(qfmc.ProgramError, match="an ERASE must be followed"):
        verify(program, edited(circuit, broken))


def wanted_state(circuit):
    """What the small program makes of an even superposition of addresses, qubit 0 least significant."""
    state = np.zeros(1 << circuit.width)
    state[:128] = (-1) ** np.random.default_rng(0).integers(0, 2, (128, 2)).sum(axis=1) / 128**0.5
    return state


def by_aer(built, seed):
    whole = built.copy_empty_like()
    whole.h(range(7))
    whole.compose(built, inplace=True)
    whole.save_statevector()
    return np.asarray(AerSimulator().run(whole, shots=1, seed_simulator=seed).result().get_statevector())


def by_cirq(circuit, seed):
    line = cirq.LineQubit.range(circuit.width)
    whole = cirq.Circuit(cirq.H.on_each(line[:7])) + emit(circuit, "cirq")
    return cirq.Simulator(seed=seed).simulate(whole, qubit_order=line[::-1]).final_state_vector


RUNS = {
    "qiskit": lambda circuit, seed: by_aer(emit(circuit, "qiskit"), seed),
    "qasm2": lambda circuit, seed: by_aer(qasm2.loads(emit(circuit, "qasm2")), seed),
    "qasm3": lambda circuit, seed: by_aer(qasm3.loads(emit(circuit, "qasm3")), seed),
    "cirq": by_cirq,
}


@pytest.mark.parametrize("target", RUNS)
def test_the_sdks_own_measurements_leave_the_right_state(small, target):
    _, circuit = small
    for seed in range(3):
        assert abs(np.vdot(wanted_state(circuit), RUNS[target](circuit, seed))) == pytest.approx(1, abs=1e-5)


def test_pennylane_undoes_the_phases_by_a_second_run(small):
    _, circuit = small
    function = emit(circuit, "pennylane")

    def twice():
        for step in (lambda: [qml.Hadamard(wire) for wire in range(7)], function, function):
            step()
        for wire in range(7):
            qml.Hadamard(wire)
        return qml.counts(wires=function.wires)

    node = qml.QNode(twice, qml.device("default.qubit", seed=1), mcm_method=function.mcm_method)
    assert dict(qml.set_shots(node, 2)()) == {"0" * circuit.width: 2}


@pytest.mark.parametrize("target", ["qasm2", "qasm3"])
def test_its_openqasm_is_read_back_and_checked(small, target):
    _, circuit = small
    clean = range(circuit.first_work_qubit, circuit.width)
    unitary = qfmc.load(emit(optimize(small[0], lowering=PINS), target), clean=clean)
    text = emit(circuit, target)
    assert verify(unitary, qfmc.load(text, clean=clean)).proved
    gates = circuit.gates()
    unmended = replace(circuit, body=(gates[np.arange(len(gates)) != np.argmax(gates.ops == Op.MEND)],))
    assert not verify(unitary, qfmc.load(emit(unmended, target), clean=clean))


def test_a_reset_by_measurement_is_still_refused():
    text = "OPENQASM 2.0; qreg q[2]; creg c[1]; measure q[0] -> c[0]; if (c==1) x q[0];"
    for rest in "", "cx q[0], q[1];":
        with pytest.raises(qfmc.InputError, match=r"measurement|unitary"):
            qfmc.load(text + rest)


def test_code_that_knows_no_erasure_gets_toffolis(small):
    program, circuit = small
    BACKENDS.register("listing", Backend(lambda circuit, comments: table(circuit), feed_forward=True))
    try:
        assert "mend" not in emit(circuit, "listing")
    finally:
        BACKENDS.unregister("listing")
    with pytest.raises(qfmc.InputError, match="cannot uncompute by measurement"):
        emit(circuit, "braket")
    assert verify(program, optimize(circuit)).require()
    later = optimize(
        program, passes="lower,convert_gates{gate_set=toffoli uncompute=measure},schedule", lowering=PINS
    )
    assert verify(program, later).require()


def test_a_small_table_keeps_to_measured_ands():
    assert not optimize(lookup(64, 2), lowering=PINS, **MEASURED).uses(Op.ERASE)
