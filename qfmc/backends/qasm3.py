"""Standard OpenQASM 3."""

from collections.abc import Iterable, Iterator
from math import remainder, tau

import numpy as np

from qfmc.backends.backend import Backend
from qfmc.backends.text import NAMES, Spelling, comment_lines, decimal, gate_lines, unand_targets
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op

__all__ = ["BACKEND"]

_ROUNDING = 1e-12
"""What is left of angles that add up to whole turns."""


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """The OpenQASM 3 program, in pieces."""
    bits = {qubit: bit for bit, qubit in enumerate(unand_targets(circuit))}

    def measure(target: int) -> str:
        return f"h q[{target}];\nunand[{bits[target]}] = measure q[{target}];\n"

    def if_one(target: int, gates: str) -> str:
        return f"if (unand[{bits[target]}]) {{ {gates} }}\n"

    spelling = Spelling(
        NAMES | {Op.U: "U"},
        unand=lambda a, b, target: measure(target) + if_one(target, f"cz q[{a}], q[{b}]; x q[{target}];"),
        erase=lambda target: measure(target) + if_one(target, f"x q[{target}];"),
        mend=lambda a, b, target: if_one(target, f"cz q[{a}], q[{b}];"),
    )

    yield 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
    yield from comment_lines(comments, "//")
    yield f"qubit[{circuit.width}] q;\n"
    if circuit.measured:
        yield f"bit[{len(circuit.measured)}] result;\n"
    if bits:
        yield f"bit[{len(bits)}] unand;\n"
    if phase := _global_phase(circuit):
        yield f"gphase({decimal(phase)});\n"
    yield from gate_lines(circuit, spelling)
    for bit, qubit in enumerate(circuit.measured):
        yield f"result[{bit}] = measure q[{qubit}];\n"


def _global_phase(circuit: Circuit) -> float:
    """The circuit's global phase, less the theta / 2 that OpenQASM 3 gives each U."""
    phase = circuit.global_phase
    for gates in circuit.chunks() if circuit.uses(Op.U) else ():
        rotations = map(gates.rotation, np.flatnonzero(gates.ops == Op.U).tolist())
        phase -= sum(each.theta / 2 for each in rotations if each.named()[0] == "u")
    phase = remainder(phase, tau)
    return phase if abs(phase) > _ROUNDING else 0.0


BACKEND = Backend(source, suffix=".qasm", feed_forward=True, erasures=True)
"""The target `qasm3`."""
