"""Simulate a placed circuit with the errors that its device states for each gate and readout.

Each shot draws its errors first, and is then one run of a state vector. Shots that drew the same errors, as all the
error-free ones did, share a run, and runs go side by side as the columns of one array. That is several times faster
than Aer, which takes each shot alone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import expm1, gcd, pi
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qfmc.arrays import Reals
from qfmc.backends.devices.device import Gate
from qfmc.backends.devices.placed import Placed
from qfmc.extras import require

__all__ = ["noisy_counts", "noisy_work"]

_AMPLITUDES_AT_ONCE = 1 << 16
"""The runs that go side by side have this many in all: half a megabyte, which stays in the cache."""
_COLUMNS_AT_ONCE = 1024
"""BLAS would spread a longer product over threads, which on a busy machine is ten times slower than one thread."""
_SHOTS_AT_ONCE = 4096
"""The errors of so many shots are drawn together, which bounds their memory."""
_AS_QISKIT = {"zz": ("rzz",), "prx": ("r",), "gpi": ("r", pi), "gpi2": ("r", pi / 2)}
"""The native gates that Qiskit calls otherwise: its name for each, and any angle that precedes the gate's own."""


class _Step(NamedTuple):
    """A gate on one or two qubits, and the chance that a random Pauli error on them follows it."""

    qubits: tuple[int, ...]
    matrix: NDArray[Any] | None
    """The first qubit is its lowest bit, as in Qiskit. None is no gate, only the error."""
    chance: float


def noisy_counts(placed: Placed, shots: int, random: np.random.Generator) -> dict[int, int]:
    """{measured value: shots} of the native gates, each followed by a random Pauli error at the device's rate.

    Each readout flips at its own rate too. This is the model behind `Assessment.error_free_chance`, so idle qubits
    and crosstalk are left out, and a real device does worse.
    """
    native, steps = placed.native, list(_steps(placed))
    side_by_side = max(1, _AMPLITUDES_AT_ONCE >> len(native.qubits))
    drawn = []
    for first in range(0, shots, _SHOTS_AT_ONCE):
        errors = _draw_errors(steps, min(_SHOTS_AT_ONCE, shots - first), random)
        runs, repeats = np.unique(errors, axis=0, return_counts=True)
        for at in range(0, len(runs), side_by_side):
            chances = _outcome_chances(steps, runs[at : at + side_by_side], native.qubits, native.measured)
            drawn += [
                random.choice(len(each), count, p=each)
                for each, count in zip(chances, repeats[at:], strict=False)
            ]
    values = np.concatenate(drawn)
    for position, qubit in enumerate(native.measured):
        misread = -expm1(-placed.device.readout_loss([qubit]))
        values[random.random(shots) < misread] ^= 1 << position
    return dict(Counter(values.tolist()))


def noisy_work(placed: Placed, shots: int) -> int:
    """At most how many amplitudes `noisy_counts` updates: the whole state for each two-qubit gate, in each shot."""
    return placed.native.two_qubit_gates * shots << len(placed.native.qubits)


def _steps(placed: Placed) -> Iterator[_Step]:
    """The native gates, merged into one matrix for each two-qubit gate and each measured qubit.

    Most native gates act on one qubit, and each would cost a pass over the state. A uniformly random Pauli error
    commutes with them, so their errors come first, as one, and they join the qubit's next two-qubit gate.
    """
    standard = require("qiskit.circuit.library", "qiskit").get_standard_gate_name_mapping()
    waiting: defaultdict[int, list[Gate]] = defaultdict(list)

    def product(gates: list[Gate], size: int = 2) -> NDArray[Any]:
        total = np.eye(size, dtype=complex)
        for gate in gates:
            name, *angles = _AS_QISKIT.get(gate.name, (gate.name,))
            total = standard[name].base_class(*angles, *gate.angles).to_matrix() @ total
        return total

    def chance(gates: list[Gate]) -> float:
        return -expm1(-placed.device.gate_loss(gates))

    for gate in placed.native.gates:
        if len(gate.qubits) == 1:
            waiting[gate.qubits[0]].append(gate)
            continue
        low, high = (waiting.pop(qubit, []) for qubit in gate.qubits)
        yield _Step(gate.qubits[:1], None, chance(low))
        yield _Step(gate.qubits[1:], None, chance(high))
        yield _Step(gate.qubits, product([gate], 4) @ np.kron(product(high), product(low)), chance([gate]))
    for qubit in placed.native.measured:
        yield _Step((qubit,), product(waiting[qubit]), chance(waiting[qubit]))


def _draw_errors(steps: Sequence[_Step], shots: int, random: np.random.Generator) -> NDArray[np.int8]:
    """For each shot and step, 0 or a Pauli error: two bits for each qubit, of which the low is X and the high Z."""
    errors = np.zeros((shots, len(steps)), np.int8)
    for column, step in zip(errors.T, steps, strict=True):
        struck = np.flatnonzero(random.random(shots) < step.chance)
        column[struck] = random.integers(1, 4 ** len(step.qubits), len(struck))
    return errors


def _outcome_chances(
    steps: Sequence[_Step], errors: NDArray[np.int8], qubits: list[int], measured: Sequence[int]
) -> Reals:
    """For each row of `errors`, the chance of each value of the `measured` qubits."""
    # The state has an axis for each qubit, in the order of `axes`, and a last one for the runs.
    axes, state = list(qubits), np.zeros((2,) * len(qubits) + (len(errors),), np.complex64)
    state[(0,) * len(qubits)] = 1

    def to_front(wanted: Sequence[int]) -> NDArray[Any]:
        """The state with a row for each value of the `wanted` qubits, whose first is the lowest bit."""
        order = [*reversed(wanted), *(qubit for qubit in axes if qubit not in wanted)]
        moved = state.transpose([*map(axes.index, order), len(axes)])
        axes[:] = order
        return moved.reshape(1 << len(wanted), -1)

    for step, paulis in zip(steps, errors.T, strict=True):
        if step.matrix is not None:
            state = _times(step.matrix.astype(np.complex64), to_front(step.qubits)).reshape(state.shape)
        for run in np.flatnonzero(paulis):
            for position, qubit in enumerate(step.qubits):
                halves = np.moveaxis(state[..., run], axes.index(qubit), 0)
                if paulis[run] >> 2 * position & 1:
                    halves[:] = halves[::-1].copy()
                if paulis[run] >> 2 * position & 2:
                    halves[1:] *= -1
    squares = abs(to_front(measured)).astype(float) ** 2
    chances = squares.reshape(len(squares), -1, len(errors)).sum(axis=1)
    shares: Reals = (chances / chances.sum(axis=0)).T
    return shares


def _times(matrix: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    """`matrix @ rows`, in pieces of at most `_COLUMNS_AT_ONCE` columns."""
    pieces = rows.reshape(len(rows), -1, gcd(rows.shape[1], _COLUMNS_AT_ONCE))
    product = np.empty(pieces.shape, rows.dtype)
    np.matmul(matrix, pieces.swapaxes(0, 1), out=product.swapaxes(0, 1))
    return product
