"""Amazon Braket: its `Circuit` and its dialect of OpenQASM 3."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qfmc.backends.backend import Backend
from qfmc.backends.script import rows
from qfmc.backends.text import NAMES, Spelling, comment_lines, decimal, gate_lines
from qfmc.extras import require
from qfmc.ir.circuit import Circuit, stored_runs
from qfmc.ir.gates import Op

__all__ = ["BACKEND", "add_measurements", "header_lines", "measurement_lines"]

_CLASSES = {
    "cx": "CNot", "ccx": "CCNot", "sdg": "Si", "tdg": "Ti", "p": "PhaseShift", "rx": "Rx", "ry": "Ry",
    "gphase": "GPhase",
}  # fmt: skip
"""Braket's class for each gate whose class is not simply its name in capitals."""
_NAMES = {op: _CLASSES.get(name, name).lower() for op, name in NAMES.items()} | {Op.U: "U"}


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """The program in Braket's dialect of OpenQASM 3, in pieces."""
    yield from header_lines(comments, circuit.measured)
    yield f"qubit[{circuit.width}] q;\n"
    if circuit.measured:  # an unmeasured oracle stays pure X, CX and CCX
        yield from (f"i q[{qubit}];\n" for qubit in _idle_qubits(circuit))
    if phase := _shown(circuit).global_phase:
        yield f"gphase({decimal(phase)});\n"
    yield from gate_lines(circuit, Spelling(_NAMES))
    yield from measurement_lines([f"q[{qubit}]" for qubit in circuit.measured])


def build(circuit: Circuit) -> Any:
    """The circuit as a `braket.circuits.Circuit`."""
    circuits = require("braket.circuits", "braket")
    built = circuits.Circuit()
    for qubit in _idle_qubits(circuit):
        built.i(qubit)
    for name, qubits, angles in rows(_shown(circuit)):
        gate = getattr(circuits.Gate, _CLASSES.get(name) or name.upper())(*angles)
        built.add_instruction(circuits.Instruction(gate, qubits))
    return add_measurements(built, circuit.measured)


def header_lines(comments: Iterable[str], measured: Sequence[int]) -> Iterator[str]:
    """The version, the comments, and the bits that the measurements fill."""
    yield "OPENQASM 3.0;\n"
    yield from comment_lines(comments, "//")
    if measured:
        yield f"bit[{len(measured)}] b;\n"


def measurement_lines(qubits: Sequence[str]) -> Iterator[str]:
    """Braket prints its first bit first, so the most significant qubit goes there."""
    return (f"b[{bit}] = measure {qubit};\n" for bit, qubit in enumerate(reversed(qubits)))


def add_measurements(built: Any, measured: Sequence[int]) -> Any:
    """Measure on a Braket circuit, in the order of `measurement_lines`."""
    return built.measure(list(reversed(measured))) if measured else built


def _shown(circuit: Circuit) -> Circuit:
    """A circuit that is measured does without its global phase, which no outcome shows and no QPU has a gate for."""
    return replace(circuit, global_phase=0.0) if circuit.measured else circuit


def _idle_qubits(circuit: Circuit) -> list[int]:
    """The qubits that no gate touches. Braket drops them unless they get an identity gate."""
    idle = np.ones(circuit.width + 1, bool)
    for gates in stored_runs(circuit.body):
        idle[gates.qubits[gates.ops != Op.CLEAN]] = False
    return np.flatnonzero(idle[:-1]).tolist()


BACKEND = Backend(source, build, suffix=".qasm")
"""The target `braket`."""
