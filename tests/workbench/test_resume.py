import json
import os
import signal
import subprocess
import sys

import pytest

import qfmc
from qfmc.workbench import explore

SHOP = "example:shop"

SCRIPT = """
import os, sys, threading
from dataclasses import dataclass
from qfmc.cli import main
from qfmc.passes import PASSES, GatePass

@dataclass(frozen=True)
class Stall(GatePass):
    name = "stall"

    def run(self, circuit):
        if os.environ.get("STALL"):
            print("stalled", file=sys.stderr, flush=True)
            threading.Event().wait()
        return circuit

PASSES.register("stall", Stall)
print("the script runs once")
sweep = "--passes O1 --passes O1,stall --lowering thorough=false --max-qubits none"
main(f"explore example:paper {sweep} --jobs 1 -o out.csv".split())
"""


def compiled(said):
    return sum(line.startswith("[") for line in said)


def test_a_sweep_stopped_after_any_point_resumes_to_the_same_bytes(tmp_path):
    said = []
    whole = explore("example:paper", steps=2, jobs=0, progress=said.append)
    lines = []

    def stop_after_each_point(line):
        lines.append(line)
        if compiled([line]):
            raise KeyboardInterrupt

    for _ in range(compiled(said)):
        with pytest.raises(KeyboardInterrupt):
            explore(
                "example:paper",
                steps=2,
                jobs=0,
                checkpoint=tmp_path / "saved",
                progress=stop_after_each_point,
            )
    resumed = explore("example:paper", steps=2, jobs=0, checkpoint=tmp_path / "saved", progress=lines.append)
    assert compiled(lines) == compiled(said)
    assert list(resumed.lines("json")) == list(whole.lines("json"))


def test_a_wider_sweep_reuses_points_and_a_failed_one_is_tried_again(sabotage, tmp_path):
    options = {"passes": f"O1,sabotage{{unless={tmp_path / 'raised'}}}", "checkpoint": tmp_path / "saved"}
    assert len(explore(SHOP, max_qubits=[100, 200], jobs=0, **options).faults) == 1
    said = []
    assert not explore(SHOP, max_qubits=[100, 200, 300], jobs=0, progress=said.append, **options).faults
    assert compiled(said) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": "example:paper"}, "other data"),
        ({"seed": 1}, "other --seed"),
        ({"level": 3}, "other --level"),
    ],
)
def test_a_checkpoint_of_another_sweep_is_refused_and_kept(change, message, tmp_path):
    options = {"data": SHOP, "max_qubits": 100, "jobs": 0, "checkpoint": tmp_path / "saved"}
    explore(**options)
    before = (tmp_path / "saved").read_bytes()
    with pytest.raises(qfmc.InputError, match=message):
        explore(**options | change)
    assert (tmp_path / "saved").read_bytes() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "not the checkpoint"),
        ("[]", "not the checkpoint"),
        (json.dumps({"kind": "qfmc sweep checkpoint", "format_version": 99}), "later qfmc"),
    ],
)
def test_another_file_is_never_overwritten(content, message, tmp_path):
    (tmp_path / "saved").write_text(content)
    with pytest.raises(qfmc.InputError, match=message):
        explore(SHOP, jobs=0, checkpoint=tmp_path / "saved")
    assert (tmp_path / "saved").read_text() == content


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_unguarded_script_ends_quietly_on_a_signal_and_resumes(name, status, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    pipes = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, env={**os.environ, "STALL": "1"}, start_new_session=True, **pipes
    ) as first:
        awaited = {"[1/2]", "stalled"}
        while awaited:
            line = first.stderr.readline()
            assert line
            awaited = {word for word in awaited if word not in line}
        os.killpg(first.pid, getattr(signal, name))
        # The worker holds the same pipe, so this returns only once the worker has gone too.
        assert first.communicate(timeout=60)[1].strip() == ""
    assert first.returncode == status

    second = subprocess.run(command, check=True, timeout=120, **pipes)
    assert second.stdout == "the script runs once\n"
    assert compiled(second.stderr.splitlines()) == 1
    assert (tmp_path / "out.csv").read_text().count("verified,") == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "script.py"]
