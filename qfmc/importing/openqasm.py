"""OpenQASM 2 and 3, through Qiskit's parsers.

The text is looked over first, since those parsers would read other files and spend any amount of memory.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from io import StringIO
from typing import Any

from qfmc.errors import InputError, LimitError
from qfmc.extras import require
from qfmc.importing import limits
from qfmc.importing.gate_list import NOT_REVERSIBLE_LOGIC, GateList, Unheld
from qfmc.importing.sdks import from_qiskit
from qfmc.ir.limits import require_within

_COMMENT_OR_STRING = re.compile(r"""//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"\n]*"|'[^'\n]*')""", re.DOTALL)
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9])[0-9.]*\s*;")
_INCLUDE = re.compile(r"""include\s*["'](qelib1|stdgates)\.inc["']\s*;""")
_NAME = re.compile(r"[^\W\d]\w*")
_DECLARATION = re.compile(r"(?:[qc]reg|qubit|bit)\b[^\[;=]*(?:\[([^\]]*)\])?")
_MODIFIER = re.compile(r"\b(?:pow|ctrl|negctrl)\s*\(([^@]*)@")
_REFUSED = {"for", "while", "if", "switch", "def", "defcal", "cal", "extern", "input", "box", "reset"}
"""The statements that no circuit of qfmc's has. Some of them could keep a parser busy for ever."""
_BRAKET_GATES = {
    "cnot": "a, b { cx a, b; }",
    "ccnot": "a, b, c { ccx a, b, c; }",
    "si": "a { sdg a; }",
    "ti": "a { tdg a; }",
    "i": "a { id a; }",
    "v": "a { sx a; }",
    "phaseshift": "(t0) a { p(t0) a; }",
    "cphaseshift": "(t0) a, b { cp(t0) a, b; }",
}
"""Braket's dialect includes no library, and has its own names for these."""
_DIGITS = 9
"""More than any size within the limits has."""
_CAUSE_CHARACTERS = 200
"""A parser's complaint may quote a whole line, of any length."""


def read_openqasm(given: str) -> GateList:
    """The gates of an OpenQASM 2 or 3 program."""
    text = _COMMENT_OR_STRING.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), given)
    spans = list(_statements(text))
    defined = _look_over(text, spans)
    version = _VERSION.match(text)
    is_old = version[1] == "2" if version else "qelib1.inc" in text
    parse = _version_2(defined) if is_old else _version_3(text, defined)

    def place(position: int) -> str:
        """The parsers keep no lines, so find the shortest start of the text that has this instruction."""
        found = bisect_left(spans, True, key=lambda span: len(parse(text[: span[1]]).data) > position)
        return _line(text, spans[found][0])

    try:
        circuit = parse(text)
    except MemoryError:
        raise
    except BaseException as error:
        # The parsers raise many kinds, and their Rust a panic that is no Exception.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(
            f"this is not OpenQASM {2 if is_old else 3} that Qiskit reads: {_cause(error)}"
        ) from None
    try:
        return from_qiskit(circuit, place)
    except (ArithmeticError, require("qiskit", "qiskit").QiskitError) as error:
        # Definitions are made on demand, so the parser has not met their faults.
        raise InputError(f"a gate's definition cannot be evaluated: {_cause(error)}") from None


def _version_2(defined: set[str]) -> Callable[[str], Any]:
    qasm2 = require("qiskit.qasm2", "qiskit")
    # Files use Qiskit's larger qelib1.inc without defining its gates, but a file's own definition comes first.
    extra = [each for each in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if each.builtin and each.name not in defined]
    return lambda text: qasm2.loads(text, include_path=(), custom_instructions=extra)


def _version_3(whole: str, defined: set[str]) -> Callable[[str], Any]:
    parse = require("qiskit_qasm3_import", "qiskit").parse
    library = ""
    if not _INCLUDE.search(whole) and not defined:
        used = set(_NAME.findall(whole)) & _BRAKET_GATES.keys()
        library = 'include "stdgates.inc"; ' + " ".join(
            f"gate {name} {_BRAKET_GATES[name]}" for name in sorted(used)
        )
    version = _VERSION.match(whole)
    start = version.end() if version else 0

    def parsed(text: str) -> Any:
        with redirect_stderr(StringIO()):  # ANTLR prints what it then raises
            return parse(text[:start] + library + text[start:])

    return parsed


def _statements(text: str) -> Iterator[tuple[int, int]]:
    """Where each outermost statement starts and ends."""
    start = braces = brackets = 0
    for mark in re.finditer(r"[;{}()\[\]]", text):
        if mark[0] in "{}":
            braces += 1 if mark[0] == "{" else -1
        elif mark[0] != ";":
            brackets += 1 if mark[0] in "([" else -1
        if braces + brackets > limits.NESTING:
            raise LimitError(
                f"{_line(text, mark.start())}: brackets nest more than {limits.NESTING} deep; simplify it"
            )
        if mark[0] in ";}" and braces <= 0 and brackets <= 0:
            yield mark.end() - len(text[start : mark.end()].lstrip()), mark.end()
            start, braces, brackets = mark.end(), 0, 0
    if text[start:].strip():
        yield len(text) - len(text[start:].lstrip()), len(text)


def _look_over(text: str, spans: list[tuple[int, int]]) -> set[str]:
    """Refuse what is past the limits or must not reach a parser. Returns the names of the gates that are defined."""
    defined: dict[str, tuple[int, int]] = {}  # how many gates each comes to, and how deep it nests
    declared = {True: 0, False: 0}  # qubits, and classical bits
    widest = gates = 0
    for start, stop in spans:
        statement = text[start:stop]
        names = _NAME.findall(statement) or [""]
        try:
            if "include" in names and not _INCLUDE.fullmatch(statement):
                raise Unheld(
                    "it reads no other file but qelib1.inc and stdgates.inc; paste the definitions in"
                )
            if names[0] in _REFUSED:
                raise Unheld(NOT_REVERSIBLE_LOGIC)
            for modifier in _MODIFIER.finditer(statement):
                count = _whole(modifier[1].strip().removesuffix(")").removeprefix("-"))
                require_within("the number in a modifier", count, limits.CONTROLS, "use a smaller one")
            if "**" in statement and "[" in statement.partition("**")[0].rpartition("]")[2]:
                raise Unheld("an index must be a plain number")
            inner = [defined[name] for name in names if name in defined]
            size = statement.count(";") + sum(count for count, _ in inner)
            if names[0] in ("gate", "opaque") and len(names) > 1:
                defined[names[1]] = size, 1 + max((depth for _, depth in inner), default=0)
                require_within("the size of a definition", size, limits.GATES, "import a smaller circuit")
                require_within(
                    "the nesting of definitions", defined[names[1]][1], limits.NESTING, "flatten them"
                )
            elif declaration := _DECLARATION.match(statement):
                width, is_quantum = _whole(declaration[1] or "1"), statement.startswith("q")
                declared[is_quantum] += width
                if is_quantum:
                    widest = max(widest, width)
                require_within(
                    "the number of bits", declared[is_quantum], limits.QUBITS, "import a smaller circuit"
                )
            else:  # a gate on whole registers is one for each of their qubits
                gates += size * (1 if re.search(r"\[\s*[0-9]+\s*\]", statement) else max(1, widest))
                require_within("the number of gates", gates, 2 * limits.GATES, "import a smaller circuit")
        except Unheld as error:
            raise error.at(names[0], _line(text, start)) from None
        except LimitError as error:
            raise LimitError(f"{_line(text, start)}: {error}") from None
    return set(defined)


def _whole(text: str) -> int:
    if not re.fullmatch(r"\s*[0-9]+\s*", text):
        raise Unheld(f"{text.strip()[:20]!r} must be a plain whole number")
    return int(text.strip().lstrip("0")[: _DIGITS + 1] or 0)


def _line(text: str, position: int) -> str:
    return "line " + str(text.count("\n", 0, position) + 1)


def _cause(error: BaseException) -> str:
    """The parser's complaint, with its place spelled as a line."""
    causes = [error.__cause__, *getattr(error.__cause__, "args", ())]
    token = next(filter(None, (getattr(cause, "offendingToken", None) for cause in causes)), None)
    said = f"line {token.line}: unexpected {token.text!r}" if token else str(error).strip("\"'")
    said = re.sub(r"^(?:<input>:|L)?([0-9]+)[,:]C?[0-9]+:", r"line \1:", said)
    return " ".join(said.split())[:_CAUSE_CHARACTERS] or type(error).__name__
