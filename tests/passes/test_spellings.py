"""The change of gate set for a circuit from elsewhere: cheap Toffolis, measurements, and fewer CXs."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Circuit, Gates, Op
from qfmc.passes import PASSES, optimize, verify
from qfmc.proofs.prover import prove
from tests.raising import circuits

NO_RAISING = "lower,choose_spelling{{uncompute={}}},cancel_inverses,fold_phases"


def qc(lines):
    return "\n".join([".v a b c d e", "BEGIN", *lines, "END"])


def gates(names):
    gate = st.tuples(st.sampled_from(names), st.permutations("abcde"))
    return gate.map(lambda drawn: " ".join([drawn[0][0], *drawn[1][: drawn[0][1]]]))


FLIPS = st.lists(gates([("tof", 1), ("tof", 2), ("tof", 3), ("tof", 3)]), min_size=1, max_size=6)


def in_clifford_t(program, **options):
    circuit = optimize(program, gate_set="clifford+t", **options)
    assert verify(program, circuit, exact_phase=True).proved
    return circuit.cost


@given(FLIPS, st.lists(gates([("tof", 2), ("tof", 3), ("H", 1), ("T", 1)]), max_size=2), FLIPS)
def test_clean_qubits_and_measurement_cost_no_t_gates(computed, used, others):
    text = qc([*computed, *used, *computed[::-1], *others])
    counts = []
    for clean, uncompute in (None, "unitary"), ([3, 4], "unitary"), ([3, 4], "measure"):
        program = qfmc.load(text, clean=clean)
        circuit = optimize(program, passes=NO_RAISING.format(uncompute))
        assert verify(program, circuit, exact_phase=True).require().exhaustive
        counts.append(circuit.cost.t_gates)
    assert counts == sorted(counts, reverse=True)


def test_a_chain_of_ten_controls():
    circuit, clean = circuits.clean_chain(10)
    dirty, known = qfmc.load(circuit), qfmc.load(circuit, clean=clean)
    assert in_clifford_t(dirty).t_gates == in_clifford_t(dirty, uncompute="measure").t_gates == 71
    assert in_clifford_t(known).t_gates == 71 and in_clifford_t(known, uncompute="measure").t_gates == 39


def test_an_adder_is_measured_away_however_its_gates_were_scheduled():
    circuit, clean = circuits.gidney(8)
    cost = in_clifford_t(qfmc.load(circuit, clean=clean), uncompute="measure")
    assert cost.t_gates <= 4 * 7 + 3 and cost.measured_ands >= 6


def test_a_borrowed_chain_has_relative_phases():
    cost = in_clifford_t(qfmc.load(circuits.borrowed_chain(10)[0]))
    assert cost.qubits == 19 and cost.depth <= 175 and cost.t_gates <= 72


def test_a_wide_adder_with_relative_phases_is_proved():
    cost = in_clifford_t(qfmc.load(circuits.cuccaro(20)[0]), max_qubits=84)
    assert cost.depth < 200


def test_measurement_alone_keeps_the_other_toffolis():
    circuit, clean = circuits.clean_chain(5)
    program = qfmc.load(circuit, clean=clean)
    measured = optimize(program, uncompute="measure")
    assert (measured.cost.toffolis, measured.cost.measured_ands) == (4, 3) and verify(
        program, measured
    ).proved


@given(
    st.lists(
        gates([("tof", 2), ("tof", 2), ("tof", 2), ("T", 1), ("S", 1), ("H", 1)]), min_size=8, max_size=40
    )
)
def test_resynthesis_keeps_every_phase_and_adds_no_cx(lines):
    program = qfmc.load(qc(lines))
    before = optimize(program, optimization=0)
    after = PASSES["resynthesize_parities"](most_qubits=5).run(before)
    assert verify(program, after, exact_phase=True).require().exhaustive
    assert after.cost.cx <= before.cost.cx and after.cost.t_gates == before.cost.t_gates


@pytest.mark.parametrize(("name", "most"), [("adder_8", 210), ("mod5_4", 16)])
def test_the_cx_objective_on_public_circuits(name, most, public_data):
    path = public_data.parent / "circuits" / f"{name}.qc"
    if not path.is_file():
        pytest.skip("the folder `circuits` beside QFMC_DATA does not have this circuit")
    circuit = optimize(qfmc.load(path), gate_set="clifford+t", objective="cx")
    assert circuit.cost.cx <= most and not circuit.uses(Op.CCX)


@given(FLIPS, FLIPS, st.integers(0, 10**6), st.sampled_from([Op.T, Op.TDG, Op.S, Op.Z, Op.X, None]))
def test_the_prover_passes_cheap_toffolis_only_if_they_are_right(computed, used, place, stray):
    program = qfmc.load(qc([*computed, *used, *computed[::-1]]), clean=[4])
    gates = optimize(program, passes=NO_RAISING.format("unitary")).gates()
    place %= len(gates) + 1
    if stray is not None:
        qubit = gates.qubits[place - 1, 2] if len(gates) else 0
        gates = Gates.join([gates[:place], Gates.of(stray, qubit), gates[place:]])
    circuit = Circuit(5, {"q": tuple(range(5))}, (gates,))
    is_right = bool(verify(program, circuit, proof_seconds=0))
    assert is_right or prove(program, circuit, 10).obstacle is not None
