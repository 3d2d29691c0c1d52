"""The manual's code and the examples of commit 86d8dbc still run. Their copies here are never edited."""

import re
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", sorted((HERE / "manual").glob("*.md")), ids=lambda page: page.stem)
def test_the_manual(page, run):
    blocks, namespace = BLOCK.findall(page.read_text()), {"__name__": __name__}
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
            assert set(shown.splitlines()) <= set("".join(run(command)).splitlines())


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("file_to_braket.py", "scones and tea"),
        ("own_oracle.py", "['north', 'south']"),
        ("new_popcount.py", "verified function"),
    ],
)
def test_the_examples(script, expected, capsys):
    runpy.run_path(str(HERE / "examples" / script), run_name="__main__")
    assert expected in capsys.readouterr().out
