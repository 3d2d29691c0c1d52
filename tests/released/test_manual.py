"""The manual's code and the examples of each release still run.

Most of that code is the same from one release to the next, and in today's manual, which `tests/test_docs.py` runs.
So a frozen page or example runs here only if no other copy covers it.
"""

import re
import runpy
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.released.releases import label, released

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PRINTED = {
    "file_to_braket.py": "scones and tea",
    "new_block.py": "verified function",
    "new_popcount.py": "verified function",
    "own_oracle.py": "['north', 'south']",
    "subset_sum.py": "[[5, 6, 10], [3, 5, 13], [5, 16]]",
}
OUTGROWN = {
    "assert depths[40] > 10 * depths[100] > 30 * depths[400] > 150 * depths[4000]": (
        "assert depths[40] > 10 * depths[100] > 30 * depths[400] > 30 * depths[4000]\n"
        "assert depths[40] <= 87_983 and depths[100] <= 4_341 and depths[400] <= 1_147 and depths[4000] <= 151"
    )
}
"""Lines of a frozen page that fail when a circuit gets better, each with what runs in its place.

The tutorial of 3e43f51 wants the oracle in 400 qubits to be five times as deep as in 4,000, or deeper. In its place,
depth must fall with the budget, and be no more than that release's at each.
"""


class Step(NamedTuple):
    """A block of Python, or one command with the lines of output that the page shows."""

    is_command: bool
    code: str
    shown: frozenset = frozenset()

    def covers(self, other):
        return self.code == other.code and self.shown >= other.shown


def steps_of(text):
    steps = []
    for language, code in BLOCK.findall(text):
        if language == "python":
            steps.append(Step(False, code))
            continue
        for command, shown in COMMAND.findall(code):
            steps.append(Step(True, command.replace("\\\n", " "), frozenset(shown.splitlines())))
    return steps


def stands_alone(step, page):
    """Whether `step` is a command that shares no file with another step of its page."""
    if not step.is_command:
        return False
    files = [word for word in shlex.split(step.code) if Path(word).suffix]
    return not any(file in other.code for file in files for other in page if other is not step)


def uncovered(page, copies):
    """The steps of `page` that are left to run, given other `copies` of it that run too.

    None are left if one copy has them all, in order. Otherwise a step may need those before it, so only commands
    that stand alone are left out.
    """
    for copy in copies:
        rest = iter(copy)
        if all(any(other.covers(step) for other in rest) for step in page):
            return []
    elsewhere = [step for copy in copies for step in copy]
    return [
        step
        for step in page
        if not (stands_alone(step, page) and any(other.covers(step) for other in elsewhere))
    ]


def pages_to_run():
    today = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    copies = {page.name.lower(): [steps_of(page.read_text())] for page in today}
    for page in released("manual/*.md"):
        steps = steps_of(page.read_text())
        assert steps, f"{page} has no code"
        if left := uncovered(steps, copies.setdefault(page.name, [])):
            yield pytest.param(page.name, left, id=label(page))
        copies[page.name].append(steps)


def examples_to_run():
    seen = {script.read_text() for script in (ROOT / "examples").glob("*.py")}
    for script in released("examples/*.py"):
        if script.read_text() not in seen:
            seen.add(script.read_text())
            yield script


@pytest.mark.parametrize(("name", "steps"), list(pages_to_run()))
def test_the_manual(name, steps, run):
    namespace = {"__name__": __name__}
    for step in steps:
        if step.is_command:
            assert step.shown <= set("".join(run(step.code)).splitlines())
        else:
            code = "\n".join(OUTGROWN.get(line, line) for line in step.code.splitlines())
            exec(compile(code, name, "exec"), namespace)


@pytest.mark.parametrize("script", list(examples_to_run()), ids=label)
def test_the_examples(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert PRINTED[script.name] in capsys.readouterr().out


def test_only_what_another_copy_runs_is_left_out():
    write, read = Step(True, "qfmc compile -o a.ir"), Step(True, "qfmc opt a.ir")
    alone, code = Step(True, "qfmc passes", frozenset({"a line"})), Step(False, "import qfmc")
    page = [write, alone, code, read]
    assert uncovered(page, [[code, *page]]) == []
    assert uncovered(page, [page[::-1]]) == [write, code, read]
    assert uncovered(page, [[write, Step(True, "qfmc passes"), code, read]]) == page
