from pathlib import Path

import pytest

from qfmc.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.dat").write_text("A C D\nB C E\nA B C E\nB E\n")
    Path("empty.dat").touch()

    def run(command, status=0):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        captured = capsys.readouterr()
        assert stop.value.code == status, captured.err
        return captured

    return run
