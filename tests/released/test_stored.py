"""Files that commit 86d8dbc wrote still open, and their readers can read what qfmc writes today."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from qfmc.ir import Cost, parse
from qfmc.passes import optimize, verify
from qfmc.sim import distribution, marks

STORED = Path(__file__).with_name("stored")
COMMANDS = (STORED / "commands.txt").read_text().splitlines()

MAY_IMPROVE = {
    *Cost(0, 0, 0, 0, 0).as_dict(),
    *("plan", "pass", "on_front", "note", "qfmc", "subject", "t_count", "estimated", "classical_seconds"),
    *("two_qubit_gates", "native_gates", "error_free_chance", "workable_two_qubit_gates", "shot_seconds"),
    *("final_layout", "is_noise"),
}
"""Keys whose values follow from the circuit, the version or the clock. Only their types are held."""
DRAWN = re.compile(r"\.summary|\.levels\[\d+\]\.(oracle_calls|shots|classical_checks)")
"""The same for the places in a mining report that count what the search happened to draw."""


def differences(old, new, path="", exact=True):
    """Where a reader of the JSON value `old` would be surprised by `new`. New keys are no surprise."""
    exact = exact and not DRAWN.match(path)
    if type(old) is not type(new):
        yield f"{path} was {old!r} and is {new!r}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{path}.{key}", exact and key not in MAY_IMPROVE)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(old, list):
        is_free = not exact or path == ".passes"  # a pipeline may gain passes
        if len(old) != len(new) and not (is_free and new):
            yield f"{path} had {len(old)} entries and has {len(new)}"
        for place, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{path}[{place}]", exact)
    elif exact and old != new:
        yield f"{path} was {old!r} and is {new!r}"


@pytest.fixture
def again(run):
    """Run the command that wrote a stored file, and return the path of today's."""

    def again(name):
        (line,) = (line for line in COMMANDS if name in line.split())
        command, _, redirected = line.partition(" > ")
        out, _ = run(command)
        if redirected:
            Path(redirected).write_text(out)
        return Path(name)

    return again


@pytest.mark.parametrize("name", ["blocks.ir", "oracle.ir", "search.ir"])
def test_ir_text_opens_prints_and_lowers(name):
    text = (STORED / name).read_text()
    program = parse(text)
    assert str(program) == text
    assert verify(program, optimize(program, lowering={"thorough": "false"}))


def test_ir_text_means_what_it_meant():
    program = parse((STORED / "blocks.ir").read_text())
    for index, chances in enumerate(json.loads((STORED / "blocks.json").read_text())):
        assert distribution(program, index=index) == pytest.approx(dict(chances))
    assert marks(parse((STORED / "oracle.ir").read_text())).nonzero()[0].tolist() == [1, 3, 4, 5]


@pytest.mark.parametrize(
    "name",
    [
        *("oracle.json", "search.json", "count.json", "check.json", "device.json"),
        *("itemsets.json", "mine.json", "estimate-run.json", "estimate-circuit.json", "sweep.json"),
    ],
)
def test_json_keeps_its_keys_types_and_values(name, again):
    old, new = (json.loads(path.read_text()) for path in (STORED / name, again(name)))
    assert list(differences(old, new)) == []


def test_a_sweep_as_csv_keeps_its_columns_in_order(again):
    old, new = (
        list(csv.DictReader(path.read_text().splitlines()))
        for path in (STORED / "sweep.csv", again("sweep.csv"))
    )
    assert list(new[0])[: len(old[0])] == list(old[0])
    assert list(differences(old, new)) == []


def test_a_mining_checkpoint_resumes(run):
    shutil.copy(STORED / "mine.checkpoint.npz", "run.npz")
    out, err = run("qfmc mine example:paper --checkpoint run.npz --output-format json")
    assert "resuming after level 2" in err
    assert list(differences(json.loads((STORED / "itemsets.json").read_text()), json.loads(out))) == []
