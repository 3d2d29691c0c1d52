"""Imported circuits come out equal, and no deeper."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mqt import qcec
from mqt.qcec.pyqcec import EquivalenceCriterion

import qfmc
from qfmc.backends import emit
from qfmc.ir import Op
from qfmc.passes import optimize, verify

PUBLIC = "adder_8 barenco_tof_10 csla_mux_3 gf2_8_mult ham15-med mod5_4 mod_adder_1024 mod_red_21 qcla_mod_7"


def circuits(names, width=5):
    gate = st.tuples(st.sampled_from(names), st.permutations("abcde"[:width]))
    lines = gate.map(lambda drawn: " ".join([drawn[0][0], *drawn[1][: drawn[0][1]]]))
    return st.lists(lines, min_size=6, max_size=40).map(
        lambda each: "\n".join([".v a b c d e", "BEGIN", *each, "END"])
    )


@given(circuits([("tof", 1), ("tof", 2), ("tof", 2), ("tof", 3)]), st.sampled_from([None, 5, 8]))
def test_classical_gates_stay_classical_and_get_no_deeper(text, budget):
    program = qfmc.load(text)
    before, after = optimize(program, optimization=0), optimize(program, max_qubits=budget)
    assert verify(program, after).proved and not after.uses(*(op for op in Op if Op.CCX < op < Op.CLEAN))
    assert after.cost.depth <= before.cost.depth and after.cost.toffolis <= before.cost.toffolis
    assert after.width <= (budget or 5)


@given(
    circuits([("H", 1), ("T", 1), ("T*", 1), ("S", 1), ("X", 1), ("tof", 2), ("tof", 3)], 3), st.booleans()
)
def test_folding_keeps_the_state_with_its_global_phase(text, is_clean):
    program = qfmc.load(text, clean=[0] if is_clean else None)
    plain, folded = (optimize(program, optimization=level, gate_set="clifford+t") for level in (0, 2))
    assert verify(program, folded, exact_phase=True).require().exhaustive
    assert folded.cost.t_gates <= plain.cost.t_gates


def test_qubits_buy_depth_only_under_a_budget():
    names = [f"{side}{i}" for side in "ab" for i in range(16)]
    program = qfmc.load(
        "\n".join([f".v c {' '.join(names)}", "BEGIN", *(f"tof c a{i} b{i}" for i in range(16)), "END"])
    )
    found = [optimize(program, max_qubits=budget) for budget in (None, 34, 40)]
    assert [circuit.cost.depth for circuit in found] == [16, 10, 8]
    assert found[0].width == 33 and all(verify(program, circuit).proved for circuit in found)


@pytest.mark.parametrize(
    "name", [*(f"{name}.qc" for name in PUBLIC.split()), "adder_n64.qasm", "multiplier_n45.qasm"]
)
def test_public_circuits(name, public_data):
    path = public_data.parent / "circuits" / name
    if not path.is_file():
        pytest.skip("the folder `circuits` beside QFMC_DATA does not have this circuit")
    program = qfmc.load(path)
    assert verify(program, optimize(program)).proved


def test_a_folded_circuit_by_another_checker():
    text = ".v a b c d\nBEGIN\nH a\nT a\ntof a b c\nH b\ntof c b d\nT* b\ntof a b c\nH c\ntof a c d\nEND\n"
    plain, folded = (optimize(qfmc.load(text), optimization=level, gate_set="clifford+t") for level in (0, 2))
    assert folded.cost.t_gates < plain.cost.t_gates
    assert qcec.verify(emit(plain, "qiskit"), emit(folded, "qiskit")).equivalence in (
        EquivalenceCriterion.equivalent,
        EquivalenceCriterion.equivalent_up_to_global_phase,
    )
