import shlex

import pytest

from qfmc.backends import BACKENDS
from qfmc.cli import main
from qfmc.ir import BLOCKS
from qfmc.passes import LOWERINGS, PASSES


@pytest.fixture(autouse=True)
def fresh_start(tmp_path, monkeypatch):
    """Work in an empty folder, and afterwards unregister whatever the test registered."""
    monkeypatch.chdir(tmp_path)
    before = [(registry, set(registry)) for registry in (PASSES, LOWERINGS, BACKENDS, BLOCKS)]
    yield
    for registry, names in before:
        for name in set(registry) - names:
            registry.unregister(name)


@pytest.fixture
def run(capsys):
    """Run a command line that must succeed, and return its standard output and standard error."""

    def run(command):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command)[1:])
        out, err = capsys.readouterr()
        assert stop.value.code == 0, f"{command}\n{err}"
        return out, err

    return run
