"""The time to read the same random gates as OpenQASM 2 and as OpenQASM 3."""

import random
from collections.abc import Iterator
from functools import partial

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.harness.timing import timed
from qfmc.backends.resources import duration_text

_QUBITS = 100
_SIZES = (20_000, 200_000)
_OPERANDS = {"x": 1, "h": 1, "t": 1, "rz": 1, "cx": 2, "ccx": 3}
_HEADERS = (
    f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{_QUBITS}];\n',
    f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{_QUBITS}] q;\n',
)


def _lines(count: int) -> Iterator[str]:
    chance = random.Random(0)
    for name in chance.choices(list(_OPERANDS), k=count):
        qubits = ", ".join(f"q[{qubit}]" for qubit in chance.sample(range(_QUBITS), _OPERANDS[name]))
        yield f"rz({chance.random()}) {qubits};\n" if name == "rz" else f"{name} {qubits};\n"


def tables(run: Run) -> Iterator[Table]:
    """`qfmc.load` from the text to the program."""
    table = Table("openqasm", ("Gates", "OpenQASM 2", "OpenQASM 3", "3 against 2"))
    for count in _SIZES:
        if run.wants(f"{count} gates"):
            gates = "".join(_lines(count))
            old, new = (timed(partial(qfmc.load, header + gates)) for header in _HEADERS)
            ratio = run.check(old.result == new.result, f"{count} gates", f"{new.seconds / old.seconds:.2f}")
            table.add(count, duration_text(old.seconds), duration_text(new.seconds), ratio)
    yield table
