"""Files that a release wrote still open, and their readers can read what qfmc writes today."""

import csv
import json
import re
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from qfmc.ir import Cost, parse
from qfmc.passes import optimize, verify
from qfmc.sim import distribution, marks
from tests.released.releases import label, released

MAY_IMPROVE = {
    *Cost(0, 0, 0, 0, 0).as_dict(),
    *("plan", "pass", "on_front", "note", "qfmc", "subject", "t_count", "estimated", "classical_seconds"),
    *("two_qubit_gates", "native_gates", "error_free_chance", "workable_two_qubit_gates", "shot_seconds"),
    *("final_layout", "is_noise", "plans", "utilization", "assumptions"),
}
"""Keys whose values follow from the circuit, the version or the clock, or say in words what was counted. Only their
types are held."""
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


def written_by(command):
    """The names of the files that a line of `commands.txt` writes."""
    words, flags = command.split(), {"-o", ">", "--checkpoint"}
    if words[1] != "decode":  # which reads its report
        flags.add("--report")
    return [name for flag, name in pairwise(words) if flag in flags]


def commands_to_repeat():
    """Each command that wrote a JSON or CSV file, once, with those files from every release that has it."""
    stored = {}
    for listing in released("stored/commands.txt"):
        for command in listing.read_text().splitlines():
            for name in written_by(command):
                if name.endswith((".json", ".csv")) and ".checkpoint." not in name:
                    stored.setdefault(command, []).append(listing.with_name(name))
    return [pytest.param(command, paths, id=paths[0].name) for command, paths in stored.items()]


def content(path):
    """A JSON file's value, or a CSV file's rows by column."""
    if path.suffix == ".json":
        return json.loads(path.read_text())
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(("command", "stored"), commands_to_repeat())
def test_json_and_csv_keep_their_keys_types_and_values(command, stored, run):
    folder = stored[0].parent
    for name in set(command.split()) - set(written_by(command)):
        if (folder / name).is_file():  # an input, which today's qfmc must read as the release wrote it
            shutil.copy(folder / name, name)
    command, _, redirected = command.partition(" > ")
    out, _ = run(command)
    if redirected:
        Path(redirected).write_text(out)
    for path in stored:
        old, new = content(path), content(Path(path.name))
        assert list(differences(old, new)) == [], path
        if path.suffix == ".csv":
            assert list(new[0])[: len(old[0])] == list(old[0]), "the columns keep their order"


@pytest.mark.parametrize(
    "path", {path.read_text(): path for path in released("stored/*.ir")}.values(), ids=label
)
def test_ir_text_opens_prints_and_lowers(path):
    text = path.read_text()
    program = parse(text)
    assert str(program) == text
    assert verify(program, optimize(program, lowering={"thorough": "false"}))


@pytest.mark.parametrize("path", released("stored/blocks.ir"), ids=label)
def test_ir_text_means_what_it_meant(path):
    program = parse(path.read_text())
    for index, chances in enumerate(content(path.with_suffix(".json"))):
        assert distribution(program, index=index) == pytest.approx(dict(chances))


@pytest.mark.parametrize("path", released("stored/oracle.ir") + released("stored/gates.ir"), ids=label)
def test_a_stored_oracle_marks_the_frequent_pairs(path):
    assert marks(parse(path.read_text())).nonzero()[0].tolist() == [1, 3, 4, 5]


@pytest.mark.parametrize("path", released("stored/mine.checkpoint.npz"), ids=label)
def test_a_mining_checkpoint_resumes(path, run):
    shutil.copy(path, "run.npz")
    out, err = run("qfmc mine example:paper --checkpoint run.npz --output-format json")
    assert "resuming after level 2" in err
    assert list(differences(content(path.with_name("itemsets.json")), json.loads(out))) == []


@pytest.mark.parametrize("path", released("stored/sweep.checkpoint.json"), ids=label)
def test_a_sweep_checkpoint_opens_and_keeps_the_points_that_are_not_asked_for(path, run):
    shutil.copy(path, "points.json")
    run("qfmc explore example:paper --max-qubits 20 --jobs 0 --checkpoint points.json")
    points = content(Path("points.json"))["points"]
    widths = {point["setting"][-1]: (point["result"]["cost"] or {}).get("qubits") for point in points}
    assert widths.pop(20) <= 20
    assert widths == {3: None, 30: 18, None: 38}
