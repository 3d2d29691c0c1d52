"""OpenQASM 2, with only the gates of the original qelib1.inc."""

from collections.abc import Iterable, Iterator

from qfmc.backends.backend import Backend
from qfmc.backends.text import NAMES, Spelling, comment_lines, decimal, gate_lines, unand_targets
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op

__all__ = ["BACKEND"]


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """The OpenQASM 2 program, in pieces."""
    yield 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
    yield from comment_lines(comments, "//")
    if circuit.global_phase:
        yield f"// global phase {decimal(circuit.global_phase)}, which OpenQASM 2 cannot express\n"
    yield f"qreg q[{circuit.width}];\n"
    if circuit.measured:
        yield f"creg result[{len(circuit.measured)}];\n"
    for qubit in unand_targets(circuit):  # `if` can only test a whole register
        yield f"creg unand{qubit}[1];\n"
    yield from gate_lines(circuit, _SPELLING)
    for bit, qubit in enumerate(circuit.measured):
        yield f"measure q[{qubit}] -> result[{bit}];\n"


def _measure(target: int) -> str:
    return f"h q[{target}];\nmeasure q[{target}] -> unand{target}[0];\n"


def _mend(a: int, b: int, target: int) -> str:
    return f"if (unand{target}==1) cz q[{a}], q[{b}];\n"


def _reset(target: int) -> str:
    return f"if (unand{target}==1) x q[{target}];\n"


_SPELLING = Spelling(
    NAMES | {Op.P: "u1", Op.U: "u3"},
    unand=lambda a, b, target: _measure(target) + _mend(a, b, target) + _reset(target),
    erase=lambda target: _measure(target) + _reset(target),
    mend=_mend,
)

BACKEND = Backend(source, suffix=".qasm", feed_forward=True, erasures=True)
"""The target `qasm2`."""
