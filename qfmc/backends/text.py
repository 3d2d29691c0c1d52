"""Spell gates as lines of text at array speed, and keep comments from becoming code."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qfmc.ir.circuit import Circuit, stored_runs
from qfmc.ir.gates import MEASURING, Gates, Op

__all__ = ["NAMES", "Spelling", "call", "comment_lines", "decimal", "gate_lines", "harmless", "unand_targets"]

NAMES = {op: op.name.lower() for op in Op}
"""The names of OpenQASM 3's standard library, which are also Qiskit's."""


@dataclass(frozen=True)
class Spelling:
    """How a format writes one gate."""

    names: Mapping[Op, str]
    qubit: str = "q[{}]"
    separator: str = ", "
    end: str = ";\n"
    unand: Callable[[int, int, int], str] | None = None
    """The lines for `Op.UNAND` on two controls and a target, if it is more than a name and three qubits."""
    erase: Callable[[int], str] | None = None
    """The same for `Op.ERASE` on its target."""
    mend: Callable[[int, int, int], str] | None = None
    """The same for `Op.MEND`."""


def gate_lines(circuit: Circuit, spelling: Spelling) -> Iterator[str]:
    """Every gate of `circuit`, many lines to a piece."""
    qubits = [spelling.qubit.format(qubit) for qubit in range(circuit.width)]
    names = np.array([f"{spelling.names.get(op, NAMES[op])} " for op in Op], object)
    # A missing control is -1, which picks the empty last entry.
    controls = np.array([*(qubit + spelling.separator for qubit in qubits), ""], object)
    targets = np.array([qubit + spelling.end for qubit in qubits], object)
    # Each with the column of its first operand.
    measured: list[tuple[Op, Callable[..., str] | None, int]] = [
        (Op.UNAND, spelling.unand, 0),
        (Op.ERASE, spelling.erase, 2),
        (Op.MEND, spelling.mend, 0),
    ]

    @lru_cache(maxsize=1)  # the turns of a loop are one object, which is spelled once
    def spelled(gates: Gates) -> str:
        words = np.empty((len(gates), 4), object)
        words[:, 0] = names[gates.ops]
        words[:, 1:3] = controls[gates.qubits[:, :2]]
        words[:, 3] = targets[gates.qubits[:, 2]]
        if gates.angles is not None:
            rows = gates.ops == Op.P
            words[rows, 0] = [f"{spelling.names[Op.P]}({decimal(a)}) " for a in gates.angles[rows].tolist()]
            for row in np.flatnonzero(gates.ops == Op.U).tolist():
                name, angles = gates.rotation(row).named()
                words[row, 0] = f"{call(spelling.names[Op.U] if name == 'u' else name, angles)} "
        for op, lines, first in measured:
            if lines is not None:
                rows = gates.ops == op
                words[rows] = ""
                words[rows, 0] = [lines(*operands) for operands in gates.qubits[rows, first:].tolist()]
        return "".join(words.ravel().tolist())

    yield from map(spelled, circuit.chunks())


def call(name: str, angles: Iterable[float]) -> str:
    """A gate's name, with any angles in brackets."""
    return f"{name}({listed})" if (listed := ",".join(map(decimal, angles))) else name


def decimal(angle: float) -> str:
    """The shortest digits that read back exactly, without an exponent: OpenQASM 2 rejects `1e-05`."""
    return np.format_float_positional(angle, trim="0")


def unand_targets(circuit: Circuit) -> list[int]:
    """The qubits that are cleared by measurement. Each gets its own bit, so none waits for another."""
    targets: set[int] = set()
    for gates in stored_runs(circuit.body):
        targets.update(gates.qubits[np.isin(gates.ops, MEASURING), 2].tolist())
    return sorted(targets)


def harmless(comment: str) -> str:
    """`comment` as one printable line that means nothing to a parser, with Python's escapes for the rest."""
    line = comment.replace("\\", "\\\\")
    if not line.isprintable():
        line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
    # Inert in a line comment, but tools that search the raw text act on them.
    return line.replace("*/", "*\\x2f").replace("/*", "\\x2f*").replace("#pragma", "\\x23pragma")


def comment_lines(comments: Iterable[str], marker: str) -> Iterator[str]:
    """Each of `comments`, which `harmless` has made one line, after `marker`."""
    return (f"{marker} {comment}".rstrip() + "\n" for comment in comments)
