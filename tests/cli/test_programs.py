"""Every command of the workbench on a circuit that has nothing to do with itemsets."""

import json
from pathlib import Path

import pytest

import qfmc

TEXT = ".v a b c d e\n.i a b c d\nBEGIN\nH e\nZ a b e\nH e\ntof e d\ntof a b c d\nEND\n"


@pytest.fixture(autouse=True)
def circuit_file(run):
    Path("in.qc").write_text(TEXT)


def test_opt_and_then_verify_what_it_wrote(run):
    run("opt in.qc --target qasm2 -o out.qasm")
    assert Path("out.qasm").read_text().startswith("OPENQASM 2.0")
    assert "exhaustive: all 32" in run("verify in.qc --against out.qasm --require-proof").out
    assert "exhaustive: all 16" in run("verify in.qc --clean declared").out
    Path("wrong.qasm").write_text(Path("out.qasm").read_text() + "x q[1];\n")
    assert "q[1] has the wrong value" in run("verify in.qc --against wrong.qasm", 1).err
    assert "would be overwritten" in run("opt in.qc -o in.qc", 2).err


def test_require_proof(run):
    Path("wide.ir").write_text("qfmc 1\ninput a[48]\noutput f[1]\ncompare a -> f threshold=123456789\n")
    assert "proved: all 2^49 inputs" in run("verify wide.ir --require-proof").out
    assert "verified" not in run("verify wide.ir --proof-seconds 0").out
    assert "a proof is required" in run("verify wide.ir --proof-seconds 0 --require-proof", 1).err


def test_draw_gives_each_qubit_a_wire(run):
    assert {f"q{qubit}" for qubit in range(5)} <= set(run("draw in.qc").out.split())


def test_explore_lists_commands_that_rebuild_its_points(run):
    points = json.loads(
        run("explore in.qc --clean 4 -j 0 --steps 2 --output-format json --checkpoint saved").out
    )
    for point in points["points"]:
        assert (
            point["proved"] and f"depth {point['depth']}," in run(point["command"].removeprefix("qfmc ")).err
        )
    assert "other data" in run("explore in.qc -j 0 --checkpoint saved", 2).err
    with pytest.raises(qfmc.InputError, match="--min-support goes with data"):
        qfmc.workbench.explore(qfmc.load(TEXT), 3)


def test_reports_and_a_device(run):
    device = next(iter(qfmc.backends.devices.PROFILES))
    assert run(f"opt in.qc --device {device} --report report.json").out.startswith("OPENQASM 3")
    assert json.loads(Path("report.json").read_text())["device"]["final_layout"]
    run("opt in.qc --report page.html")
    assert all(words in Path("page.html").read_text() for words in ("Passed:", "least depth", "merge_flips"))


def test_estimate(run):
    estimate = json.loads(run("estimate in.qc --json").out)
    assert estimate["counted"]["toffolis"] == qfmc.compile_program(qfmc.load(TEXT)).cost.toffolis
    assert estimate["measured"]["classical_seconds"] is None


def test_verify_says_a_global_phase_and_can_leave_out_garbage(run):
    for name, gates in ("rz", "rz(pi/2) q[0];"), ("s", "s q[0];"), ("moved", "s q[0]; cx q[0], q[1];"):
        Path(f"{name}.qasm").write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; {gates}')
    assert "up to a global phase of pi/4" in run("verify rz.qasm --against s.qasm").out
    assert "the phase is wrong" in run("verify rz.qasm --against s.qasm --exact-phase", 1).err
    assert "q[1] has the wrong value" in run("verify s.qasm --against moved.qasm", 1).err
    assert "1 garbage output (" in run("verify s.qasm --against moved.qasm --garbage 1").out


@pytest.mark.parametrize("target", ["qasm2", "qasm3", "braket"])
def test_a_search_that_was_written_out_verifies(run, target):
    run(f"compile example:paper --target {target} -o search.qasm")
    assert (
        "global" not in run("verify example:paper --circuit search --against search.qasm --require-proof").out
    )


def test_an_export_that_measures_every_qubit_is_compared_by_its_gates_when_asked(run):
    Path("plain.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; cx q[0], q[1];')
    Path("braket.qasm").write_text("OPENQASM 3.0; bit[3] b; qubit[3] q; cnot q[0], q[1]; b = measure q;")
    assert "--ignore-measurements" in run("verify plain.qasm --against braket.qasm", 1).err
    assert "verified" in run("verify plain.qasm --against braket.qasm --ignore-measurements").out
