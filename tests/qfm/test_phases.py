"""Counting by phases, and the choice of a plan after routing."""

from math import asin, sin, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Statevector

import qfmc
from qfmc.backends.devices import emulator, place
from qfmc.backends.devices.placement import loss
from qfmc.ir import Builder
from qfmc.passes import optimize, verify
from tests.strategies import baskets, brute_force, databases

TWELVE = baskets("abe cd abd acde abd cd abc de ce ab be cde")
FEW_CX = {"gate_set": "cx", "objective": "cx", "max_qubits": 20}


@pytest.mark.parametrize(("data", "threshold", "most_cx"), [("example:shop", 3, 70), (TWELVE, 4, 150)])
def test_a_round_of_search_in_few_cx_has_the_right_distribution(data, threshold, most_cx):
    search = qfmc.compile(data, threshold, **FEW_CX)
    assert search.outcome.plan.get("tally") == "phases"
    assert search.cost.cx <= most_cx
    frequent = qfmc.mine(data, threshold, engine="blocks").to_dict()
    marked = np.zeros(1 << len(search.registers["index"]), bool)
    marked[: len(search.candidates)] = [frozenset(candidate) in frequent for candidate in search.candidates]
    hit = sin(3 * asin(sqrt(marked.mean()))) ** 2
    state = Statevector(search.emit("qiskit").remove_final_measurements(inplace=False))
    wanted = np.where(marked, hit / marked.sum(), (1 - hit) / (~marked).sum())
    assert np.allclose(
        state.probabilities()[: len(marked)], wanted
    )  # so the work qubits, above the index, are zero


@settings(max_examples=max(10, settings().max_examples // 4))
@given(database=databases(most_items=6))
def test_phases_mark_exactly_the_frequent_candidates(database):
    rows, threshold = database
    try:
        oracle = qfmc.compile(rows, threshold, circuit="oracle", gate_set="cx", lowering={"tally": "phases"})
    except qfmc.InputError:  # no candidates, or just one
        assert len([items for items in brute_force(rows, threshold) if len(items) == 1]) < 3
        return
    frequent = brute_force(rows, threshold)
    wanted = [
        position for position, candidate in enumerate(oracle.candidates) if frozenset(candidate) in frequent
    ]
    assert qfmc.sim.marks(oracle.circuit).nonzero()[0].tolist() == wanted


def test_phases_are_offered_only_where_rotations_are_allowed():
    for gate_set in "toffoli", "clifford+t":
        assert qfmc.compile("example:shop", gate_set=gate_set, objective="cx").cost.rotations == 0
    assert qfmc.compile("example:shop", gate_set="cx", objective="toffoli").cost.rotations == 0


def test_a_single_candidate_is_never_counted_by_phases():
    """Its equal columns would merge into one angle, which is its support."""
    assert qfmc.compile(baskets("ab ab a b ab"), 2, **FEW_CX).outcome.plan.get("tally") != "phases"


def test_a_popcount_by_phases_takes_no_qubits_but_its_counter():
    b = Builder()
    b.popcount(b.input("bits", 7), into=b.output("count", 3))
    circuit = optimize(b.build(), gate_set="cx", lowering={"popcount": "phases"})
    assert circuit.width == 7 + 3 + 3
    assert circuit.cost.cx <= 2 * (2 * 3 * (7 + 3)) + 3
    assert verify(b.build(), circuit).require()


@pytest.mark.parametrize(("device", "most"), [("ionq-forte", 100), ("iqm-garnet", 220)])
def test_the_default_search_fits_todays_devices(device, most):
    search = qfmc.compile(device=device, verbatim=True)
    assert search.assess().two_qubit_gates <= most
    emulator(device).validate(search.emit("braket"))


def test_a_zz_of_any_angle_does_a_controlled_phase_in_one_gate():
    b = Builder()
    pair = b.input("pair", 2)
    b.cx(pair[0], pair[1])
    b.p(-0.3, pair[1])
    b.cx(pair[0], pair[1])
    placed = place(optimize(b.build()), "ionq-forte", verbatim=True)
    assert [gate.angles for gate in placed.native.gates if gate.name == "zz"] == [pytest.approx((0.3,))]


def test_the_plan_that_routes_best_is_kept():
    """On each seed it is no worse than the plan with the fewest CXs, and on some it is better."""
    fewest, gains = qfmc.compile(TWELVE, 4, **FEW_CX).circuit, []
    for seed in range(3):
        chosen = qfmc.compile(TWELVE, 4, device="iqm-garnet", verbatim=True, seed=seed)
        gains.append(loss(place(fewest, "iqm-garnet", True, seed)) - loss(chosen.placed))
    assert min(gains) >= 0 < max(gains)
