"""`effort` reaches the search from every function and command that tunes it."""

import json

import pytest

import qfmc
from qfmc.cli import main
from qfmc.passes import optimize
from qfmc.workbench import explore

PAPER = "example:paper"
MOST_BUILDS = 12
"""Building circuits takes most of a search's time, so this is its speed in a figure that no machine changes."""


def run(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main(command.split())
    return stop.value.code, capsys.readouterr().err


def test_the_least_effort_builds_fewer_circuits():
    usual, quick = (qfmc.compile(PAPER, circuit="oracle", effort=effort) for effort in (None, 1))
    assert quick.outcome.search.built < usual.outcome.search.built
    assert qfmc.compile_program(usual, effort=1).outcome.search == quick.outcome.search
    assert optimize(usual, effort=1).cost == quick.cost


@pytest.mark.parametrize("objective", ["depth", "toffoli"])
@pytest.mark.parametrize(
    ("data", "budget"),
    [(PAPER, None), (PAPER, 20), *(("example:tic-tac-toe", budget) for budget in (None, 60, 100, 400))],
)
def test_a_default_search_builds_few_circuits(data, budget, objective):
    compiled = qfmc.compile(data, circuit="oracle", max_qubits=budget, objective=objective)
    assert 1 <= compiled.outcome.search.built <= MOST_BUILDS


@pytest.mark.parametrize("function", [qfmc.compile, qfmc.mine, explore])
@pytest.mark.parametrize("effort", [0, "much"])
def test_an_effort_is_a_whole_number_from_one(function, effort):
    with pytest.raises(qfmc.InputError, match="effort must be a whole number"):
        function(PAPER, effort=effort)


def test_mining_searches_when_it_is_given_an_effort():
    usual, searched = (qfmc.mine(PAPER, max_size=2, effort=effort) for effort in (None, 20))
    assert searched.to_dict() == usual.to_dict()
    assert (
        searched.levels[1].cost
        == qfmc.compile(PAPER, circuit="oracle", effort=20).cost
        != usual.levels[1].cost
    )


def test_a_checkpoint_of_another_effort_is_refused(tmp_path):
    mining = {"max_size": 1, "checkpoint": tmp_path / "run.npz"}
    qfmc.mine(PAPER, **mining)
    with pytest.raises(qfmc.InputError, match="other optimization options"):
        qfmc.mine(PAPER, effort=1, **mining)
    sweeping = {"max_qubits": 40, "jobs": 0, "checkpoint": tmp_path / "sweep.json"}
    (point,) = explore(PAPER, effort=1, **sweeping)
    assert "--effort 1" in point.command
    with pytest.raises(qfmc.InputError, match="other --effort"):
        explore(PAPER, **sweeping)


def test_compile_and_opt_show_and_report_the_search(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    search = qfmc.compile(PAPER, circuit="oracle", effort=1).outcome.search
    for command in (f"compile {PAPER} --circuit oracle -o o.ir", "opt o.ir -o o.qasm"):
        status, said = run(f"{command} --effort 1 --pass-table --report r.json", capsys)
        assert status == 0
        assert f"search: {search}" in said
        assert json.loads((tmp_path / "r.json").read_text())["search"] == search.as_dict()
