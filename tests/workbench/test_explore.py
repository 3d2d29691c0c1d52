import csv
import io
import json
import shlex
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

import qfmc
from qfmc.workbench import explore

SHOP = "example:shop"


@pytest.fixture(scope="module")
def ladder():
    return explore(SHOP, steps=3, jobs=0)


def test_the_ladder_runs_from_the_narrowest_circuit_to_the_shallowest(ladder):
    assert all(point.verified for point in ladder)
    narrowest = qfmc.compile(SHOP, circuit="oracle", objective="qubits").cost
    shallowest = qfmc.compile(SHOP, circuit="oracle", max_qubits=10**6).cost
    assert ladder.front[0].cost.qubits == narrowest.qubits
    assert min(point.cost.depth for point in ladder.front) == shallowest.depth
    assert len({(point.cost, point.plan) for point in ladder}) == len(ladder) > 2


def test_the_front_is_drawn_within_each_problem():
    sweep = explore(
        SHOP,
        [2, "50%"],
        transaction_ratio=[0.75, 1],
        optimization=[0, 2],
        max_qubits=[None],
        lowering="thorough=false",
        jobs=0,
    )
    assert len(sweep) == 8
    for point in sweep:
        rivals = [p.figures for p in sweep if p.setting.problem == point.setting.problem and p.verified]
        beaten = any(
            rival != point.figures and all(a <= b for a, b in zip(rival, point.figures, strict=True))
            for rival in rivals
            if point.verified
        )
        assert point.on_front == (point.verified and not beaten)
    assert {p.setting.problem for p in sweep.front} == {p.setting.problem for p in sweep if p.verified}
    assert len(sweep.front) < len(sweep)


def test_each_command_rebuilds_its_point(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("-it's $a file;.txt")
    path.write_text(
        "title\n" + "".join("\t".join(row) + "\n" for row in qfmc.read(SHOP).rows()) + "Milk\tjam\n"
    )
    sweep = explore(
        path, [2 / 7], transaction_ratio=0.8, seed=5, max_qubits=[None, 400], objective="toffoli", jobs=0,
        optimization=1, passes="fuse_loads,lower{compare=ripple span=8},reuse_qubits",
        lowering=["auto", {"popcount": "blocked", "block": 2}],
        delimiter="\t", header=False, skip_rows=1, merge_case=True, input_format="basket",
    )  # fmt: skip
    assert [point.status for point in sweep] == ["verified"] * 8
    for point in sweep:
        status, _, said = cli(*shlex.split(point.command)[1:], "--report", "report.json")
        assert status == 0, said
        report = json.loads(Path("report.json").read_text())
        assert (report["cost"], report["plan"]) == (point.cost.as_dict(), point.plan)
        assert (report["threshold"], report["transactions"]) == (2, 7)


def test_a_threshold_whose_text_means_another_is_written_as_a_count():
    (point,) = explore([["a", "b"]] * 3, Fraction(1), max_qubits=[None], jobs=0)
    assert point.command.startswith("qfmc compile DATA --min-support 3 ")


def test_worker_processes_give_the_same_bytes(ladder, tmp_path):
    other = explore(SHOP, steps=3, jobs=2)
    for suffix in "csv", "json", "txt":
        ladder.write(tmp_path / f"one.{suffix}")
        assert (tmp_path / f"one.{suffix}").read_text() == "".join(
            other.lines(suffix.replace("txt", "table"))
        )


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_a_plot_has_the_same_bytes_each_time(ladder, tmp_path, suffix, start):
    pytest.importorskip("matplotlib")
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        ladder.plot(path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_csv_and_json_hold_the_same_points(ladder):
    document = json.loads("".join(ladder.lines("json")))
    rows = list(csv.DictReader(ladder.lines("csv")))
    assert document["format_version"] == 1
    assert {row["format_version"] for row in rows} == {"1"}
    assert [(int(row["depth"]), row["on_front"] == "true", row["command"]) for row in rows] == [
        (point["depth"], point["on_front"], point["command"]) for point in document["points"]
    ]


def test_text_stays_text(tmp_path):
    path = tmp_path / '=cmd,"x"\x1b[31m.dat'
    path.write_text("1 2\n1 2 3\n")
    sweep = explore(path, "+100%", max_qubits=[None], jobs=0)
    (row,) = csv.DictReader(io.StringIO("".join(sweep.lines("csv"))))
    assert row["min_support"] == "'+100%"
    assert '=cmd,"x"' in row["command"]
    assert "\x1b" not in "".join([*sweep.lines("csv"), *sweep.lines("table"), *sweep.lines("json")])
    assert shlex.split(json.loads("".join(sweep.lines("json")))["points"][0]["command"])[2] == str(path)


def test_t_gates_stand_in_where_there_are_no_toffolis():
    sweep = explore("example:paper", gate_set="clifford+t", lowering="thorough=false", max_qubits=99, jobs=0)
    assert sweep.front[0].figures[2] == sweep.front[0].cost.t_gates > 0
    assert "T gates" in repr(sweep)


def test_a_point_with_no_circuit_is_listed_with_the_reason():
    fits, *others = explore(SHOP, [3, 8], max_qubits=[100, 2], jobs=0)
    assert fits.on_front
    assert [point.status for point in others] == ["refused"] * 3
    assert "the least that works" in others[0].note
    assert "no candidates" in others[1].note


def test_bad_points_do_not_lose_the_rest(sabotage, tmp_path):
    once = f"O1,sabotage{{how=die unless={tmp_path / 'died'}}}"
    passes = ["O1,sabotage{how=die}", "O1,sabotage", "O1,sabotage{how=flip}", once, "O1"]
    sweep = explore(SHOP, passes=passes, lowering="thorough=false", max_qubits=[None], jobs=2)
    points = {point.setting.passes: point for point in sweep}
    assert [points[name].status for name in passes] == ["failed", "failed", "wrong", "verified", "verified"]
    assert "worker process died" in points[passes[0]].note
    assert points[passes[1]].note == "ZeroDivisionError: a bug in a pass"
    assert (tmp_path / "died").exists()
    assert len(sweep.faults) == 3
    assert not any(point.on_front for point in sweep.faults)


def test_the_ladder_outlives_its_narrow_end(sabotage, tmp_path):
    sweep = explore(SHOP, passes=f"O1,sabotage{{unless={tmp_path / 'raised'}}}", steps=4, jobs=0)
    assert [point.setting.objective for point in sweep.faults] == ["qubits"]
    assert any(point.setting.max_qubits for point in sweep.front)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_qubits": []}, "has no values"),
        ({"max_qubits": [0]}, "--max-qubits must be"),
        ({"max_qubits": 2}, "the least that works"),
        ({"min_support": 8}, "no candidates"),
        ({"objective": ["depth", "speed"]}, "unknown objective"),
        ({"lowering": "popcount=magic"}, "unknown lowering"),
        ({"lowering": 3}, "--lowering takes"),
        ({"passes": ["O1", "nothing"]}, "unknown pass"),
        ({"optimization": 3}, "no -O3"),
        ({"transaction_ratio": [0.5, 30]}, "at most 1"),
        ({"transaction_ratio": "half"}, "is a number"),
        ({"circuit": "count"}, "choose one of oracle, search"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "give one of them"),
    ],
)
def test_bad_options_are_refused_and_leave_no_checkpoint(options, message, tmp_path):
    with pytest.raises(qfmc.InputError, match=message):
        explore(SHOP, **options, jobs=0, checkpoint=tmp_path / "saved")
    assert not list(tmp_path.iterdir())


def test_the_command_writes_results_and_a_plot(cli, tmp_path):
    pytest.importorskip("matplotlib")
    status, out, said = cli(
        "explore", SHOP, "--min-support", "25%,0.375", "--max-qubits", "20,none", "-O", "0,1",
        "--lowering", "thorough=false", "--jobs", 0, "-o", tmp_path / "s.json", "--plot", tmp_path / "s.svg",
    )  # fmt: skip
    assert (status, out) == (0, "")
    assert "8 points" in said.splitlines()[-1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["s.json", "s.svg"]
    assert {point["threshold"] for point in json.loads((tmp_path / "s.json").read_text())["points"]} == {2, 3}


def test_a_decimal_comma_is_one_threshold(cli):
    _, out, _ = cli("explore", SHOP, "--min-support", "37,5%", "--max-qubits", "none", "--jobs", 0)
    assert out.count("threshold") == 1
    assert out.startswith("threshold 3 of 8")


def test_a_wrong_point_fails_the_command_after_the_results(cli, sabotage):
    passes = ["--passes", "O1", "--passes", "O1,sabotage"]
    status, out, said = cli("explore", SHOP, *passes, "--max-qubits", "none", "--jobs", 0)
    assert status == 1
    assert "verified" in out
    assert "a bug in a pass" in said.splitlines()[-1]


@pytest.mark.parametrize(
    "arguments", [("--max-qubits", "a,b"), ("--plot", "x.bmp"), ("--output-format", "xml"), ("--steps", 0)]
)
def test_bad_usage_is_one_line(cli, arguments):
    status, out, said = cli("explore", SHOP, *arguments)
    assert (status, out, len(said.splitlines())) == (2, "", 1)


def test_mushroom_has_a_front_from_under_60_qubits_to_the_shallowest(public_data):
    front = explore(public_data / "mushroom.dat", "20%").front
    assert len({point.figures for point in front}) >= 12
    assert front[0].cost.qubits < 60
    by_depth = [point.cost.depth for point in front if point.setting.objective == "depth"]
    assert all(deeper >= shallower for deeper, shallower in pairwise(by_depth))
    assert by_depth[-1] <= qfmc.compile(public_data / "mushroom.dat", "20%", circuit="oracle").cost.depth
