"""A command that is refused runs once it is changed as its message says."""

import json
from pathlib import Path

import pytest
import typer

import qfmc
from qfmc.cli.app import app

PAPER = "example:paper"
COUNTS = {"ten.json": {"10": 5, "1": 2}, "bits.json": {"001": 5}}


@pytest.mark.parametrize(
    ("command", "advice", "mended"),
    [
        ("mine paper.dat", "--min-support", "+ --min-support 20%"),
        ("mine paper.dat --min-support 50", "write 50%", "+ --min-support 50%"),
        ("mine paper.dat --min-support 2.0", "write 2 for a count", "+ --min-support 2"),
        (f"mine {PAPER} --closed --maximal", "--closed or --maximal", f"mine {PAPER} --maximal"),
        (f"mine {PAPER} --max-candidates 1", "--max-size 1", "+ --max-size 1"),
        (f"mine {PAPER} --max-candidates 1", "raise --max-candidates", "+ --max-candidates 6"),
        (f"mine {PAPER} --max-candidates 3", "raise --min-support", "+ --min-support 3"),
        (f"mine {PAPER} --noise 0.001 --max-size 1", "--engine qiskit", "+ --engine qiskit"),
        (f"mine {PAPER} --engine cirq --noise 0.001 --max-size 1", "--engine qiskit", "+ --engine qiskit"),
        (
            "mine example:tic-tac-toe --engine qiskit --max-size 2 --lowering thorough=false",
            "--engine gates",
            "+ --engine gates",
        ),
        (f"mine {PAPER} --checkpoint paper.dat", "another --checkpoint", "+ --checkpoint new.npz"),
        (f"mine {PAPER} --min-confidence 60", "60%", "+ --min-confidence 60%"),
        (f"mine {PAPER} -o out.xlsx", ".csv", "+ -o out.csv"),
        (f"compile {PAPER} --circuit oracle --item A", "--circuit count", "+ --circuit count"),
        (f"compile {PAPER} --circuit count", "needs --item", "+ --item A"),
        (f"compile {PAPER} --circuit check", "needs --candidate", "+ --candidate A,C"),
        (f"compile {PAPER} --level 5", "lower --min-support or --level", "+ --level 3"),
        (f"compile {PAPER} --min-support 4", "lower --min-support", "+ --min-support 3"),
        (
            f"compile {PAPER} --circuit count --item A --gate-set clifford+t",
            "--gate-set cx",
            "+ --gate-set cx",
        ),
        (f"compile {PAPER} --uncompute measure -t braket", "--uncompute unitary", "+ --uncompute unitary"),
        (f"compile {PAPER} -t braket -o a.qpy", "--target qiskit", "+ --target qiskit"),
        (f"compile {PAPER} --circuit check --candidate A,C --verbatim", "--device", "+ --device iqm-garnet"),
        (
            f"compile {PAPER} --circuit check --candidate A,C --shots 100",
            "--device",
            "+ --device iqm-garnet",
        ),
        (
            "compile u.txt --min-support 1 --min-utility 5",
            "or --min-utility",
            "compile u.txt --min-utility 5",
        ),
        ("decode ten.json --report r.json --sdk qiskit", "--keys decimal", "+ --keys decimal"),
        (
            f"compile {PAPER} --circuit check --candidate A,C --device iqm-garnet -t cirq",
            "--target braket",
            "+ -t braket",
        ),
        ("decode bits.json --report r.json --data example:shop", "give the same file", f"+ --data {PAPER}"),
        ("decode whole.json --report r.json", "--sdk", "+ --sdk qiskit"),
        ("decode bits.json --report r.json --seed 1", "give --data", f"+ --data {PAPER}"),
        (f"explore {PAPER} -j 0 --scheduler x", "give one of them", f"explore {PAPER} -j 0 --max-qubits 30"),
    ],
)
def test_advice_works_when_it_is_followed(run, command, advice, mended):
    Path("u.txt").write_text("1 2:9:4 5\n2:3:3\n")
    if command.startswith("decode"):
        Path("r.json").write_text(json.dumps(qfmc.compile(PAPER, effort=1).report()))
        whole = {"0" * json.loads(Path("r.json").read_text())["cost"]["qubits"]: 5}
        for name, counts in (COUNTS | {"whole.json": whole}).items():
            Path(name).write_text(json.dumps(counts))
    assert advice in run(command, 2).err
    assert "error" not in run(mended.replace("+ ", f"{command} ", 1)).err.split(":")


@pytest.mark.parametrize(
    ("limit", "value", "given", "ways"),
    [
        (
            "rules._MOST_RULES",
            11,
            "--min-confidence 1%",
            ["--min-confidence 90%", "--min-lift 1.2", "--max-size 2"],
        ),
        ("one_level._MOST_RESULT_BYTES", 1, "", ["--max-size 1", "--max-candidates 100"]),
    ],
)
def test_each_way_past_a_limit_works(run, monkeypatch, limit, value, given, ways):
    monkeypatch.setattr(f"qfmc.qfm.mining.{limit}", value)
    err = run(f"mine {PAPER} {given}", 2).err
    for way in ways:
        assert way.split()[0] in err
        assert run(f"mine {PAPER} {given} {way}").out


def test_the_least_budget_that_is_named_works(run):
    advice = run(f"compile {PAPER} --max-qubits 2", 2).err.split("the least that works is ")[1].split()[:2]
    assert f"{advice[1]} qubits" in run(f"compile {PAPER} {' '.join(advice)}").err


def test_help_puts_the_common_options_first_and_hides_none(run):
    out = run("mine --help").out
    places = [
        out.index(text) for text in ("Common options:", "--min-support X", "Optimizing:", "--sheet NAME")
    ]
    assert places == sorted(places)
    for command in "compile", "mine", "explore", "estimate", "verify", "draw", "opt", "decode":
        out = run(f"{command} --help").out
        flags = [flag for each in typer.main.get_command(app).commands[command].params for flag in each.opts]
        assert [flag for flag in flags if flag.startswith("-") and flag not in out] == []
