"""`qfmc.run` and `fit=True`, held to supports that are counted here."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from braket.circuits import Circuit

import qfmc
from qfmc.backends.devices import PROFILES, emulator
from qfmc.backends.devices.noisy import noisy_counts
from qfmc.qfm.running import simulators


def baskets(chances, count=300):
    held = np.random.default_rng(7).random((count, len(chances))) < chances
    return [[f"item{item}" for item in np.flatnonzero(row)] for row in held]


def support(rows, items):
    return sum(set(items) <= set(row) for row in rows)


SPARSE = baskets(np.linspace(0.5, 0.1, 9))
DENSE = baskets(np.linspace(0.995, 0.9, 9))


@pytest.mark.parametrize("in_one_piece", [True, False])
def test_the_own_simulator_finds_what_is_frequent_at_any_width(in_one_piece, monkeypatch):
    if not in_one_piece:
        monkeypatch.setattr(simulators, "_STATE_BITS", 0)
    pairs = combinations([f"item{item}" for item in range(9)], 2)
    left_out, *wanted = (pair for pair in pairs if support(SPARSE, pair) >= 45)
    run = qfmc.run(SPARSE, 45, exclude=[left_out], effort=1)
    assert run.compiled.cost.qubits > 64
    assert ("closed form" not in run.ran_on) == in_one_piece
    assert {each.items for each in run.readings[: len(wanted)]} == set(wanted)
    assert all(each.support == support(SPARSE, each.items) for each in run)
    assert run.frequent_candidates == len(wanted)
    assert run.frequent_share > 0.8 > 0.3 > run.blind_share


@pytest.mark.parametrize("engine", qfmc.backends.ENGINES)
def test_each_sdk_runs_a_circuit_that_it_holds(engine):
    run = qfmc.run("example:shop", engine=engine, shots=40)
    assert set(run.to_dict()) == {("bread", "butter"), ("coffee", "milk")}
    assert engine in run.ran_on


def test_only_a_simulator_can_be_the_engine():
    with pytest.raises(qfmc.InputError, match="run only simulates"):
        qfmc.run("example:shop", engine=emulator("ionq-forte"))


@pytest.mark.parametrize(("rows", "threshold", "level"), [(SPARSE, 6, 2), (DENSE, 150, 2), (SPARSE, 6, 3)])
def test_a_fitted_search_keeps_the_figures_of_sample_and_data_apart(rows, threshold, level):
    budget = 8 + 2 * level
    run = qfmc.run(rows, threshold, level=level, max_qubits=budget, fit=True, iterations=1, effort=1, seed=2)
    kept = run.compiled.kept
    others = {item for row in rows for item in row} - set(kept.items)
    assert min(support(rows, [item]) for item in kept.items) >= max(support(rows, [item]) for item in others)
    assert run.compiled.cost.qubits <= budget
    assert run.frequent_share > 2 * run.blind_share > 0

    every_index = {
        f"{index:0{run.compiled.level.index_width}b}": 1 for index in range(run.compiled.level.count)
    }
    decoded = qfmc.decode(every_index, json.loads(json.dumps(run.report())), rows)
    written = json.loads("".join(decoded.lines("json")))
    assert (written["transactions"], written["threshold"]) == (len(rows), threshold)
    sample = [rows[number] for number in kept.transactions]
    for each in written["readings"]:
        assert each["support"] == support(rows, each["items"])
        assert each["sample_support"] == support(sample, each["items"])
    assert sum(each["sample_frequent"] for each in written["readings"]) == run.frequent_candidates


def test_a_fitted_report_is_refused_with_other_data_or_a_changed_sample():
    report = qfmc.compile(SPARSE, 6, max_qubits=10, fit=True, effort=1).report()
    counts = {"0" * len(report["measured"]): 1}
    assert report["format_version"] == 2
    with pytest.raises(qfmc.InputError, match="not the data"):
        qfmc.decode(counts, report, DENSE)
    for numbers in report["fit"]["transactions"][1:], [len(SPARSE)]:
        with pytest.raises(qfmc.InputError, match="damaged"):
            qfmc.decode(counts, report | {"fit": report["fit"] | {"transactions": numbers}}, SPARSE)


def test_utilities_are_sampled_by_weight(tmp_path):
    rows = [[name[-1] for name in row] for row in SPARSE if row]
    path = tmp_path / "sales.txt"
    path.write_text(
        "".join(f"{' '.join(row)}:{999 * len(row)}:{' '.join(['999'] * len(row))}\n" for row in rows)
    )
    run = qfmc.run(path, min_utility="2%", max_qubits=12, fit=True, effort=1)
    assert sum(run.compiled.kept.weights) < len(rows)
    assert run.frequent_share > 2 * run.blind_share > 0
    for each in run:
        assert each.support == sum(999 * len(row) for row in rows if set(map(str, each.items)) <= set(row))


def test_data_that_fits_is_kept_whole():
    plain, fitted = (qfmc.compile("example:shop", max_qubits=16, fit=fit) for fit in (False, True))
    assert fitted.report() == plain.report()


def test_a_fitted_search_beats_a_blind_guess_under_noise():
    """The budget keeps the trials few."""
    run = qfmc.run(SPARSE, 6, device="ionq-forte", fit=True, max_qubits=9, effort=1, shots=500)
    assert run.sample.transactions < len(SPARSE)
    assert not run.compiled.assess().is_noise
    assert run.blind_share + 0.1 < run.frequent_share < 1


def test_noise_agrees_with_brakets_emulator():
    """The emulator holds a density matrix and has a noise model of its own, from the same figures."""
    forte = PROFILES["ionq-forte"]
    noisier = replace(forte, couplers=dict.fromkeys(forte.couplers, 0.03))
    builder = qfmc.Builder()
    bits = builder.input("bits", 3)
    builder.h(bits[:2])
    builder.ccx(bits[0], bits[1], bits[2])
    builder.measure(bits)
    placed = qfmc.compile(builder.build(), device=noisier, verbatim=True).placed
    shots = 10_000
    ours = noisy_counts(placed, shots, np.random.default_rng(0))
    program = Circuit.from_ir("".join(placed.source("braket")))
    theirs = placed.read_counts(emulator(noisier).run(program, shots=shots).result())
    wrong = [sum(counts.get(value, 0) for value in (3, 4, 5, 6)) / shots for counts in (ours, theirs)]
    assert wrong[0] > 0.05
    assert wrong[0] == pytest.approx(wrong[1], abs=0.03)
