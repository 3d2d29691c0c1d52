"""The targets by name, and the checks that come before any output."""

import io
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from qfmc.backends import braket, cirq, pennylane, qasm2, qasm3, qiskit
from qfmc.backends.backend import Backend
from qfmc.backends.on_chip import placement_of
from qfmc.backends.text import harmless
from qfmc.errors import InputError, LimitError
from qfmc.files import PathLike, packed_write, unpacked_name, write_text
from qfmc.ir.circuit import Circuit
from qfmc.ir.erasures import without_erasures
from qfmc.ir.forms import Code, as_circuit
from qfmc.ir.gates import MEASURING
from qfmc.plugins import Registry

__all__ = ["BACKENDS", "MAX_OBJECT_GATES", "MAX_TEXT_GATES", "emit", "save", "source", "write"]

MAX_TEXT_GATES = 200_000_000
"""The most gates written as text: about 5 GB."""
MAX_OBJECT_GATES = 2_000_000
"""The most gates in an SDK's object, where each takes up to a kilobyte."""

BACKENDS: Registry[Backend] = Registry(
    "target",
    "qfmc.backends",
    {
        "braket": braket.BACKEND,
        "qiskit": qiskit.BACKEND,
        "cirq": cirq.BACKEND,
        "pennylane": pennylane.BACKEND,
        "qasm3": qasm3.BACKEND,
        "qasm2": qasm2.BACKEND,
    },
)
"""The targets by name. Packages add theirs to the entry-point group `qfmc.backends`."""

_SMALLER = "use fewer --iterations, a higher --min-support or --objective toffoli"


def emit(circuit: Code, target: str) -> Any:
    """The SDK's own object for `circuit`, or a string if the target is a text format.

    A program is compiled first, with the default options. A result that was compiled for a device gives its
    placed circuit. The same goes for `source`, `write` and `read_counts`.
    """
    if placed := placement_of(circuit):
        return placed.emit(target)
    backend, circuit = _able(as_circuit(circuit), target)
    if backend.build is None:
        return "".join(source(circuit, target))
    if circuit.length > MAX_OBJECT_GATES:
        raise LimitError(
            f"{circuit.length:,} gates are past the limit of {MAX_OBJECT_GATES:,} for a {target} object; "
            f"write text instead (-o FILE.qasm with --target qasm3 or braket), or {_SMALLER}"
        )
    return backend.build(circuit)


def source(circuit: Code, target: str, comments: Iterable[str] = ()) -> Iterator[str]:
    """The text for `target` in pieces, made without its SDK. Any refusal comes before the first piece."""
    if placed := placement_of(circuit):
        return placed.source(target, comments)
    backend, circuit = _able(as_circuit(circuit), target)
    if circuit.length > MAX_TEXT_GATES:
        raise LimitError(
            f"{circuit.length:,} gates are past the limit of {MAX_TEXT_GATES:,} for text; {_SMALLER}"
        )
    return backend.source(circuit, map(harmless, comments))


def write(circuit: Code, path: PathLike, target: str, comments: Iterable[str] = ()) -> None:
    """Write `circuit` to `path` atomically: in the SDK's own format for `.qpy` and `.json`, else as text."""
    save(target, path, lambda: emit(circuit, target), lambda: source(circuit, target, comments))


def save(target: str, path: PathLike, built: Callable[[], Any], text: Callable[[], Iterator[str]]) -> None:
    """Write `built()` or `text()`, whichever the suffix of `path` asks for."""
    backend, name = BACKENDS.find(target), Path(path).name
    suffix = unpacked_name(path).suffix.lower()
    if suffix in backend.formats:
        circuit = built()
        saved = io.BytesIO()  # QPY seeks back as it writes, which a compressed stream cannot
        backend.formats[suffix](circuit, saved)
        with packed_write(path) as stream:
            stream.write(saved.getbuffer())
        return
    if backend.suffix not in (None, suffix):
        owners = [other for other, entry in BACKENDS.items() if suffix in (entry.suffix, *entry.formats)]
        if owners:
            raise InputError(
                f"{name} does not fit --target {target}: end the name in "
                f"{' or '.join([str(backend.suffix), *backend.formats])}, "
                f"or use --target {' or '.join(owners)}"
            )
    if name == f"{target}.py":
        raise InputError(
            f"a file called {name} would import itself in place of {target}; choose another name"
        )
    write_text(path, text())


def _able(circuit: Circuit, target: str) -> tuple[Backend, Circuit]:
    """The backend of `target`, and the circuit in ops that it knows."""
    backend = BACKENDS.find(target)
    if not backend.feed_forward and circuit.uses(*MEASURING):
        others = ", ".join(name for name, entry in BACKENDS.items() if entry.feed_forward)
        raise InputError(
            f"{target} cannot make a gate depend on a measurement, so it cannot uncompute by measurement; "
            f"use --uncompute unitary, or one of the targets {others}"
        )
    return backend, circuit if backend.erasures else without_erasures(circuit)
