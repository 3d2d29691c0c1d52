"""The `.qc` format of QCViewer, T-par and Feynman.

    .v a b c        the qubits, in order
    .i a b          the inputs; the others are meant to start in |0>
    BEGIN
    tof a b' c      a gate, its controls and then its target; ' marks a control on 0
    END

`BEGIN name(a b)` to `END name` defines a subcircuit, and `name^3` repeats a gate.
"""

import re
from math import pi
from typing import NamedTuple

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.gate_list import NOT_REVERSIBLE_LOGIC, GateList, Unheld
from qfmc.importing.lines import numbered, qubits_named, worded_lines
from qfmc.ir.limits import require_within

_FLIPS = {"tof", "x", "not", "cnot", "cx", "ccx", "toffoli"}
_PHASES = {"z": pi, "zd": pi, "cz": pi, "ccz": pi, "s": pi / 2, "p": pi / 2, "t": pi / 4}
"""`Zd` is a CCZ whose T gates are to be the inverses of the usual ones, and so the same gate."""
_GATE = re.compile(r"(.+?)(\*?)(?:\^([0-9]{1,9}))?")
"""A name, a star for its inverse, and a number of repeats."""


class _Body(NamedTuple):
    parameters: dict[str, int]
    lines: list[tuple[int, list[str]]]


def read_dotqc(text: str) -> GateList:
    """The gates of a `.qc` file."""
    headers: dict[str, tuple[int, list[str]]] = {}
    bodies: dict[str, _Body] = {}
    body: _Body | None = None
    for line, (first, *rest) in worded_lines(text):
        if body is not None and first.upper() == "END":
            body = None
        elif body is not None:
            body.lines.append((line, [first, *rest]))
        elif first.upper() == "BEGIN":
            name, *parameters = re.sub(r"[()]", " ", " ".join(rest)).split() or [""]
            if name in bodies:
                raise InputError(
                    f"line {line}: this circuit has begun before; give each subcircuit its own name"
                )
            body = bodies[name] = _Body(numbered(parameters, line), [])
        elif first.startswith("."):
            headers.setdefault(first.lower(), (line, []))[1].extend(rest)
        else:
            raise InputError(
                f"line {line}: {first[:40]!r} stands outside BEGIN and END; move it between them"
            )
    if ".v" not in headers or "" not in bodies or body is not None:
        raise InputError("a .qc file needs a .v line, and its gates between BEGIN and END; is it cut short?")
    numbers = numbered(headers[".v"][1], headers[".v"][0])
    gates = GateList(len(numbers))
    line, names = headers.get(".i", headers[".v"])
    others = sorted(set(numbers.values()) - set(qubits_named(names, numbers, line)))
    constants = headers.get(".c", (0, []))[1] + ["0"] * len(others)
    gates.declared_clean = [qubit for qubit, value in zip(others, constants, strict=False) if value == "0"]
    _follow(gates, bodies, bodies[""], numbers, False, 0)
    return gates


def _follow(
    gates: GateList,
    bodies: dict[str, _Body],
    body: _Body,
    numbers: dict[str, int],
    inverted: bool,
    depth: int,
) -> None:
    require_within("the nesting of subcircuits", depth, limits.NESTING, "does one call itself?")
    for line, (word, *operands) in reversed(body.lines) if inverted else body.lines:
        spelled = _GATE.fullmatch(word)
        assert spelled is not None
        name, undoes = spelled[1], bool(spelled[2]) != inverted
        qubits = qubits_named([each.removesuffix("'") for each in operands], numbers, line)
        zeros = [qubit for qubit, each in zip(qubits, operands, strict=True) if each.endswith("'")]
        try:
            with gates.negated(zeros):
                for _ in range(int(spelled[3] or 1)):
                    gates.spend()
                    if name not in bodies:
                        _add(gates, name.lower(), qubits, -1 if undoes else 1)
                    elif len(qubits) == len(bodies[name].parameters):
                        inner = dict(zip(bodies[name].parameters, qubits, strict=True))
                        _follow(gates, bodies, bodies[name], inner, undoes, depth + 1)
                    else:
                        raise Unheld(f"it takes {len(bodies[name].parameters)} qubits")
        except Unheld as error:
            raise error.at(word, f"line {line}") from None


def _add(gates: GateList, name: str, qubits: list[int], sign: int) -> None:
    if len(qubits) < (2 if name in ("swap", "f") else 1):
        raise Unheld("it has too few qubits")
    *controls, target = qubits
    if name in _FLIPS or name == f"t{len(qubits)}":
        gates.x(target, controls)
    elif name in _PHASES:  # published files repeat a qubit in a Z, where a second mention changes nothing
        gates.phase(sign * _PHASES[name], list(dict.fromkeys(qubits)))
    elif name == "h":
        gates.h(target, controls)
    elif name == "y":
        gates.phase(-pi / 2, [target])
        gates.x(target, controls)
        gates.phase(pi / 2, [target])
    elif name in ("swap", "f"):
        gates.swap(controls[-1], target, controls[:-1])
    else:
        raise Unheld(NOT_REVERSIBLE_LOGIC)
