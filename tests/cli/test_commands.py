import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

import qfmc

QFMC = [sys.executable, "-m", "qfmc"]


def test_utilities_weights_and_rules(run):
    Path("sales.txt").write_text("1 3:60:50 10\n1 2 3:95:40 25 30\n2 4:30:20 10\n")
    out, err = run("mine sales.txt --min-utility 100 --maximal --output-format spmf --report run.html")
    assert (out, "warning" in err) == ("1 3 #UTIL: 130\n", False)
    run("compile sales.txt --min-utility 100 --report search.json")
    assert [
        (each.items, each.support)
        for each in qfmc.decode({"01": 9}, "search.json", "sales.txt", sdk="qiskit")
    ] == [(("1", "3"), 155)]
    Path("counts.csv").write_text('items,n\n"tea,jam",8\ntea,2\n')
    out, err = run(
        "mine counts.csv --weight-column n --min-support 50% --min-confidence 90% --output-format csv"
    )
    assert out == "antecedents,consequents,support,share,confidence,lift\njam,tea,8,0.8,1.0,1.0\n"
    assert "1 rule of confidence 90% or more" in err
    assert "such as 60%" in run("mine missing.dat --min-support 1 --min-confidence 7", 2).err


def test_the_first_command_a_user_types(run):
    out, err = run("compile --target braket")
    counts = LocalSimulator().run(Program(source=out), shots=50).result().measurement_counts
    assert len(qfmc.compile().decode(counts)) == 2
    assert "example:shop" in err
    assert "qubits, depth" in err


@pytest.mark.parametrize("target", ["braket", "qiskit", "cirq", "pennylane", "qasm3", "qasm2", "ir"])
@pytest.mark.parametrize("circuit", ["search", "oracle", "count --item A", "check --candidate A,C"])
def test_every_circuit_on_every_target_with_the_same_bytes_each_time(run, target, circuit):
    command = (
        f"compile paper.dat --min-support 2 --target {target} --circuit {circuit} --lowering thorough=false"
    )
    run(f"{command} -o out --report report.json")
    assert run(command).out == Path("out").read_text() != ""
    assert json.loads(Path("report.json").read_text())["circuit"] == circuit.split()[0]


def test_the_suffix_chooses_the_sdks_own_format(run):
    run("compile -o x.qpy")
    run("compile -o x.json")
    assert Path("x.qpy").read_bytes().startswith(b"QISKIT")
    assert json.loads(Path("x.json").read_text())["cirq_type"] == "Circuit"


def test_mine(run):
    out, err = run("mine paper.dat --min-support 50% --output-format spmf --report r.json --engine blocks")
    assert len(out.splitlines()) == 9
    assert "4 transactions, 5 items" in err.splitlines()[0]
    assert "level 2: 4 of 6" in err
    assert "engine blocks" in err
    assert json.loads(Path("r.json").read_text())["levels"][1]["cost"]["depth"] > 0
    run("mine paper.dat --min-support 2 -o found.csv")
    assert Path("found.csv").read_text().endswith("2,0.5,3,B,C,E\n")


def test_a_stopped_run_still_writes_its_levels(run):
    Path("wide.dat").write_text(" ".join(map(str, range(40))))
    out, err = run("mine wide.dat --min-support 1 --max-candidates 1000 --output-format spmf", 2)
    assert len(out.splitlines()) == 40 + 780
    assert err.splitlines()[-1].startswith("error: stopped after level 2")


@pytest.mark.parametrize("command", ["compile", "mine"])
@pytest.mark.parametrize(
    "arguments",
    [
        "missing.dat --min-support 2",
        "empty.dat --min-support 2",
        ". --min-support 2",
        "paper.dat",
        "paper.dat --min-support 0",
        "paper.dat --min-support 5",
        "paper.dat --min-support lots",
        "paper.dat --min-support 2 --passes nothing",
        "paper.dat --min-support 2 --lowering span",
        "paper.dat --min-support 2 --report nowhere/r.json",
        "paper.dat --min-support 2 --report paper.dat",
        "example:nothing",
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(run, command, arguments):
    Path("out").write_text("precious")
    out, err = run(f"{command} {arguments} -o out", 2)
    assert (out, len(err.splitlines()), err[:7]) == ("", 1, "error: ")
    assert Path("out").read_text() == "precious"
    assert sorted(path.name for path in Path().iterdir()) == ["empty.dat", "out", "paper.dat"]


def test_a_level_without_candidates_gets_one_line(run):
    out, err = run("compile paper.dat --min-support 2 --level 5", 2)
    assert (out, len(err.splitlines())) == ("", 1)
    assert "level 5 has no candidates" in err


def test_opt_and_verify_on_ir_text(run):
    run("compile example:paper --circuit oracle -O0 -o in.ir")
    assert "tally index" in run("opt in.ir --passes merge_columns").out
    err = run("opt in.ir --max-qubits 16 --verify-each --pass-table --critical-path -o out.ir").err
    assert all(word in err for word in ("merge_columns", "critical path", "verified"))
    assert "exhaustive" in run("verify in.ir --against out.ir").out
    assert "exhaustive" in run("verify in.ir --gate-set clifford+t").out
    assert run("opt in.ir -t qasm2").out.startswith("OPENQASM 2.0")

    Path("wrong.ir").write_text(Path("in.ir").read_text().replace("threshold=2", "threshold=3"))
    assert (
        "on input index=1, flag=0, flag[0] has the wrong value"
        in run("verify in.ir --against wrong.ir", 1).err
    )
    Path("bad.ir").write_text("qfmc 1\ninput a[2]\nx -> b\n")
    assert "bad.ir: line 3, column 6" in run("opt bad.ir", 2).err


def test_listings_and_estimates(run):
    assert all(word in run("passes").out for word in ("merge_columns", "reach=32", "O2", "load=select_swap"))
    assert "ionq-forte" in run("devices").out
    assert all(
        device["source"] and device["date"] for device in json.loads(run("devices --json").out)["devices"]
    )
    assert "a whole run" in run("estimate paper.dat --min-support 2").out
    assert (
        "one shot of oracle"
        in json.loads(run("estimate example:paper --circuit oracle --json").out)["subject"]
    )


def test_a_device_is_checked_before_anyone_pays(run):
    command = "compile example:paper --circuit check --candidate A,C --device ionq-forte --verbatim"
    out, err = run(f"{command} --shots 100")
    assert "#pragma braket verbatim" in out
    assert "error-free shot" in err
    assert "USD" in err
    assert "change --shots" in run(f"{command} --shots 5", 2).err


def test_help_and_text_output_load_no_heavy_package():
    script = (
        "import sys; from qfmc.cli import main\n"
        "try: main(sys.argv[1:])\n"
        "finally: print(*sys.modules, file=sys.stderr)"
    )
    for arguments, absent in (
        (["--help"], {"numpy"}),
        (["compile", "-t", "qiskit"], {"qiskit", "braket", "networkx"}),
    ):
        done = subprocess.run(
            [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
        )
        assert not absent & set(done.stderr.split())


def test_standard_input_and_a_narrow_terminal_encoding():
    command = [*QFMC, "mine", "-", "--min-support", "2", "--output-format", "spmf"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        command, input="thé a\nthé b c\n".encode(), capture_output=True, env=environment, check=True
    )
    assert done.stdout.decode() == "thé #SUP: 2\n"


@pytest.mark.parametrize("how", ["closed pipe", "interrupt"])
def test_it_ends_quietly(how):
    command = [*QFMC, "compile", "example:paper", "--iterations", "3000", "--lowering", "thorough=false"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        if how == "interrupt":
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert process.wait() == (130 if how == "interrupt" else 141)
        assert process.stderr.read().decode().splitlines()[1:] == []
