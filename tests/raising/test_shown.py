"""Raised blocks are named wherever a compilation is shown."""

import json

import pytest
from qiskit import qasm2

import qfmc
from qfmc.cli import main
from tests.raising import circuits


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "adder.qasm").write_text(qasm2.dumps(circuits.cuccaro(10, "fixed")[0]))

    def call(command):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        assert stop.value.code == 0
        return "".join(capsys.readouterr())

    return call


def test_the_pass_table_the_report_and_the_page(run, tmp_path):
    command = "opt adder.qasm --clean 20 --max-qubits 42 -o out.qasm"
    assert "raised add: add q[0:10] -> q[10:20]\n" in run(f"{command} --pass-table --report report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["raised"] == [{"name": "add", "block": "add q[0:10] -> q[10:20]"}]
    run(f"{command} --report page.html")
    assert "add q[0:10] -&gt; q[10:20]" in (tmp_path / "page.html").read_text().partition('id="raised"')[2]


def test_the_picture(run):
    assert run("draw adder.qasm").startswith("--optimized shows it raised to add\n")
    picture = run("draw adder.qasm --clean 20 --optimized")
    assert picture.startswith("after the block passes, raised: add\n") and "add" in picture.partition("\n")[2]


def test_a_circuit_without_a_budget_says_what_one_would_buy(run):
    said = run("opt adder.qasm -o out.qasm").splitlines()
    assert said[0].startswith("21 qubits, depth 40") and said[1].startswith(
        "--max-qubits 63 would give depth 2"
    )


def test_the_sweep_of_a_circuit_is_a_curve():
    sweep = qfmc.workbench.explore(circuits.borrowed_chain(12)[0], steps=8, jobs=0)
    front = sorted({point.figures[:2] for point in sweep.points if point.on_front})
    assert len(front) >= 3 and front[0] == (23, 40) and front[-1][1] == 7
