"""`qfmc decode` and `qfmc.decode`: from saved files back to itemsets."""

import gzip
import json
from pathlib import Path

import pytest
from braket.default_simulator import StateVectorSimulator
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

import qfmc
from qfmc.cli import main

STORED = Path(__file__).parents[1] / "released" / "86d8dbc" / "stored"
QUICK = "--lowering thorough=false"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tea.txt").write_text("tea scones\ntea scones\ntea jam\njam\n")
    for name in "search", "oracle", "count", "check", "device", "mine":
        Path(f"{name}.json").write_bytes((STORED / f"{name}.json").read_bytes())

    def run(command, counts=None, status=0):
        if counts is not None:
            Path("counts.json").write_text(json.dumps(counts))
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        captured = capsys.readouterr()
        assert stop.value.code == status, captured.err
        return captured

    return run


@pytest.mark.parametrize("device", ["", "--device iqm-garnet", "--device iqm-garnet --verbatim"])
def test_from_a_file_through_a_tasks_results_to_checked_itemsets(run, device):
    _, err = run(
        f"compile tea.txt --min-support 2 --iterations auto -t braket --max-qubits 8 {device} -o s.qasm --report r.json"
    )
    assert "so the search has 1 round" in err
    document = StateVectorSimulator().run(Program(source=Path("s.qasm").read_text()), shots=50)
    Path("results.json").write_text(document.json())
    assert run("decode results.json --report r.json").out == "shots  itemset\n   50  scones, tea\n"
    out, err = run("decode results.json --report r.json --data tea.txt")
    assert out == "shots  support  frequent  itemset\n   50        2       yes  scones, tea\n"
    assert "1 frequent at threshold 2, with 100.0% of the shots" in err


@pytest.mark.parametrize(
    ("report", "counts", "lines"),
    [
        (
            "search",
            {"000": 2, "100": 7, "111": 1},
            ["shots,support,frequent,item_1,item_2", "7,3,yes,B,E", "2,1,no,A,B"],
        ),
        ("search", {"5": 3}, ["shots,support,frequent,item_1,item_2", "3,2,yes,C,E"]),
        (
            "check",
            {"1": 9, "0": 1},
            ["shots,flag,support,frequent,item_1,item_2", "9,yes,2,yes,A,C", "1,no,2,yes,A,C"],
        ),
        (
            "device",
            {"measuredQubits": [4, 3], "measurements": [[0, 1]]},
            ["shots,flag,support,frequent,item_1,item_2", "1,yes,2,yes,A,C"],
        ),
        ("count", {"010": 4, "110": 5}, ["shots,estimate,support,frequent,item_1", "9,2,2,yes,A"]),
    ],
)
def test_reports_of_the_first_release(run, report, counts, lines):
    run(f"decode counts.json --report {report}.json --data example:paper -o out.csv", counts)
    assert Path("out.csv").read_text().splitlines() == lines


def test_a_fixed_round_says_what_it_risks_and_decode_says_when_it_did(run):
    Path("abc.txt").write_text("a b c\na b c\na\n")
    assert (
        "--iterations auto"
        in run(f"compile abc.txt --min-support 2 --iterations 1 --report r.json {QUICK}").err
    )
    out, err = run("decode counts.json --report r.json --output-format json", {"11": 9, "00": 1})
    assert "warning: 9 of 10 shots are on padded indices" in err
    assert json.loads(out)["padded_shots"] == 9
    assert json.loads(out)["readings"] == [{"items": ["a", "b"], "shots": 1}]


def test_the_data_is_sampled_as_it_was_and_other_data_is_refused(run):
    run(
        f"compile example:tic-tac-toe --min-support 45% --transaction-ratio 0.1 --seed 3 --report r.json {QUICK}"
    )
    report, sample = json.loads(Path("r.json").read_text()), qfmc.read("example:tic-tac-toe").sample(0.1, 3)
    (reading,) = qfmc.decode([0], "r.json", "example:tic-tac-toe")
    assert reading.support == sum(set(reading.items) <= set(row) for row in sample.rows())
    with pytest.raises(qfmc.InputError, match="items or transactions differ"):
        qfmc.decode([0], report, "example:tic-tac-toe", seed=4)
    del report["data"]
    assert list(qfmc.decode([0], report, "example:tic-tac-toe", transaction_ratio=0.1, seed=3)) == [reading]


def test_python_decodes_as_the_compiled_circuit_does():
    rows = [[1, 2], [1, 2], [1, 3], [3]]
    search = qfmc.compile(rows, 2, iterations=0, lowering={"thorough": "false"})
    result = LocalSimulator().run(search.emit("braket"), shots=200).result()
    decoded = qfmc.decode(result, search.report(), rows)
    assert list(decoded.to_dict().items()) == list(search.decode(result).items())
    assert {each.items: (each.support, each.frequent) for each in decoded} == {
        (1, 2): (2, True),
        (1, 3): (1, False),
        (2, 3): (0, False),
    }
    assert repr(decoded).startswith("200 shots: ")
    with pytest.raises(qfmc.InputError, match="Compiled is no report"):
        qfmc.decode(result, search)


def test_names_stay_names():
    names = ["=cmd()", "a,\x1b[31m"]
    decoded = qfmc.decode({"0": 1}, qfmc.compile([names], 1, lowering={"thorough": "false"}).report())
    table, as_csv, as_json = ("".join(decoded.lines(form)) for form in ("table", "csv", "json"))
    assert "\x1b" not in table + as_csv + as_json
    assert as_csv.splitlines()[1] == '1,\'=cmd(),"a,\\x1b[31m"'
    assert json.loads(as_json)["readings"][0]["items"] == names


@pytest.mark.parametrize(
    ("arguments", "counts", "message"),
    [
        ("missing.json --report search.json", None, "cannot read missing.json"),
        ("tea.txt --report search.json", None, "tea.txt is not JSON"),
        ("search.json --report search.json", None, "a file of qfmc's own"),
        ("counts.json --report mine.json", {"000": 1}, "not the report of a compiled circuit"),
        ("counts.json --report oracle.json", {"000": 1}, "measures nothing"),
        ("counts.json --report counts.json", {"kind": "compile", "format_version": 2}, "upgrade qfmc"),
        ("counts.json --report search.json", {}, "no shots"),
        ("counts.json --report search.json", {"00000": 1}, "another circuit"),
        ("counts.json --report search.json", {"1": 1, "10": 1}, "--keys decimal or --keys bits"),
        (
            "counts.json --report search.json --data example:shop",
            {"000": 1},
            "8 transactions and the report 4",
        ),
        ("counts.json --report search.json --data tea.txt", {"000": 1}, "no item 'A'"),
        ("counts.json --report search.json --seed 1", {"000": 1}, "give --data"),
        ("counts.json --report search.json -o counts.json", {"000": 1}, "would be overwritten"),
        ("counts.json --report search.json --output-format spmf", {"000": 1}, "table, csv, json"),
        ("- --report search.json --data -", None, "only one"),
    ],
)
def test_bad_input_is_one_line(run, arguments, counts, message):
    out, err = run(f"decode {arguments}", counts, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize("name", ["search", "count", "device"])
def test_a_damaged_report_gives_an_answer_or_an_error_that_says_so(name):
    report = json.loads((STORED / f"{name}.json").read_text())
    refused = 0
    for key in report:
        for value in None, -7, "x", [], [[]], [0.5], {"index": 1}:
            try:
                decoded = qfmc.decode([0], report | {key: value}, "example:paper")
            except qfmc.InputError:
                refused += 1
            else:
                assert "".join(decoded.lines()).startswith("shots")
    assert refused > 40


@pytest.mark.parametrize("count", [2**63, 10**400, 1e300])
def test_a_count_that_no_run_gives(run, count):
    assert "2^63 or more" in run("decode counts.json --report search.json", {"011": count}, 2).err


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [(b" ", 129 << 20, "128 MB once unpacked"), (b"[0],", 2_000_001, "2,000,000 lists")],
)
def test_a_result_that_is_too_large_is_refused_before_it_is_parsed(run, piece, times, message):
    Path("large.json.gz").write_bytes(gzip.compress(piece * times, 1))
    error = run("decode large.json.gz --report search.json", status=2).err
    assert message in error and "give the count of each outcome" in error
