"""RevLib's `.real` format.

    .variables a b c
    .constants --0      the lines that are meant to start as 0 or 1
    .garbage 11-        those whose final value does not matter
    .begin
    t3 a -b c           a Toffoli gate on three lines, target last; - marks a control on 0
    .end

The other gates are Fredkin's `f`, Peres's `p` and its inverse `pi`, and the roots of NOT `v` and `v+`.
"""

import re
from collections.abc import Callable
from math import pi

from qfmc.errors import InputError
from qfmc.importing.gate_list import GateList
from qfmc.importing.lines import numbered, qubits_named, worded_lines
from qfmc.importing.progress import reported
from qfmc.importing.refusals import Unheld, placed

_GATE = re.compile(r"(t|f|pi|p\+|p|v\+|v)([0-9]{0,9})")
"""The kind of a gate, and its number of lines."""
_LEAST_LINES = {"f": 2, "p": 3, "pi": 3, "p+": 3}


def read_revlib(text: str, progress: Callable[[str], None]) -> GateList:
    """The gates of a `.real` file."""
    lines = worded_lines(text)
    headers: dict[str, tuple[int, list[str]]] = {}
    for line, (first, *rest) in lines:
        if first.lower() == ".begin":
            break
        if first.lower() == ".module":
            raise placed(Unheld("it reads no modules; flatten the circuit"), first, f"line {line}")
        if first.lower() == ".define":  # what a library gate costs in simpler ones, which changes no meaning
            next((words for _, words in lines if words[0].lower() == ".enddefine"), None)
        elif first.startswith("."):
            headers[first.lower()] = line, rest
        else:
            raise InputError(f"line {line}: {first[:40]!r} stands before .begin; move it after")
    if ".variables" not in headers:
        raise InputError("a .real file needs a .variables line before .begin")
    numbers = numbered(headers[".variables"][1], headers[".variables"][0])
    gates = GateList(len(numbers))
    line, count = headers.get(".numvars", (0, [str(gates.width)]))
    if count != [str(gates.width)]:
        raise InputError(f"line {line}: .numvars is not {gates.width}, the number of .variables; correct one")
    line, marks = headers.get(".constants", (0, ["-" * gates.width]))
    gates.declared_clean = _marked(marks, "0", gates.width)
    if gates.declared_clean is None:
        raise InputError(
            f"line {line}: .constants needs one of -, 0 and 1 for each of {gates.width} variables"
        )
    # A .garbage line that does not fit matters only to those who ask for it.
    gates.declared_garbage = _marked(headers.get(".garbage", (0, ["-" * gates.width]))[1], "1", gates.width)
    for line, (word, *operands) in reported(list(lines), "gates", progress):
        if word.lower() == ".end":
            return gates
        qubits = qubits_named([each.removeprefix("-") for each in operands], numbers, line)
        try:
            with gates.negated([q for q, each in zip(qubits, operands, strict=True) if each.startswith("-")]):
                _add(gates, word.lower(), qubits)
        except Unheld as error:
            raise placed(error, word, f"line {line}") from None
    raise InputError("a .real file needs its gates between .begin and .end; is it cut short?")


def _marked(words: list[str], wanted: str, width: int) -> list[int] | None:
    """The variables whose mark in a header is `wanted`; None unless the header has a mark for each."""
    if not re.fullmatch(f"[-01]{{{width}}}", marks := "".join(words)):
        return None
    return [qubit for qubit, mark in enumerate(marks) if mark == wanted]


def _add(gates: GateList, word: str, qubits: list[int]) -> None:
    spelled = _GATE.fullmatch(word)
    if spelled is None:
        raise Unheld("it reads the gates t, f, p, pi, v and v+; rewrite the circuit in those")
    kind = spelled[1]
    if len(qubits) < _LEAST_LINES.get(kind, 1) or int(spelled[2] or len(qubits)) != len(qubits):
        raise Unheld(f"it cannot act on {len(qubits)} lines")
    *controls, target = qubits
    if kind == "t":
        gates.x(target, controls)
    elif kind == "f":
        gates.swap(controls[-1], target, controls[:-1])
    elif kind in ("v", "v+"):
        gates.root_of_x(pi / 2 if kind == "v" else -pi / 2, target, controls)
    else:
        for part in (qubits, controls) if kind == "p" else (controls, qubits):
            gates.x(part[-1], part[:-1])
