"""The manual's examples run, show real output, and link to things that exist."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from qfmc.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PUBLIC_FILES = {"walkthrough.md": "groceries.csv"}
"""The file from QFMC_DATA that a page's examples read. Without that folder, the page is skipped."""


def by_name(path):
    return path.name


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=by_name)
def test_examples_in_the_docs(page, tmp_path, monkeypatch, capsys, request):
    if name := PUBLIC_FILES.get(page.name):
        shutil.copy(request.getfixturevalue("public_data") / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": __name__}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            continue
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
            program, *arguments = shlex.split(command.replace("\\\n", " "))
            capsys.readouterr()
            with pytest.raises(SystemExit) as stop:
                main(arguments)
            out, err = capsys.readouterr()
            assert (program, stop.value.code) == ("qfmc", 0), err
            assert set(shown.splitlines()) - {"...", ""} <= set((out + err).splitlines())


@pytest.mark.parametrize("page", PAGES, ids=by_name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("package", ["qfmc", "qfmc.ir", "qfmc.passes", "qfmc.sim"])
def test_the_api_page_has_every_public_name(package):
    module, page = import_module(package), (ROOT / "docs" / "api.md").read_text()
    assert [name for name in module.__all__ if not re.search(rf"`{name}\b", page)] == []
    assert all(hasattr(module, name) for name in module.__all__)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("own_oracle.py", "['north', 'south']"),
        ("new_block.py", "verified function"),
        ("subset_sum.py", "[[5, 6, 10], [3, 5, 13], [5, 16]]"),
        ("new_popcount.py", "verified function"),
    ],
)
def test_example_scripts(script, expected):
    done = subprocess.run([sys.executable, ROOT / "examples" / script], capture_output=True, text=True)
    assert expected in done.stdout, done.stderr
    assert done.returncode == 0


def test_the_example_on_braket(capsys):
    """It registers nothing, so it can run in this process, where Braket is loaded already."""
    runpy.run_path(str(ROOT / "examples" / "file_to_braket.py"), run_name="__main__")
    assert "scones and tea" in capsys.readouterr().out
