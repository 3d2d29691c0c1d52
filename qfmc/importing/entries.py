"""The gates of a circuit that has been read, and their spelling in Clifford+T where that is exact."""

from math import pi, remainder, tau
from typing import NamedTuple

from qfmc.importing.matrices import ROUNDING
from qfmc.ir import Op, Program
from qfmc.ir.gates import PHASE_ANGLES
from qfmc.ir.rotations import Rotation

_EIGHTH = pi / 4
_NAMED = {round(angle / _EIGHTH) % 8: op for op, angle in PHASE_ANGLES.items()}
"""The phase gates that have a name, by their eighths of a turn."""


class Named(NamedTuple):
    """A library gate as blocks. The registers of its programs take the qubits of its entry in order."""

    program: Program
    onto_zero: Program | None
    """A cheaper one, for where the qubits `result` are known to be zero."""
    result: tuple[int, ...]


class Entry(NamedTuple):
    """An op, its qubits with the target last, and the angles of a P or a U. An X may have any number of controls."""

    op: Op
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()
    named: Named | None = None
    """If it is given, it stands in place of the op."""


def is_multiple(angle: float, unit: float) -> bool:
    """Whether `angle` is a whole number of `unit`s, but for rounding."""
    return abs(remainder(angle, unit)) < ROUNDING


def phase_entries(angle: float, qubit: int) -> list[Entry]:
    """One phase gate, by its name if it has one; or none, for a whole turn."""
    if not is_multiple(angle, _EIGHTH):
        return [Entry(Op.P, (qubit,), (remainder(angle, tau),))]
    eighths = round(angle / _EIGHTH) % 8
    if eighths in _NAMED:
        return [Entry(_NAMED[eighths], (qubit,))]
    return [Entry(Op.P, (qubit,), (remainder(eighths * _EIGHTH, tau),))] if eighths else []


def in_clifford_t(entries: list[Entry]) -> tuple[list[Entry], float]:
    """The gates with each U spelled in H and phase gates, and the global phase that this takes out.

    That is done only if every angle is a multiple of pi / 4, so that the whole circuit is then in Clifford+T.
    Otherwise it would only get longer, and it is returned as it is.

    The phase gates of a spelling are added to those beside them. So RZ(pi/2), SX, RZ(pi/2) is an H again.
    """
    angled = [entry for entry in entries if entry.angles]
    has_u = any(entry.op == Op.U for entry in angled)
    if not has_u or not all(is_multiple(angle, _EIGHTH) for entry in angled for angle in entry.angles):
        return entries, 0.0
    spelled: list[Entry] = []
    whole = 0.0
    waiting: dict[int, float] = {}  # the phase on each qubit since its last other gate

    for entry in entries:
        op, qubits, angles, _ = entry
        target = qubits[-1]
        if op == Op.P or op in PHASE_ANGLES:
            waiting[target] = waiting.get(target, 0.0) + (angles[0] if angles else PHASE_ANGLES[op])
        elif op == Op.U:
            (first, *later), phase = Rotation(*angles).between_hadamards()
            waiting[target] = waiting.get(target, 0.0) + first
            for angle in later:
                spelled += [*phase_entries(waiting[target], target), Entry(Op.H, qubits)]
                waiting[target] = angle
            whole = remainder(whole + phase, tau)
        else:
            for qubit in qubits:
                spelled += phase_entries(waiting.pop(qubit, 0.0), qubit)
            spelled.append(entry)
    return spelled + [
        entry for qubit, angle in waiting.items() for entry in phase_entries(angle, qubit)
    ], whole
