import json
import subprocess
import sys

import numpy as np
import pytest

import qfmc
from tests.strategies import baskets, brute_force, random_rows

ROWS = random_rows(0, 60, 11, 0.8)


def test_a_run_resumes_after_any_level_to_the_same_report(tmp_path):
    whole = qfmc.mine(ROWS, 10, engine="blocks")
    for size in range(1, len(whole.levels) + 1):
        path, said = tmp_path / f"after{size}", []
        qfmc.mine(ROWS, 10, engine="blocks", checkpoint=path, max_size=size)
        resumed = qfmc.mine(ROWS, 10, engine="blocks", checkpoint=path, progress=said.append)
        assert (list(resumed), resumed.report()) == (list(whole), whole.report())
        assert len(said) == 1 + len(whole.levels) - size


def test_a_killed_process_resumes_to_the_same_output(tmp_path):
    (data := tmp_path / "data.dat").write_text("".join(" ".join(row) + "\n" for row in ROWS))
    command = [
        sys.executable,
        "-m",
        "qfmc",
        "mine",
        data,
        "--min-support",
        "10",
        "--checkpoint",
        tmp_path / "state",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("level 2"))
        process.kill()
    resumed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "resuming after level" in resumed.stderr
    assert resumed.stdout == "".join(qfmc.mine(ROWS, 10, engine="blocks").lines())


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"data": ROWS[1:]}, "data"),
        ({"min_support": 11}, "threshold"),
        ({"seed": 1}, "seed"),
        ({"variant": "no-qil"}, "variant"),
    ],
)
def test_a_checkpoint_from_another_run_is_refused_and_kept(tmp_path, change, named):
    options = {"data": ROWS, "min_support": 10, "engine": "blocks", "checkpoint": tmp_path / "state"}
    qfmc.mine(**options, max_size=2)
    saved = options["checkpoint"].read_bytes()
    with pytest.raises(qfmc.InputError, match=f"from a run with other {named}; delete it"):
        qfmc.mine(**options | change)
    assert options["checkpoint"].read_bytes() == saved


@pytest.mark.parametrize(
    "damage", [lambda saved: b"", lambda saved: b"my notes", lambda saved: saved[: len(saved) // 2]]
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    qfmc.mine(ROWS, 10, checkpoint=(path := tmp_path / "state"), max_size=1)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(qfmc.InputError, match="not a qfmc checkpoint, or is damaged"):
        qfmc.mine(ROWS, 10, checkpoint=path)


VERSION_1 = {
    "kind": "qfmc checkpoint",
    "format_version": 1,
    "settings": {
        "data": "184108885671ea8b9a12ce9d5319d59c3b52ec2298fe005b36d75da8692aeaff",
        "threshold": 2,
        "engine": "gates",
        "variant": "qfm",
        "boundary": "doubling",
        "failure_probability": 1e-06,
        "seed": 0,
        "noise": None,
        "optimization options": [2, None, None, "None", "{}"],
    },
    "levels": [
        {
            "size": 1,
            "parents": 0,
            "candidates": 5,
            "frequent": 4,
            "shots": 335,
            "classical_checks": 5,
            "oracle_calls": {"estimation": 5025, "listing": 0, "termination": 0, "total": 5025},
            "paper_sqrt_cl": 4.5,
            "classical_scan_checks": 5,
            "search_helps": False,
            "cost": None,
        }
    ],
}


def test_a_checkpoint_of_version_1_opens(tmp_path):
    header = np.frombuffer(json.dumps(VERSION_1).encode(), np.uint8)
    np.savez(tmp_path / "old.npz", header=header, itemsets_1=[[0], [1], [2], [4]], supports_1=[2, 3, 3, 3])
    result = qfmc.mine("example:paper", checkpoint=tmp_path / "old.npz")
    assert result.to_dict() == brute_force(baskets("ACD BCE ABCE BE"), 2)
    assert result.report()["levels"][0] == VERSION_1["levels"][0] | {"exclusion_cost": None, "ran_on": None}
