import os
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from qfmc.cli import main
from qfmc.ir import Gates, Op
from qfmc.passes import PASSES, GatePass


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and gives its exit status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def sabotage():
    """Registers the pass `sabotage{how=...}`. It is local, so workers get it as they would from a script."""

    @dataclass(frozen=True)
    class Sabotage(GatePass):
        name = "sabotage"
        how: str = "raise"
        unless: str = ""
        """A file that the pass makes, and after which it does no harm."""
        below: int = 10**9

        def run(self, circuit):
            if circuit.width >= self.below or (self.unless and Path(self.unless).exists()):
                return circuit
            if self.unless:
                Path(self.unless).touch()
            if self.how == "die":
                os._exit(9)
            if self.how == "flip":
                print("what a pass prints must not reach the sweep")
                return replace(circuit, body=(*circuit.body, Gates.of(Op.X, circuit.registers["flag"])))
            raise ZeroDivisionError("a bug in a pass")

    PASSES.register("sabotage", Sabotage)
    yield
    PASSES.unregister("sabotage")


@pytest.fixture
def hostile_names():
    return [
        "<script>alert(1)</script>",
        '</svg><img src="x" onerror="alert(2)">',
        "a\nb\x1b[31m",
        "=1+1 & 'q'",
    ]
