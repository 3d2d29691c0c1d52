"""A runnable Python module: a table of gates and the function that builds an SDK's circuit from it.

The function is the one that qfmc itself calls, copied as source, so the module and the object cannot differ.
A table in one string loads at any size, where a statement for each gate would exhaust Python's compiler.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from qfmc.backends.text import NAMES, Spelling, call, comment_lines, gate_lines
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op

__all__ = ["Rows", "rows", "script", "table"]

Rows = Iterable[tuple[str, tuple[int, ...], tuple[float, ...]]]
"""Gates as (name, qubits with the target last, angles)."""

_HEAD = '''"""A {sdk} circuit compiled by qfmc.

Import this file to get `circuit`, or run it to print counts, most significant bit first.
"""

'''

_IMPORTS = """from collections.abc import Iterable
from typing import Any

Rows = Iterable[tuple[str, tuple[int, ...], tuple[float, ...]]]

# One gate a line: its name, then its qubits with the target last.
GATES = \"\"\"\\
"""


def rows(circuit: Circuit) -> Rows:
    """Each gate as (name, qubits, angles). A global phase comes first, as `gphase` on no qubits."""
    if circuit.global_phase:
        yield "gphase", (), (circuit.global_phase,)
    for gates in circuit.chunks():
        for row, (op, qubits, angle) in enumerate(gates):
            if op == Op.U:
                name, angles = gates.rotation(row).named()
                yield name, qubits, angles
            else:
                yield NAMES[op], qubits, (angle,) if op == Op.P else ()


def table(circuit: Circuit) -> Iterator[str]:
    """The same as text, for `read_gates`."""
    if circuit.global_phase:
        yield f"{call('gphase', [circuit.global_phase])}\n"
    yield from gate_lines(circuit, Spelling(NAMES, qubit="{}", separator=" ", end="\n"))


def read_gates(lines: str) -> Rows:
    """Each line of a table of gates as (name, qubits, angles)."""
    for line in lines.splitlines():
        gate, *qubits = line.split()
        name, _, angles = gate.rstrip(")").partition("(")
        yield name, tuple(map(int, qubits)), tuple(map(float, angles.split(","))) if angles else ()


def script(
    gates: Iterable[str],
    comments: Iterable[str],
    sdk: str,
    builder: Callable[..., Any],
    arguments: Mapping[str, Any],
    sampler: Callable[..., Any],
) -> Iterator[str]:
    """The module that sets `circuit = builder(gates, **arguments)` and prints `sampler(circuit, shots)`."""
    # The docstring fills lines 1 and 2, the only ones where a comment could declare an encoding.
    yield _HEAD.format(sdk=sdk)
    yield from comment_lines(comments, "#")
    yield _IMPORTS
    yield from gates
    yield '"""\n'
    for function in (read_gates, builder, sampler):
        yield f"\n\n{inspect.getsource(function)}"
    keywords = "".join(f"    {name}={value!r},\n" for name, value in arguments.items())
    yield f"\n\ncircuit = {builder.__name__}(\n    read_gates(GATES),\n{keywords})\n"
    yield f'\nif __name__ == "__main__":\n    counts = {sampler.__name__}(circuit, shots=1000)\n'
    yield "    print(dict(sorted(counts.items())))\n"
