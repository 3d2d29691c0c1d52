"""Compiled circuits on each SDK's own simulator."""

from dataclasses import replace
from functools import cache

import cirq
import numpy as np
import pennylane as qml
import pytest
from braket.devices import LocalSimulator
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import qfmc
from qfmc import backends
from tests.strategies import baskets, brute_force, random_rows

SDKS = ["qiskit", "cirq", "pennylane", "braket"]
CASES = {
    "none": ("AB CD AC BD AD BC", 2, 0),
    "few": ("AB AB CD C D", 2, 1),
    "half": ("ACD BCE ABCE BE", 2, 4),
    "most": ("ABC ABD", 1, 5),
    "all": ("ABCD", 1, 6),
}


@cache
def search(case, rounds):
    rows, threshold, _ = CASES[case]
    return qfmc.compile(baskets(rows), threshold, iterations=rounds, objective="qubits")


def probabilities(circuit, sdk):
    """Over all qubits, with qubit 0 least significant."""
    built, wires = backends.emit(replace(circuit, measured=()), sdk), list(reversed(range(circuit.width)))
    if sdk == "qiskit":
        return Statevector(built).probabilities()
    if sdk == "cirq":
        order = [cirq.LineQubit(wire) for wire in wires]
        return (
            abs(cirq.Simulator(dtype=np.complex128).simulate(built, qubit_order=order).final_state_vector)
            ** 2
        )
    if sdk == "braket":
        return LocalSimulator().run(built.probability(wires), shots=0).result().values[0]

    @qml.qnode(qml.device("lightning.qubit", wires=circuit.width))
    def node():
        built()
        return qml.probs(wires=wires)

    return node()


@pytest.mark.parametrize("sdk", SDKS)
@pytest.mark.parametrize("case", CASES)
def test_the_index_distribution_is_what_theory_predicts(sdk, case):
    rows, threshold, count = CASES[case]
    known, angle = brute_force(baskets(rows), threshold), np.arcsin(np.sqrt(count / 8))
    for rounds in range(4):
        compiled = search(case, rounds)
        marked = np.array([frozenset(pair) in known for pair in compiled.candidates] + [False] * 2)
        assert marked.sum() == count
        hit = np.sin((2 * rounds + 1) * angle) ** 2
        wanted = np.zeros(1 << compiled.cost.qubits)  # nothing outside the index: the work qubits are zero
        wanted[:8] = np.where(marked, hit / max(1, count), (1 - hit) / (8 - count))
        assert np.allclose(probabilities(compiled.circuit, sdk), wanted, atol=1e-6)


def shots(compiled, sdk):
    built = compiled.emit(sdk)
    if sdk == "qiskit":
        return AerSimulator().run(built, shots=200).result().get_counts()
    if sdk == "cirq":
        return cirq.Simulator().run(built, repetitions=200)
    if sdk == "braket":
        return LocalSimulator().run(built, shots=200).result().measurement_counts

    @qml.set_shots(200)
    @qml.qnode(qml.device("lightning.qubit", wires=built.wires))
    def node():
        built()
        return qml.counts(wires=built.measured)

    return node()


@pytest.mark.parametrize("sdk", SDKS)
def test_one_call_decodes_any_sdks_counts(sdk):
    compiled = qfmc.compile()
    found = compiled.decode(shots(compiled, sdk))
    assert set(found) == {items for items, _ in qfmc.mine("example:shop") if len(items) == 2}
    assert sum(found.values()) == 200

    count = qfmc.compile(baskets("AB A AB B A B"), circuit="count", item="A", precision=2, objective="qubits")
    assert count.decode(shots(count, sdk)) == {4: 200}


@pytest.mark.parametrize("engine", SDKS)
def test_each_sdk_engine_mines_the_papers_example(engine):
    result = qfmc.mine("example:paper", engine=engine)
    assert result.to_dict() == brute_force(baskets(CASES["half"][0]), 2)
    assert engine in result.summary()[0]


@pytest.mark.parametrize(
    "make", [StatevectorSampler, cirq.Simulator, lambda: qml.device("lightning.qubit"), LocalSimulator]
)
def test_users_bring_their_own_sampler_or_device(make):
    assert qfmc.mine(baskets("AB AB BC C"), 2, engine=make(), variant="no-qpr").to_dict() == brute_force(
        baskets("AB AB BC C"), 2
    )


@pytest.mark.parametrize(
    "options", [{"boundary": "counting"}, {"variant": "no-qil"}, {"variant": "qarm"}, {"variant": "no-qsv"}]
)
def test_variants_run_as_real_circuits(options):
    rows = baskets("AB AB BC C")
    assert qfmc.mine(rows, 2, engine="qiskit", **options).to_dict() == brute_force(rows, 2)


def test_too_wide_is_refused_before_anything_runs():
    runner = backends.runner("qiskit", seed=0)
    with pytest.raises(qfmc.LimitError, match=r"needs .* qubits and qiskit holds 26; use --engine gates"):
        qfmc.mine(random_rows(0, 600, 40, 0.5), "10%", engine=runner)
    assert runner.tasks == 0


def test_under_noise_nothing_false_is_listed_and_the_bound_is_withdrawn():
    result = qfmc.mine("example:shop", engine="qiskit", noise=0.2, failure_probability=0.01)
    assert result.to_dict().items() <= qfmc.mine("example:shop").to_dict().items()
    assert "completeness bound no longer holds" in result.summary()[-1]
    assert result.report()["completeness_bound_holds"] is False
