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
    yield from gate_lines(circuit, Spelling(NAMES | {Op.P: "u1", Op.U: "u3"}, unand=_unand))
    for bit, qubit in enumerate(circuit.measured):
        yield f"measure q[{qubit}] -> result[{bit}];\n"


def _unand(a: int, b: int, target: int) -> str:
    return (
        f"h q[{target}];\nmeasure q[{target}] -> unand{target}[0];\n"
        f"if (unand{target}==1) cz q[{a}], q[{b}];\nif (unand{target}==1) x q[{target}];\n"
    )


BACKEND = Backend(source, suffix=".qasm", feed_forward=True)
"""The target `qasm2`."""
