"""The benchmarks run, on tiny made-up data, and their checks can fail."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import qfmc
from benchmarks import paper
from benchmarks.__main__ import SUITES
from benchmarks.harness.command_line import main
from benchmarks.harness.isolation import ROOT, Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import renew
from benchmarks.inputs import synthetic
from benchmarks.inputs.cases import Case
from benchmarks.probes import depth_curve, peer_circuits
from benchmarks.probes.one_miner import Answer
from benchmarks.probes.qfmc_oracle import oracle
from benchmarks.suites import hardware_checks, mining_speed, peer_compilers

PAPER = Case("paper", "2")


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A copy of the pages, with made-up files in the place of the public data."""
    for name in "mushroom", "tic-tac-toe", "car", "bike":
        synthetic.write_fimi(synthetic.independent(24, np.full(4, 0.6)), tmp_path / f"{name}.dat")
    monkeypatch.setenv("QFMC_DATA", str(tmp_path))
    for page in "benchmarks.md", "paper.md":
        shutil.copy(ROOT / "docs" / page, tmp_path)
    return tmp_path


def bench(docs, *arguments):
    return main("benchmarks", SUITES, "benchmarks.md", [*arguments, "--docs", str(docs)])


def test_a_filtered_run_prints_its_rows_and_leaves_the_page(docs, capsys):
    before = (docs / "benchmarks.md").read_text()
    assert bench(docs, "oracles", "search", "--only", "paper", "--only", "mushroom", "--only", "2^10") == 0
    output = capsys.readouterr().out
    assert all(f"| {row} |" in output for row in ("paper 2", "mushroom 20%", "2^10"))
    assert (docs / "benchmarks.md").read_text() == before


def test_proofs_and_public_circuits(docs, capsys, monkeypatch):
    (docs / "circuits").mkdir()
    (docs / "circuits" / "twice.qc").write_text(".v a b c\nBEGIN\ntof a b c\nX a\ntof a b c\nEND\n")
    monkeypatch.setenv("QFMC_DATA", str(docs / "data"))
    assert bench(docs, "circuits", "proofs", "--only", "twice", "--only", "off by one") == 0
    output = capsys.readouterr().out
    assert "| twice | 3 | 3 / 2 | 1 / 0 |" in output and "off by one | function |" in output


def test_the_wins_of_each_lowering_are_counted(docs, capsys):
    assert bench(docs, "wins", "--only", "flag of 10") == 0
    output = capsys.readouterr().out
    assert "| `flag` | `conjoin` 24 |" in output and "`lookahead` 0" in output


def test_an_isolated_call_gets_the_qfmc_of_the_given_folder(tmp_path):
    (tmp_path / "qfmc.py").write_text("def __dir__():\n    return ['earlier']")
    assert isolated("qfmc:__dir__", seconds=30, home=tmp_path) == ["earlier"]


def test_a_whole_suite_renews_its_tables(docs, monkeypatch):
    pytest.importorskip("qiskit_aer")
    monkeypatch.setattr(hardware_checks, "INSTANCES", 2)
    assert bench(docs, "checks") == 0
    assert "6 instances, 3 of them frequent" in (docs / "benchmarks.md").read_text()


def test_missing_data_is_named_with_its_origin(docs, capsys, monkeypatch):
    monkeypatch.delenv("QFMC_DATA")
    assert bench(docs, "mining", "--only", "chess") == 0
    assert "chess.dat: the FIMI repository" in capsys.readouterr().err


def test_the_papers_experiments_run(docs, capsys):
    pytest.importorskip("qdk")
    only = ["--only", "mushroom 30%", "--only", "bike", "--docs", str(docs)]
    assert main("benchmarks.paper", paper.SUITES, "paper.md", only) == 0
    names = re.findall(r"^## (.*)", capsys.readouterr().out, re.MULTILINE)
    assert {"support-sweep", "ablations", "findings", "resources"} <= set(names)
    renew(docs / "paper.md", dict.fromkeys(names, ""))


def test_a_table_without_a_place_is_refused(docs):
    with pytest.raises(ValueError, match="no <!-- nowhere -->"):
        renew(docs / "paper.md", {"nowhere": ""})


def test_an_isolated_miner_gives_its_answer():
    timing = isolated("benchmarks.probes.one_miner:with_qfmc", "example:paper", "2", "blocks", seconds=600)
    assert timing.result.by_size == [4, 4, 1]


def test_an_isolated_call_stops_at_its_limits():
    assert isolated("time:sleep", 600, seconds=0.1) == Stopped("over 0.1 s")
    assert isolated("builtins:bytearray", 10**10, seconds=600) == Stopped("over 8 GB")
    assert not isolated("builtins:int", "no number", seconds=600).at_limit


def test_miners_must_agree_on_every_support():
    blocks, mlxtend = "qfmc `blocks`", "mlxtend FP-growth"
    right, swapped = Answer.of([("A", 2), ("B", 3)], 4), Answer.of([("A", 3), ("B", 2)], 4)
    assert mining_speed.agree({blocks: right, mlxtend: right}, [([2], 5)])
    assert not mining_speed.agree({blocks: right, mlxtend: swapped}, [])
    assert not mining_speed.agree({blocks: right, mlxtend: right}, [([2], 6)])
    assert not mining_speed.agree({blocks: right}, [])


def test_a_peers_toffoli_circuit_is_costed_and_checked():
    plain = oracle("example:paper", PAPER, optimization=0)
    given = peer_circuits.gates_of(plain.circuit)
    flips = peer_circuits.as_flips(given, plain.circuit)
    assert flips.cost == plain.cost
    assert peer_circuits.check_flips(flips, plain) == "every input"
    broken = peer_circuits.as_flips(replace(given, gates=given.gates[:-1]), plain.circuit)
    assert peer_circuits.check_flips(broken, plain) == "**wrong**"


@pytest.mark.parametrize("stray", ["x", "z"])
def test_a_peers_cx_circuit_is_checked_with_its_phases(stray):
    pytest.importorskip("qiskit_aer")
    reference = oracle("example:paper", PAPER, objective="qubits")
    given = peer_circuits.gates_of(oracle("example:paper", PAPER, objective="qubits", gate_set="cx").circuit)
    assert peer_circuits.check_unitary(given, reference) == "a superposition"
    broken = replace(given, gates=[*given.gates, (stray, (0,), ())])
    assert peer_circuits.check_unitary(broken, reference) == "**wrong**"


def test_the_plot_names_qfmc_and_the_peers(tmp_path):
    pytest.importorskip("matplotlib")
    front = depth_curve.front(Run(None, [], 600, None, False, tmp_path), PAPER, "example:paper")
    depth_curve.plot({PAPER: (front, {"Qiskit's parts": front[:1]})}, tmp_path / "plot.svg")
    assert all(name in (tmp_path / "plot.svg").read_text() for name in ("qfmc", "Qiskit"))


def test_varied_copies_are_not_mere_copies():
    rows = synthetic.one_hot(qfmc.read("example:tic-tac-toe"))
    assert len(np.unique(synthetic.varied_copies(rows, 3, 0.1), axis=0)) > 2 * len(rows)


def test_the_wilson_interval_matches_a_textbook_value():
    assert hardware_checks.wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)


def test_a_kept_result_that_no_longer_loads_is_measured_again(tmp_path, monkeypatch):
    monkeypatch.setattr(peer_compilers, "_CACHE", tmp_path)
    run = Run(None, [], 600, None, True, tmp_path)
    call = run, "builtins:bytearray", 10**10
    assert peer_compilers._call_peer(*call) == Stopped("over 8 GB")
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes().replace(b"harness", b"retired"))
    assert peer_compilers._call_peer(*call) == Stopped("over 8 GB")
    assert b"harness" in kept.read_bytes()
