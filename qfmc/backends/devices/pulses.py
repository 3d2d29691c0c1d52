"""From one-qubit matrices and CZ, ZZ or iSWAP to the native gates of Braket's QPUs.

Each of these devices turns a qubit about an axis in the XY plane: the pulse R(t, f) = Rz(f) Rx(t) Rz(-f).
A turn about Z costs nothing, because it passes through the two-qubit gates and only shifts later axes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import atan2, isclose, pi, tau

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.backends.devices.device import Gate

__all__ = ["entangler", "identity", "speaks", "to_pulses"]

_SAME_ANGLE = 1e-9
"""Radians: well above the rounding of a product of matrices, and well below what a pulse can resolve."""
_DIGITS = 12
"""The decimals kept of an angle, so that rounding noise stays out of the text."""


def entangler(native: Iterable[str]) -> str:
    """The two-qubit gate to route with, by Qiskit's name. A ZZ of any angle does a controlled phase in one gate."""
    names = set(native)
    return "rzz" if "zz" in names else "iswap" if "iswap" in names and "cz" not in names else "cz"


def speaks(native: Iterable[str]) -> bool:
    """Whether `to_pulses` can write for these native gates."""
    names = set(native)
    one_qubit = "prx" in names or names >= {"gpi", "gpi2"} or names >= {"rx", "rz"}
    return one_qubit and not names.isdisjoint({"cz", "zz", "iswap"})


def identity(native: Iterable[str], qubit: int) -> list[Gate]:
    """Native gates that do nothing."""
    if "rz" in native:
        return [Gate("rz", (qubit,), (0.0,))]
    return [Gate("prx", (qubit,), (0.0, 0.0))] if "prx" in native else [Gate("gpi", (qubit,), (0.0,))] * 2


def to_pulses(gates: Iterable[Gate], native: tuple[str, ...], measured: bool) -> Iterator[Gate]:
    """`gates`, which are `u` and `entangler(native)`, in native gates, up to a global phase.

    If the circuit is `measured`, each qubit's last turn about Z is left out, since it changes no outcome.
    """
    waiting: dict[int, Amplitudes] = defaultdict(lambda: _rz(0))

    def flush(qubit: int) -> Iterator[Gate]:
        pulses, turn = _split(waiting[qubit], any_angle="prx" in native)
        done = 0.0
        for angle, axis in pulses:
            if "prx" in native:
                yield Gate("prx", (qubit,), (angle, _tidy(axis)))
            elif "gpi" in native:
                yield Gate("gpi" if angle == pi else "gpi2", (qubit,), (_tidy(axis),))
            else:
                if shift := _tidy(done - axis):
                    yield Gate("rz", (qubit,), (shift,))
                yield Gate("rx", (qubit,), (angle,))
                done = axis
        waiting[qubit] = _rz(turn + done)

    for name, qubits, angles in gates:
        if name == "u":
            theta, phi, lam = angles
            waiting[qubits[0]] = _rz(phi) @ _ry(theta) @ _rz(lam) @ waiting[qubits[0]]
            continue
        a, b = qubits
        if name == "rzz":
            # Keep within the fully entangling angle, pi / 2, which is all that a device need have calibrated.
            # A half turn is a Z on each qubit, and an X negates the angle.
            halves = round(angles[0] / pi)
            angle = round(angles[0] - halves * pi, _DIGITS)
            waiting[a], waiting[b] = _rz(halves * pi) @ waiting[a], _rz(halves * pi) @ waiting[b]
            if abs(angle) > _SAME_ANGLE:
                flip = _ry(pi if angle < 0 else 0.0)
                waiting[a] = flip @ waiting[a]
                yield from flush(a)
                yield from flush(b)
                yield Gate("zz", qubits, (min(abs(angle), pi / 2),))
                waiting[a] = flip.T @ waiting[a]
            continue
        yield from flush(a)
        yield from flush(b)
        if name == "iswap":
            waiting[a], waiting[b] = waiting[b], waiting[a]
        yield Gate(name, qubits)
    for qubit in sorted(waiting):
        yield from flush(qubit)
        turn = _tidy(2 * float(np.angle(waiting[qubit][1, 1])))
        if measured or not turn:
            continue
        if "rz" in native:
            yield Gate("rz", (qubit,), (turn,))
        else:  # two half turns make a turn about Z of twice the angle between their axes
            for axis in 0.0, turn / 2:
                yield Gate("prx", (qubit,), (pi, axis)) if "prx" in native else Gate("gpi", (qubit,), (axis,))


def _split(matrix: Amplitudes, any_angle: bool) -> tuple[list[tuple[float, float]], float]:
    """Pulses (t, f) and the turn about Z after them that make `matrix`, whose determinant is 1.

    Unless `any_angle` is set, each t is a quarter or a half turn.
    """
    # matrix = Rz(after) Ry(theta) Rz(before)
    theta = 2 * atan2(abs(matrix[1, 0]), abs(matrix[1, 1]))
    mean, gap = float(np.angle(matrix[1, 1])), float(np.angle(matrix[1, 0]))
    after, before = mean + gap, mean - gap
    theta = next(
        (exact for exact in (0.0, pi / 2, pi) if isclose(theta, exact, abs_tol=_SAME_ANGLE)),
        round(theta, _DIGITS),
    )
    if not theta:
        return [], after + before
    if any_angle or theta in (pi / 2, pi):
        return [(theta, pi / 2 - before)], after + before
    return [(pi / 2, -before), (pi / 2, pi - theta - before)], after + theta + before


def _tidy(angle: float) -> float:
    """`angle` within one turn, without the rounding noise that would keep it from being zero."""
    angle %= tau
    return 0.0 if min(angle, tau - angle) < _SAME_ANGLE else round(angle, _DIGITS)


def _rz(angle: float) -> Amplitudes:
    return np.diag(np.exp([-0.5j * angle, 0.5j * angle]))


def _ry(angle: float) -> Amplitudes:
    cos, sin = np.cos(angle / 2), np.sin(angle / 2)
    return np.array([[cos, -sin], [sin, cos]])
