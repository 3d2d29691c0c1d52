"""A sweep's checkpoint after the compiler has changed."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import qfmc
from qfmc.passes import LOWERINGS, GatePass, Pipeline
from qfmc.workbench import explore

RELEASED = Path(__file__).parents[1] / "released" / "86d8dbc" / "stored" / "sweep.checkpoint.json"
BUDGETS = [3, 30, None]
"""Those of the released checkpoint."""


@pytest.fixture
def saved(tmp_path):
    """The released checkpoint, with notes that show where its points turn up."""
    content = json.loads(RELEASED.read_text())
    for point in content["points"].values():
        point["note"] = "old"
    (path := tmp_path / "out.csv.checkpoint").write_text(json.dumps(content))
    return path


def sweep(path, budgets=BUDGETS, **options):
    """The sweep, how many points it compiled, and what it said."""
    said = []
    found = explore(
        "example:paper", max_qubits=budgets, jobs=0, checkpoint=path, progress=said.append, **options
    )
    return found, sum(line.startswith("[") for line in said), "\n".join(said)


def old_budgets(path):
    points = json.loads(path.read_text())["points"]
    return {point["setting"][-1] for point in points if point["result"]["note"] == "old"}


def test_the_released_checkpoint_opens_and_is_computed_again_once(tmp_path):
    path = Path(shutil.copy(RELEASED, tmp_path))
    found, compiled, said = sweep(path)
    assert compiled == 3 and "computing again 3 points that another compiler made" in said
    assert found.records() == sweep(None)[0].records()
    content = json.loads(path.read_text())
    assert (content["format_version"], len(content["points"])) == (2, 3)
    again, compiled, said = sweep(path)
    assert (again.records(), compiled) == (found.records(), 0) and "another compiler" not in said


def test_without_progress_it_is_a_warning(saved):
    with pytest.warns(qfmc.QfmcWarning, match="1 point that another compiler made"):
        explore("example:paper", max_qubits=30, jobs=0, checkpoint=saved)


def test_an_old_checkpoint_of_other_data_is_still_refused(saved):
    with pytest.raises(qfmc.InputError, match="with other data; "):
        explore("example:shop", max_qubits=30, jobs=0, checkpoint=saved)


def test_points_that_are_not_asked_for_are_kept_whole_and_stay_stale(saved):
    before = list(json.loads(saved.read_text())["points"].values())
    assert "keeps 2 points of another compiler" in sweep(saved, [30])[2]
    assert old_budgets(saved) == {3, None}
    assert sum(point["result"] in before for point in json.loads(saved.read_text())["points"]) == 2
    found, compiled, _ = sweep(saved)
    assert compiled == 2 and all(point.note != "old" for point in found)
    assert not old_budgets(saved)


def test_a_sweep_that_is_stopped_keeps_what_it_has_not_replaced(saved):
    def stop(line):
        if line.startswith("["):
            raise KeyboardInterrupt

    for done in 1, 2, 3:
        with pytest.raises(KeyboardInterrupt):
            explore("example:paper", max_qubits=BUDGETS, jobs=0, checkpoint=saved, progress=stop)
        assert old_budgets(saved) == set(BUDGETS[done:])


def test_a_point_that_fails_leaves_the_old_one_in_the_file_and_out_of_the_results(tmp_path):
    def working(*arguments):
        return LOWERINGS["popcount.tree"](*arguments)

    def broken(*arguments):
        raise ZeroDivisionError

    path, lowering = tmp_path / "saved", ["popcount=mine", "popcount=tree"]
    LOWERINGS.register("popcount.mine", working)
    try:
        first = sweep(path, [None], lowering=lowering)[0]
        LOWERINGS.register("popcount.mine", broken)
        second, compiled, _ = sweep(path, [None], lowering=lowering)
        assert compiled == 2 and [(point.status, point.cost) for point in second.faults] == [("failed", None)]
        LOWERINGS.register("popcount.mine", working)
        third, compiled, _ = sweep(path, [None], lowering=lowering)
        assert compiled == 1 and third.records() == first.records()
    finally:
        LOWERINGS.unregister("popcount.mine")


def test_the_file_beside_the_output_goes_only_with_its_last_stale_point(saved, cli):
    command = "explore", "example:paper", "--jobs", 0, "-o", saved.with_suffix(""), "--max-qubits"
    status, _, said = cli(*command, "30")
    assert status == 0 and "keeps 2 points" in said and old_budgets(saved) == {3, None}
    assert cli(*command, "3,30,none")[0] == 0
    assert not saved.exists()


def test_a_pass_that_was_never_registered_is_watched_too(tmp_path):
    def pipeline(edition):
        @dataclass(frozen=True)
        class Mine(GatePass):
            name = "mine"

            def run(self, circuit):
                return circuit if edition else None

        return Pipeline((Mine(),))

    path = tmp_path / "saved"
    assert [sweep(path, [None], passes=pipeline(1))[1] for _ in range(2)] == [1, 0]
    _, compiled, said = sweep(path, [None], passes=pipeline(2))
    assert compiled == 1 and "another compiler" in said
    assert len(json.loads(path.read_text())["points"]) == 1


PLUGIN = """
import functools, threading
from dataclasses import dataclass
import numpy as np
import tables
from qfmc.passes import GatePass
from qfmc.workbench.sweeps.digests import compiler_digest

WIDTH, NAMES, ARRAY, LOCK = 4, {"a", "b", "c"}, np.arange(5000), threading.Lock()

@functools.cache
def helper(n, step=1):
    return helper(n - step) if n else [WIDTH for _ in NAMES]

class Base(GatePass):
    @property
    def depth(self):
        return 7

@dataclass(frozen=True)
class Mine(Base):
    name = "mine"
    block: int = 64

    def run(self, circuit):
        import late
        with LOCK:
            return helper(2), ARRAY, tables.size(), np.sum, functools.partial(late.size)

def lowering(tape, factor):
    return Mine

print(compiler_digest({("lowering", "mine"): functools.partial(lowering, factor=2)}))
"""


@pytest.fixture(scope="module")
def is_same_after(tmp_path_factory):
    """Whether the digest of a copy of qfmc and a plug-in, taken in a new process, outlives one edit."""
    folder = tmp_path_factory.mktemp("compiler")
    shutil.copytree(Path(qfmc.__file__).parent, folder / "qfmc")
    (folder / "script.py").write_text(PLUGIN)
    for module in "tables", "late":
        (folder / f"{module}.py").write_text("def size():\n    return 1\n")

    def run(file, old, new):
        text = (folder / file).read_text()
        assert old in text
        (folder / file).write_text(text.replace(old, new, 1))
        try:
            command, environment = (
                [sys.executable, "-B", "script.py"],
                os.environ | {"PYTHONHASHSEED": "random"},
            )
            return subprocess.check_output(command, cwd=folder, env=environment)
        finally:
            (folder / file).write_text(text)

    unedited = run("script.py", "", "")
    return lambda *edit: run(*edit) == unedited


@pytest.mark.parametrize(
    "edit",
    [
        *(
            (f"qfmc/{file}.py", "", "# edited\n")
            for file in ("sim/__init__", "data/names", "workbench/sweeps/job")
        ),
        ("script.py", "= 4,", "= 5,"),
        ("script.py", "arange(5000)", "arange(5000) % 4000"),
        ("script.py", "step=1", "step=2"),
        ("script.py", "n - step", "n + step"),
        ("script.py", "return 7", "return 8"),
        ("script.py", "= 64", "= 32"),
        ("script.py", "factor=2", "factor=3"),
        ("tables.py", "1", "2"),
        ("late.py", "1", "2"),
    ],
    ids=" ".join,
)
def test_the_digest_changes_with_all_code_that_can_change_a_point(is_same_after, edit):
    assert not is_same_after(*edit)


@pytest.mark.parametrize(
    "edit", [("script.py", "", "budgets = [1, 2]\n"), ("qfmc/cli/app.py", "", "# edited\n")]
)
def test_the_digest_stays_when_other_code_changes(is_same_after, edit):
    assert is_same_after(*edit)
