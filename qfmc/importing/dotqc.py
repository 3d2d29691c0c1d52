"""The `.qc` format of QCViewer, T-par and Feynman, and Maslov's `.tfc`, which it grew from.

    .v a b c        the qubits, in order
    .i a b          the inputs; the others are meant to start in |0>, or as `.c` says
    .o c            the outputs; the others end as garbage
    BEGIN
    tof a b' c      a gate, its controls and then its target; ' marks a control on 0
    END

`BEGIN name(a b)` to `END name` defines a subcircuit, and `name^3` repeats a gate. A `.tfc` file spells its gates with
their number of qubits: `t3` is a Toffoli gate, and `f3` a Fredkin gate.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import pi
from typing import NamedTuple

from qfmc.data.doubts import warn
from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.gate_list import GateList
from qfmc.importing.lines import numbered, qubits_named, worded_lines
from qfmc.importing.progress import reported
from qfmc.importing.refusals import Unheld, placed
from qfmc.ir.limits import require_within

_FLIPS = {"tof", "x", "not", "cnot", "cx", "ccx", "toffoli"}
_SWAPS = {"swap", "f", "fredkin"}
_PHASES = {"z": pi, "zd": pi, "cz": pi, "ccz": pi, "s": pi / 2, "p": pi / 2, "cs": pi / 2, "t": pi / 4}
"""`Zd` is a CCZ whose T gates are to be the inverses of the usual ones, and so the same gate."""
_GATE = re.compile(r"(.+?)([*']?)(?:\^([0-9]{1,9}))?")
"""A name, a star or a prime for its inverse, and a number of repeats."""
_COUNTED = re.compile(r"([tf])([0-9]{1,9})")
"""A Toffoli or a Fredkin gate with its number of qubits."""


class _Line(NamedTuple):
    number: int
    name: str
    is_inverse: bool
    repeats: int
    operands: list[str]


class _Body(NamedTuple):
    parameters: dict[str, int]
    lines: list[_Line]


def read_dotqc(text: str, progress: Callable[[str], None], is_tfc: bool = False) -> GateList:
    """The gates of a `.qc` or `.tfc` file."""
    headers, bodies = _sections(text)
    numbers = numbered(headers[".v"][1], headers[".v"][0])
    gates = GateList(len(numbers))

    def left_out(header: str) -> list[int]:
        line, names = headers.get(header, headers[".v"])
        return sorted(set(numbers.values()) - set(qubits_named(names, numbers, line)))

    others = left_out(".i")
    constants = headers.get(".c", (0, []))[1] + ["0"] * len(others)
    gates.declared_clean = [qubit for qubit, value in zip(others, constants, strict=False) if value == "0"]
    # Published files have outputs that name no qubit. Those can only be labels, and declare nothing.
    if numbers.keys() >= set(headers.get(".o", (0, []))[1]):
        gates.declared_garbage = left_out(".o")
    circuit = _Circuit(gates, bodies, _t_is_toffoli(bodies, is_tfc))
    limits.require_gates(circuit.size("", 0))
    circuit.follow(reported(bodies[""].lines, "gates", progress), numbers, False, 0)
    return gates


def _sections(text: str) -> tuple[dict[str, tuple[int, list[str]]], dict[str, _Body]]:
    """The line and the words of each header, and the body of each subcircuit. The main one has no name."""
    headers: dict[str, tuple[int, list[str]]] = {}
    bodies: dict[str, _Body] = {}
    body: _Body | None = None
    for line, (first, *rest) in worded_lines(text):
        if body is not None and first.upper() == "END":
            body = None
        elif body is not None:
            spelled = _GATE.fullmatch(first)
            assert spelled is not None
            body.lines.append(_Line(line, spelled[1], bool(spelled[2]), int(spelled[3] or 1), rest))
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
    return headers, bodies


def _t_is_toffoli(bodies: dict[str, _Body], is_tfc: bool) -> bool:
    """Whether a small `t` without a number is a Toffoli gate, as TOpt reads it, and not the T gate.

    It is in a `.tfc` file, and wherever one has controls. A doubt about either letter gets a warning.
    """
    lines = [line for body in bodies.values() for line in body.lines if line.name not in bodies]
    is_toffoli = is_tfc or any(line.name == "t" and len(line.operands) > 1 for line in lines)
    if is_toffoli and (
        lone := [line.number for line in lines if line.name == "t" and len(line.operands) == 1]
    ):
        warn(
            f"line {lone[0]}: t on one qubit is read as a NOT, a Toffoli gate without controls; the T gate is T"
        )
    if controlled := [line.number for line in lines if line.name == "T" and len(line.operands) > 1]:
        warn(
            f"line {controlled[0]}: T on several qubits is read as a controlled T gate; a Toffoli gate is tof"
        )
    return is_toffoli


@dataclass
class _Circuit:
    gates: GateList
    bodies: dict[str, _Body]
    t_is_toffoli: bool
    _sizes: dict[str, int] = field(default_factory=dict)

    def size(self, name: str, depth: int) -> int:
        """How many gates a gate or a subcircuit comes to, at least one, found without spelling them out."""
        require_within("the nesting of subcircuits", depth, limits.NESTING, "does one call itself?")
        if name in self.bodies and name not in self._sizes:
            lines = self.bodies[name].lines
            self._sizes[name] = max(1, sum(line.repeats * self.size(line.name, depth + 1) for line in lines))
        return self._sizes.get(name, 1)

    def follow(self, lines: Iterable[_Line], numbers: dict[str, int], inverted: bool, depth: int) -> None:
        """Add the gates of `lines`, or the inverse of each, on the qubits that `numbers` gives their names."""
        require_within("the nesting of subcircuits", depth, limits.NESTING, "flatten them")
        for line, name, is_inverse, repeats, operands in lines:
            qubits = qubits_named([each.removesuffix("'") for each in operands], numbers, line)
            zeros = [qubit for qubit, each in zip(qubits, operands, strict=True) if each.endswith("'")]
            undoes, body = is_inverse != inverted, self.bodies.get(name)
            try:
                if body is not None and len(qubits) != len(body.parameters):
                    raise Unheld(f"it takes {len(body.parameters)} qubits")
                with self.gates.negated(zeros):
                    for _ in range(repeats):
                        self.gates.spend()
                        if body is None:
                            self._add(name, qubits, -1 if undoes else 1)
                        else:
                            inner = dict(zip(body.parameters, qubits, strict=True))
                            self.follow(body.lines[::-1] if undoes else body.lines, inner, undoes, depth + 1)
            except Unheld as error:
                raise placed(error, name, f"line {line}") from None

    def _add(self, written: str, qubits: list[int], sign: int) -> None:
        gates, name = self.gates, "tof" if written == "t" and self.t_is_toffoli else written.lower()
        if counted := _COUNTED.fullmatch(name):
            if int(counted[2]) != len(qubits):
                raise Unheld(f"it cannot act on {len(qubits)} qubits")
            name = "tof" if counted[1] == "t" else "f"
        if len(qubits) < (2 if name in _SWAPS else 1):
            raise Unheld("it has too few qubits")
        *controls, target = qubits
        if name in _FLIPS:
            gates.x(target, controls)
        elif name in _PHASES:  # published files repeat a qubit in a Z, where a second mention changes nothing
            gates.phase(sign * _PHASES[name], list(dict.fromkeys(qubits)))
        elif name == "h":
            gates.h(target, controls)
        elif name == "y":
            gates.phase(-pi / 2, [target])
            gates.x(target, controls)
            gates.phase(pi / 2, [target])
        elif name in ("v", "v+"):
            gates.root_of_x(sign * (pi / 2 if name == "v" else -pi / 2), target, controls)
        elif name in _SWAPS:
            gates.swap(controls[-1], target, controls[:-1])
        else:
            raise Unheld(
                "it reads the gates tof, X, Y, Z, H, S, T, V, swap and f; rewrite the circuit in those"
            )
