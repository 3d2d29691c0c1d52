"""The closed forms against full state-vector runs of the emitted circuits."""

import numpy as np
import pytest
from qiskit_aer import AerSimulator

import qfmc
from qfmc import backends
from qfmc.compiler.options import Options
from qfmc.qfm.circuits import programs
from qfmc.qfm.mining.engines import OnSdk, SdkSearcher
from qfmc.sim import distribution, marks
from qfmc.sim.sampling import Amplifier, next_bit_chance, sample_estimates, sample_hits, success_chance
from tests.strategies import baskets

SHOTS = 200_000


def state_vector(circuit):
    built = backends.emit(circuit, "qiskit").remove_final_measurements(inplace=False)
    built.save_probabilities(list(circuit.measured))
    return AerSimulator().run(built).result().data()["probabilities"]


def amplified(marked, rounds):
    chance = success_chance(marked.sum(), len(marked), rounds)
    return np.where(marked, chance / max(1, marked.sum()), (1 - chance) / max(1, (~marked).sum()))


def estimated(marked, states, precision):
    values, turn = np.arange(1 << precision), np.arcsin(np.sqrt(marked / states)) / np.pi
    chances = np.ones((2, len(values)))
    for position in range(precision):
        one = next_bit_chance(np.array([[turn], [-turn]]), values % (1 << position), position, precision)
        chances *= np.where(values >> position & 1, one, 1 - one)
    return chances.mean(axis=0)


def frequencies(outcomes, size):
    return np.bincount(outcomes.reshape(-1), minlength=size) / outcomes.size


@pytest.mark.parametrize("rounds", [0, 1, 2])
@pytest.mark.parametrize("excluded", [[], [3], [1, 4, 5], [1, 3, 4, 5]])
def test_amplification_with_exclusion(rounds, excluded):
    paper = qfmc.compile("example:paper", circuit="oracle")
    names = [paper.candidates[index] for index in excluded]
    left = marks(paper.circuit) & ~np.isin(np.arange(8), excluded)
    wanted = amplified(left, rounds)

    whole = qfmc.compile("example:paper", iterations=rounds, exclude=names, max_qubits=14)
    assert np.allclose(state_vector(whole.circuit), wanted, atol=1e-9)
    assert np.allclose([distribution(whole.circuit).get(index, 0) for index in range(8)], wanted, atol=1e-9)

    linked = SdkSearcher(OnSdk(backends.runner("qiskit", seed=0), Options(objective="qubits")), paper.level)
    amplifier = Amplifier(marks(paper.circuit), np.random.default_rng(0))
    for index in excluded:
        linked.exclude(np.array([index]))
        amplifier.exclude(np.array([index]))
    assert np.allclose(state_vector(linked.circuit(rounds)), wanted, atol=1e-9)
    assert np.allclose(frequencies(amplifier.search(np.full(SHOTS, rounds)), 8), wanted, atol=0.005)


def test_excluding_an_infrequent_candidate_does_not_mark_it():
    oracle = qfmc.compile("example:paper", circuit="oracle", exclude=["A,B", "B,C"])
    assert np.flatnonzero(marks(oracle.circuit)).tolist() == [1, 4, 5]


@pytest.mark.parametrize(
    ("rows", "support"), [("A", 1), ("AB B AB", 2), ("AB B B B B", 1), ("A A A A", 4), ("A A A B A A A", 6)]
)
@pytest.mark.parametrize("precision", [1, 4])
def test_estimation_of_an_item_for_any_number_of_transactions(rows, support, precision):
    compiled = qfmc.compile(baskets(rows), circuit="count", item="A", precision=precision, max_qubits=12)
    states = 1 << len(compiled.registers["index"])
    wanted = estimated(support, states, precision)
    assert np.allclose(state_vector(compiled.circuit), wanted, atol=1e-9)
    outcomes = sample_estimates(np.array([support]), states, precision, SHOTS, np.random.default_rng(0))
    assert np.allclose(frequencies(outcomes, 1 << precision), wanted, atol=0.005)


@pytest.mark.parametrize("rounds", [0, 1, 2])
def test_an_amplified_shot_at_a_weighted_item(rounds):
    marking = programs.contains(qfmc.read(baskets("AB B A")).vectors([0]), 3, np.array([2, 3, 1]))
    circuit = Options(objective="qubits").lower(programs.amplified_flag(marking, 3, rounds))
    hits = sample_hits(np.array([3]), 8, np.full(SHOTS, rounds), np.random.default_rng(0))
    assert state_vector(circuit)[1] == pytest.approx(success_chance(3, 8, rounds))
    assert hits[0] / SHOTS == pytest.approx(success_chance(3, 8, rounds), abs=0.005)


def test_quantum_counting_with_exclusion():
    level = qfmc.compile("example:paper").level
    circuit = Options(objective="qubits").lower(programs.estimation(programs.frequent(level, [3]), 3, 3))
    amplifier = Amplifier(np.isin(np.arange(8), [1, 3, 4, 5]), np.random.default_rng(0))
    amplifier.exclude(np.array([3]))
    assert np.allclose(state_vector(circuit), estimated(3, 8, 3), atol=1e-9)
    assert np.allclose(frequencies(amplifier.count(3, SHOTS), 8), estimated(3, 8, 3), atol=0.005)
