"""From a gate's matrix to its steps, so that no reader of an SDK's objects needs a table of that SDK's names."""

from cmath import phase
from math import atan2, pi
from typing import Any

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.importing import limits
from qfmc.importing.refusals import Unheld
from qfmc.importing.steps import NOT, SWAP, Step, Steps, applied, controlled, inverse, matrix_of
from qfmc.ir.limits import require_within
from qfmc.ir.rotations import Rotation

ROUNDING = 1e-11
"""Angles and entries of matrices that differ by less are the same, but for how they were computed."""
SMALL = 3
"""The most qubits of a gate that is looked at by its matrix first: enough for the Toffoli and the Fredkin gate."""
_WIDEST_STATE, _MOST_STEPS = 14, 5000
"""The qubits and the steps of a gate that can be run on one state within a second."""
_PRINTED = 1e-5
"""How far from unitary a matrix may be whose entries were printed to six digits."""
_DIGITS = 14
"""The decimals kept of an angle that is read off a matrix, so that 0.3 does not come back as 0.29999999999999993."""


def unitary(given: Any) -> Amplitudes:
    """`given` as a unitary matrix, or the nearest one if its entries were rounded."""
    matrix = np.asarray(given, np.complex128)
    error = abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max() if np.isfinite(matrix).all() else 1
    if error > _PRINTED:
        raise Unheld("its matrix is not unitary")
    if error < ROUNDING:
        return matrix
    left, _, right = np.linalg.svd(matrix)
    nearest: Amplitudes = left @ right
    return nearest


def plain_steps(matrix: Amplitudes) -> Steps | None:
    """The steps of a one-qubit gate or a swap with any controls, or of a diagonal gate. None for any other."""
    half = len(matrix) // 2
    if half <= 1:
        return (_single(matrix),) if half else (Step(phase=phase(matrix[0, 0])),)
    if half == 2 and _same(matrix, SWAP):
        return (Step((0, 1)),)
    rest = half.bit_length() - 1
    low, high = matrix[:half, :half], matrix[half:, half:]
    if _same(low, np.eye(half)):
        inner = plain_steps(high)
        return None if inner is None else controlled(inner, rest, [1])
    if _same(matrix, np.diag(matrix.diagonal())):
        return _diagonal(matrix.diagonal())
    return None


def as_many_controls(steps: Steps, width: int) -> Steps:
    """`steps` as one X on the last qubit that all others control, with any global phase, if that is what they are.

    They are run on one state with random amplitudes, on which no two different gates agree but by rounding.
    """
    if not SMALL < width <= _WIDEST_STATE or len(steps) > _MOST_STEPS:
        return steps
    state = np.exp(2j * np.pi * np.random.default_rng(0).random((1 << width, 1)))
    flip = controlled((Step((0,), NOT),), 1, [1] * (width - 1))
    wanted, got = applied(flip, width, state), applied(steps, width, state)
    turn = phase(got[0, 0] / wanted[0, 0])
    return (*flip, Step(phase=turn)) if _same(got, wanted * np.exp(1j * turn)) else steps


def steps_of(matrix: Amplitudes) -> Steps:
    """The steps of any gate. Unless it is a plain one, n qubits take up to 4^n / 2 steps with n - 1 controls each.

    The entries below the diagonal are cleared one at a time, each by mixing two rows. The rows are taken in the order
    of a Gray code, so that the two differ in one qubit, and mixing them is a one-qubit gate that the others control.
    """
    if (plain := plain_steps(matrix)) is not None:
        return plain
    width = len(matrix).bit_length() - 1
    require_few_qubits(width)
    left, order = matrix.copy(), [number ^ number >> 1 for number in range(len(matrix))]
    clearing: list[Step] = []
    for done, column in enumerate(order):
        for place in range(len(order) - 1, done, -1):
            kept, cleared = rows = order[place - 1 : place + 1]
            a, b = left[rows, column]
            if abs(b) > ROUNDING:
                mix = np.array([[a.conjugate(), b.conjugate()], [-b, a]]) / np.hypot(abs(a), abs(b))
                left[rows] = mix @ left[rows]
                target = width - (kept ^ cleared).bit_length()
                others = [qubit for qubit in range(width) if qubit != target]
                ones = [qubit for qubit in others if kept >> width - 1 - qubit & 1]
                step = _single(mix if kept < cleared else mix[::-1, ::-1])
                clearing.append(step.on([target], ones, [qubit for qubit in others if qubit not in ones]))
    return _diagonal(left.diagonal()) + inverse(tuple(clearing))


def require_few_qubits(width: int) -> None:
    """Refuse a gate that only its matrix describes, if that is too large to take apart."""
    what = "the number of qubits of a gate that is known only by its matrix"
    require_within(what, width, limits.MATRIX_QUBITS, "write it in smaller gates")


def power(steps: Steps, width: int, exponent: float) -> Steps:
    """A gate on `width` qubits to any power. A fraction takes each eigenvalue's angle from above -pi to pi."""
    if exponent == -1 or not steps:
        return inverse(steps)
    if len(steps) == 1:  # its controls stay as they are, however many they are
        (step,) = steps
        raised = steps_of(_matrix_power(step.matrix(), exponent))
        return tuple(each.on(step.targets, step.ones, step.zeros) for each in raised)
    if exponent % 1:
        require_few_qubits(width)
        return steps_of(_matrix_power(matrix_of(steps, width), exponent))
    limits.require_gates(len(steps) * abs(int(exponent)))
    return (steps if exponent > 0 else inverse(steps)) * abs(int(exponent))


def missing_phase(whole: Any, parts: Any) -> float:
    """The global phase that the matrix of a gate's `parts` lacks. An SDK may drop it, yet it shows under a control."""
    return phase(np.vdot(parts, whole))


def _matrix_power(matrix: Amplitudes, exponent: float) -> Amplitudes:
    values, vectors = np.linalg.eig(matrix)
    half_turns = np.round(np.angle(values) / pi, _DIGITS)  # so that -1 is -1 exactly, to any power
    half_turns[half_turns < ROUNDING - 1] = 1
    raised: Amplitudes = vectors * np.exp(1j * pi * (half_turns * exponent % 2)) @ np.linalg.inv(vectors)
    return raised


def _diagonal(entries: Amplitudes) -> Steps:
    """The first half everywhere, and then what the second half lacks where the first qubit is 1."""
    half = len(entries) // 2
    if half == 1:
        return (_single(np.diag(entries)),)
    rest, low = half.bit_length() - 1, entries[:half]
    everywhere = tuple(step.on(range(1, rest + 1)) for step in _diagonal(low))
    return everywhere + controlled(_diagonal(entries[half:] / low), rest, [1])


def _single(matrix: Amplitudes) -> Step:
    """A one-qubit gate by its Euler angles. Of its two spellings, that of RX or RY is taken if it is one."""
    (a, b), (c, d) = matrix.tolist()
    if abs(c) < ROUNDING:
        return Step((0,), Rotation(0.0, 0.0, _tidy(phase(d / a))), phase(a))
    if abs(a) < ROUNDING:
        return Step((0,), Rotation(pi, 0.0, _tidy(phase(-b / c))), phase(c))
    theta, phi = 2 * atan2(abs(c), abs(a)), phase(c / a)
    # The larger pair of entries has the more exact angles.
    lam = phase(-b / a) if abs(a) < abs(c) else phase(d / a * abs(c / a) / (c / a))
    if abs(abs(phi) - pi) < ROUNDING or abs(phi - pi / 2) < ROUNDING:
        theta, phi, lam = -theta, phi - pi if phi > 0 else phi + pi, lam - pi if lam > 0 else lam + pi
    return Step((0,), Rotation(*map(_tidy, (theta, phi, lam))), phase(a))


def _tidy(angle: float) -> float:
    """`angle` as a whole number of eighths of a turn, or else with few decimals, if only rounding hides that."""
    eighths = round(angle / (pi / 4)) * (pi / 4)
    if abs(angle - eighths) < ROUNDING:
        return eighths
    return short if (short := round(angle, _DIGITS)) == round(angle, _DIGITS - 4) else angle


def _same(one: Any, other: Any) -> bool:
    return bool(abs(one - other).max() < ROUNDING)
