"""`qfmc run`, `--fit` on the command line, and what `compile` says of a circuit that is too large."""

import json
import sys
from pathlib import Path

import pytest

from qfmc.cli.app import app


def test_run_lists_the_frequent_pairs_and_its_report_decodes(run):
    out, err = run("run example:shop --shots 200 --seed 3 --output-format csv --report run.json")
    assert {line.split(",", 1)[1] for line in out.splitlines()[1:]} == {
        "4,yes,bread,butter",
        "3,yes,coffee,milk",
    }
    assert "ran on qfmc's own simulator" in err
    assert "100.0% of the shots are on the 2 candidates" in err
    assert "blind guess of an index would put 25.0%" in err

    Path("counts.json").write_text(json.dumps(json.loads(Path("run.json").read_text())["run"]["counts"]))
    assert run("decode counts.json --report run.json --data example:shop --output-format csv").out == out
    assert run("run example:shop --shots 200 --seed 3 --output-format csv").out == out
    assert run("run example:shop --shots 200 --seed 4 --output-format csv").out != out


def test_run_searches_the_same_share_of_the_transactions_as_mine(run):
    sample = "example:tic-tac-toe --min-support 22% --transaction-ratio 0.1 --seed 2 --output-format json"
    mined = json.loads(run(f"mine {sample} --min-size 2 --max-size 2").out)["itemsets"]
    searched = json.loads(run(f"run {sample} --effort 1").out)
    assert searched["transactions"] == 96
    found = {frozenset(each["items"]): each["support"] for each in searched["readings"] if each["frequent"]}
    assert found == {frozenset(each["items"]): each["support"] for each in mined} != {}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run example:shop --shots 0", "--shots must be a whole number, 1 or more"),
        ("run example:shop --shots 2000000", "past the limit"),
        ("run example:shop --engine blocks", "choose one of gates, qiskit"),
        ("run example:shop --engine cirq --device ionq-forte", "leave out --engine"),
        ("run example:shop --device ionq-forte --shots 5", "change --shots"),
        ("run paper.dat --min-support 2 -o paper.dat", "would be overwritten"),
        ("run example:shop --max-qubits 3", "--fit"),
        ("run example:shop --max-qubits 2 --fit", "--fit found no part of the data that fits 2 qubits"),
        ("compile example:shop --fit --max-qubits 7 --seed -1", "--seed must be a whole number"),
        ("compile example:shop --fit --circuit oracle", "--fit does not go with --circuit oracle"),
        ("compile example:shop --fit --transaction-ratio 0.5", "leave out --transaction-ratio"),
    ],
)
def test_bad_input_is_one_line(run, command, message):
    out, err = run(command, 2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_a_circuit_that_no_simulator_holds_is_announced(run):
    err = run("compile example:shop --target braket").err
    assert all(way in err for way in ("braket's simulator holds", "--max-qubits 26", "--fit", "qfmc run"))
    assert "--fit" not in run("compile example:shop --circuit oracle").err
    assert "simulator holds" not in run("compile example:shop --max-qubits 26").err
    fitted = run("compile example:shop --target braket --fit").err
    assert "kept all the data" in fitted
    assert "simulator holds" not in fitted


def test_a_terminal_gets_only_the_start_of_a_long_circuit(run, monkeypatch):
    long, short = "compile example:shop -O0", "compile example:shop --iterations 0"
    piped = {command: run(command).out for command in (long, short)}
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out, err = run(long)
    assert out.splitlines() == [*piped[long].splitlines()[:20], "..."]
    assert "-o FILE" in err
    assert run(short).out == piped[short]


def test_help_has_every_description_in_full(run):
    shown = "".join(run("--help").out.split())
    for command in app.registered_commands:
        assert "".join(command.callback.__doc__.splitlines()[0].split()) in shown


def test_devices_name_the_average_that_the_vendor_gives(run):
    out = run("devices").out
    assert "mean two-qubit error 0.75%" in out
    assert "median two-qubit error 0.41%" in out
