"""`qfmc.load`: tell what kind of circuit something is, and read it."""

import io
import os
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qfmc.backends.counts import sdk_of
from qfmc.data.bytes.unpacking import first_bytes, unpack
from qfmc.errors import InputError, LimitError
from qfmc.extras import require
from qfmc.files import unpacked_name
from qfmc.importing import limits, sdks
from qfmc.importing.dotqc import read_dotqc
from qfmc.importing.gate_list import GateList
from qfmc.importing.openqasm import read_openqasm
from qfmc.importing.programs import Clean, as_program
from qfmc.importing.revlib import read_revlib
from qfmc.ir import Program, forms, parse
from qfmc.ir.forms import Code

_IR_BYTES = 1 << 30
"""IR text is parsed whole, so it has the size limit of a file of data."""
_SNIFFED_BYTES = 1 << 16
"""How far to look for the first line, which leaves room for long comments above it."""
_STARTS = {
    ".ir": re.compile(r"(\s|//.*)*+qfmc[ \t]+[0-9]+\s"),
    ".qasm": re.compile(
        r"(\s|//.*|/\*(?s:.*?)\*/)*+(OPENQASM\s+[0-9]|include\s*\"\w+\.inc\"|qreg\s+\w+\s*\[|qubit\s*\[)"
    ),
    ".qc": re.compile(r"(\s|#.*)*+\.[vV]\s"),
    ".real": re.compile(r"(\s|#.*)*+\.(version|numvars|variables)\s"),
}
"""How each format opens, after any comments, by its usual suffix."""
_Progress = Callable[[str], None]
_READERS: dict[str, Callable[[str, _Progress], GateList]] = {
    ".qasm": read_openqasm,
    ".qc": read_dotqc,
    ".tfc": partial(read_dotqc, is_tfc=True),
    ".real": read_revlib,
}


def load(
    source: Any,
    *,
    clean: Clean = None,
    like: Code | None = None,
    garbage: Clean = None,
    progress: Callable[[str], None] | None = None,
) -> Program:
    """The program of a circuit from elsewhere, with its global phase.

    `source` is a path, `-` for standard input, or the text itself, in OpenQASM 2 or 3, `.qc`, `.tfc`, `.real` or
    qfmc's IR; or a circuit of Qiskit, Cirq, PennyLane or Braket. Its qubits keep their numbers, as the register `q`.

    `clean` lists the qubits that start in |0>, and `garbage` those that the verifier is to leave out at the end.
    Either may be `declared`, for those that the file names. A qubit that is reset before any gate is clean too.

    With `like`, the first qubits are that program's registers and the rest are work qubits, so that the two can be
    compared; a circuit that Qiskit has transpiled is then read through its layout. qfmc's own circuit gives a program
    of its gates, and a result its source program. `progress` is told how far the reading of a long text is.
    """
    like = None if like is None else forms.as_program(like)

    def finished(read: Program | GateList) -> Program:
        if isinstance(read, Program):
            return _own(read, clean, garbage)
        return as_program(read, clean, like, garbage)

    show = progress or (lambda text: None)
    if isinstance(source, Code):
        return finished(forms.as_program(source))
    if not isinstance(source, str | os.PathLike):
        return finished(_from_object(source, follows_layout=like is not None))
    if isinstance(source, str) and ("\n" in source or source.startswith("OPENQASM ")):
        return finished(_from_text(source, "", show))
    path = os.fsdecode(source)
    name = "standard input" if source == "-" else path
    try:
        return finished(_from_text(_read(source == "-", Path(path)), _suffix(path), show))
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the path") from None
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def is_circuit(source: Any) -> bool:
    """Whether `source` is something for `load`, and not transactions."""
    if isinstance(source, Code) or _reader_of(source) is not None:
        return True
    if not isinstance(source, str | os.PathLike):
        return False
    if isinstance(source, str) and _format_of(source):
        return True
    path = Path(os.fsdecode(source))
    return _suffix(path) in _READERS or _opening(path) is not None


def is_ir_file(path: Path) -> bool:
    """Whether a file holds qfmc's own IR text."""
    return _opening(path) == ".ir"


def _opening(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            return _format_of(_decoded(first_bytes(stream, _SNIFFED_BYTES)))
    except (OSError, ValueError):
        return None


def _own(program: Program, clean: Clean, garbage: Clean) -> Program:
    if garbage is not None:
        raise InputError("--garbage is for imported circuits; in IR, add a line `garbage BITS`")
    if clean is not None:
        raise InputError(
            "--clean is for imported circuits; in IR, start with `clean -> BITS` or use a work register"
        )
    return program


def _from_text(text: str, suffix: str, progress: _Progress) -> Program | GateList:
    opening = _format_of(text) or suffix
    reader = _READERS.get(suffix if (opening, suffix) == (".qc", ".tfc") else opening)  # the two open alike
    if reader is None:
        return parse(text)
    limits.require_text(len(text))
    return reader(text.replace("\r\n", "\n").replace("\r", "\n"), progress)


def _from_object(circuit: Any, follows_layout: bool) -> GateList:
    reader = _reader_of(circuit)
    if reader is sdks.from_qiskit:
        return sdks.from_qiskit(circuit, follows_layout)
    if reader is None and callable(circuit):
        require("pennylane", "pennylane")
        reader = sdks.from_pennylane
    if reader is None:
        raise InputError(
            f"cannot load a {type(circuit).__name__}; give a file, or a circuit of Qiskit, Cirq, PennyLane or Braket"
        )
    return reader(circuit)


def _reader_of(circuit: Any) -> Callable[[Any], GateList] | None:
    signs: dict[str | None, tuple[tuple[str, ...], Callable[[Any], GateList]]] = {
        "qiskit": (("find_bit",), sdks.from_qiskit),
        "cirq": (("all_operations",), sdks.from_cirq),
        "pennylane": (("operations", "func"), sdks.from_pennylane),
        "braket": (("instructions",), sdks.from_braket),
    }
    names, reader = signs.get(sdk_of(circuit), ((), None))
    return reader if any(hasattr(circuit, name) for name in names) else None


def _format_of(text: str) -> str | None:
    return next((suffix for suffix, start in _STARTS.items() if start.match(text[:_SNIFFED_BYTES])), None)


def _suffix(path: str | Path) -> str:
    return unpacked_name(path).suffix.lower()


def _read(is_piped: bool, path: Path) -> str:
    """The text of a file. Its opening says which limit holds, and that is checked before it is unpacked."""
    with sys.stdin.buffer if is_piped else path.open("rb") as stream:
        if not is_piped:
            _require_ir_size(path.stat().st_size)
        content = stream.read(_IR_BYTES + 1)
    opening = _format_of(_decoded(first_bytes(io.BytesIO(content), _SNIFFED_BYTES))) or _suffix(path)
    check = limits.require_text if opening in _READERS else _require_ir_size
    return _decoded(unpack(content, check=check).content)


def _require_ir_size(size: int) -> None:
    if size > _IR_BYTES:
        raise LimitError("IR text is limited to 1 GB; build a program this large in Python")


def _decoded(content: bytes) -> str:
    return content.decode(
        "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace"
    )
