"""Standard OpenQASM 3."""

from collections.abc import Iterable, Iterator

from qfmc.backends.backend import Backend
from qfmc.backends.text import NAMES, Spelling, comment_lines, gate_lines, unand_targets
from qfmc.ir.circuit import Circuit

__all__ = ["BACKEND"]


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """The OpenQASM 3 program, in pieces."""
    bits = {qubit: bit for bit, qubit in enumerate(unand_targets(circuit))}

    def unand(a: int, b: int, target: int) -> str:
        bit = f"unand[{bits[target]}]"
        return (
            f"h q[{target}];\n{bit} = measure q[{target}];\n"
            f"if ({bit}) {{ cz q[{a}], q[{b}]; x q[{target}]; }}\n"
        )

    yield 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
    yield from comment_lines(comments, "//")
    yield f"qubit[{circuit.width}] q;\n"
    if circuit.measured:
        yield f"bit[{len(circuit.measured)}] result;\n"
    if bits:
        yield f"bit[{len(bits)}] unand;\n"
    yield from gate_lines(circuit, Spelling(NAMES, unand=unand))
    for bit, qubit in enumerate(circuit.measured):
        yield f"result[{bit}] = measure q[{qubit}];\n"


BACKEND = Backend(source, suffix=".qasm", feed_forward=True)
"""The target `qasm3`."""
