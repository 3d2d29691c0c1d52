"""Gates as flat arrays: one row a gate, never one object a gate."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, SupportsIndex

import numpy as np

from qfmc.arrays import Codes, Indices, Mask, Numbers, Qubits, Reals
from qfmc.errors import ProgramError
from qfmc.ir.rotations import Rotation


class Op(IntEnum):
    """What a row of `Gates` does. The first three equal their number of controls."""

    X = 0
    CX = 1
    CCX = 2
    Z = 3
    S = 4
    SDG = 5
    T = 6
    TDG = 7
    P = 8
    """diag(1, exp(i * angle))."""
    H = 9
    UNAND = 10
    """Clear a target that holds the AND of its controls: H, measure, and on 1 a CZ of the controls and X."""
    CLEAN = 11
    """No gate: the claim that the target is |0> here. The verifier checks it; cost and emitters skip it."""
    U = 12
    """Any other one-qubit gate, as a `Rotation`. The passes leave it in place, and move nothing across it."""
    ERASE = 13
    """Measure the target in the X basis, and reset it. See `erasures`."""
    MEND = 14
    """A CZ of the controls if the `ERASE` of the target gave 1."""


BRANCHING = (Op.H, Op.U)
"""The ops that take a basis state to a superposition."""
MEASURING = (Op.UNAND, Op.ERASE)
"""The ops that measure their target in mid-circuit."""
ERASING = (Op.ERASE, Op.MEND)
"""The ops of an erasure. Only a finished circuit has them: programs and passes get Toffolis in their place."""
PHASE_ANGLES = {Op.Z: np.pi, Op.S: np.pi / 2, Op.SDG: -np.pi / 2, Op.T: np.pi / 4, Op.TDG: -np.pi / 4}
"""The angle of each named phase gate."""
EIGHTHS = [(), (Op.T,), (Op.S,), (Op.S, Op.T), (Op.Z,), (Op.SDG, Op.TDG), (Op.SDG,), (Op.TDG,)]
"""The gates for each number of eighths of a turn."""

INVERSE_OP = np.arange(len(Op), dtype=np.uint8)
INVERSE_OP[[Op.S, Op.SDG, Op.T, Op.TDG]] = Op.SDG, Op.S, Op.TDG, Op.T
"""The op that undoes each op. A P or a U also needs other angles."""

NONE = -1
"""Stands in `Gates.qubits` for a control that is not there."""


@dataclass(frozen=True, eq=False)
class Gates:
    """A run of gates. The arrays are shared between circuits, so never write to them."""

    ops: Codes
    """uint8[n], values of `Op`."""
    qubits: Qubits
    """int32[n, 3]: first control, second control, target. A CX has only the first control."""
    origins: Indices
    """int32[n]: the block that each gate came from, as a position in `Circuit.origins`."""
    angles: Reals | None = None
    """float64[n], read where the op is P, and as theta where it is U; None if there is neither."""
    axes: Reals | None = None
    """float64[n, 2]: phi and lam, read where the op is U; None if they are all zero."""

    @staticmethod
    def of(op: Op, *operands: Any, angle: float | None = None, origin: int = 0) -> "Gates":
        """One `op` for each position of the operands (controls, then target), which broadcast."""
        if not 1 <= len(operands) <= 3:
            raise ProgramError(
                f"a gate takes a target and at most two controls, not {len(operands)} operands"
            )
        *controls, target = operands
        count = np.broadcast(*operands).size
        qubits = np.full((count, 3), NONE, np.int32)
        qubits[:, 2] = target
        for column, control in enumerate(controls):
            qubits[:, column] = control
        angles = None if angle is None else np.full(count, angle, np.float64)
        return Gates(np.full(count, op, np.uint8), qubits, np.full(count, origin, np.int32), angles)

    @staticmethod
    def rotating(rotation: Rotation, targets: Any, origin: int = 0) -> "Gates":
        """A U on each of `targets`."""
        run = Gates.of(Op.U, targets, angle=rotation.theta, origin=origin)
        return replace(run, axes=np.tile(np.array(rotation[1:], np.float64), (len(run), 1)))

    @staticmethod
    def from_rows(rows: Sequence[tuple[int, int, int, int]] | Numbers, origin: int = 0) -> "Gates":
        """Gates from rows of (op, first control, second control, target)."""
        table = np.asarray(rows, np.int32).reshape(-1, 4)
        origins = np.full(len(table), origin, np.int32)
        return Gates(table[:, 0].astype(np.uint8), np.ascontiguousarray(table[:, 1:]), origins)

    @staticmethod
    def join(runs: Iterable["Gates"]) -> "Gates":
        """The runs, one after another."""
        parts = [run for run in runs if len(run)]
        if len(parts) <= 1:
            return parts[0] if parts else Gates.from_rows([])
        angles = axes = None
        if any(part.axes is not None for part in parts):
            axes = np.concatenate([np.zeros((len(p), 2)) if p.axes is None else p.axes for p in parts])
        if any(part.angles is not None for part in parts):
            angles = np.concatenate([np.zeros(len(p)) if p.angles is None else p.angles for p in parts])
        return Gates(
            np.concatenate([part.ops for part in parts]),
            np.concatenate([part.qubits for part in parts]),
            np.concatenate([part.origins for part in parts]),
            angles,
            axes,
        )

    def __len__(self) -> int:
        return len(self.ops)

    def __getitem__(self, rows: SupportsIndex | slice | Sequence[int] | Mask | Indices) -> "Gates":
        """The gates at `rows`: a position, a slice, a mask, or a list or array of positions.

        Negative positions count from the end. The result is always a run, so `run[0]` is a run of one gate.
        """
        if isinstance(rows, slice):
            qubits = np.ascontiguousarray(self.qubits[rows])
        else:
            rows = self._positions(rows)
            qubits = self.qubits.take(rows, axis=0)
        angles = None if self.angles is None else np.ascontiguousarray(self.angles[rows])
        ops, origins = np.ascontiguousarray(self.ops[rows]), np.ascontiguousarray(self.origins[rows])
        axes = None if self.axes is None else np.ascontiguousarray(self.axes[rows])
        return Gates(ops, qubits, origins, angles, axes)

    def _positions(self, rows: Any) -> Indices:
        """Any index but a slice, as an array of positions. NumPy refuses those that are out of range."""
        given = np.asarray(rows)
        if given.ndim == 1 and given.dtype == bool:
            if len(given) != len(self):
                raise IndexError(f"the mask has {len(given)} entries, and the run has {len(self)} gates")
            return np.flatnonzero(given)
        # To NumPy, a tuple has an index for each axis, and an empty list holds floats.
        if isinstance(rows, tuple) or given.ndim > 1 or (given.size and given.dtype.kind not in "iu"):
            raise IndexError(
                f"index a run with a position, a slice, a mask or a list of positions, not {rows!r}; "
                "its columns are in `ops` and `qubits`"
            )
        return given.reshape(-1) if given.dtype.kind == "i" else given.reshape(-1).astype(np.intp)

    def __iter__(self) -> Iterator[tuple[Op, tuple[int, ...], float]]:
        """Each gate as (op, qubits with the target last, angle). Meant for SDK objects and small runs.

        The angle of a U is only its theta; `rotation` has all three.
        """
        ops = list(Op)
        angles = [0.0] * len(self) if self.angles is None else self.angles.tolist()
        for op, qubits, angle in zip(self.ops.tolist(), self.qubits.tolist(), angles, strict=True):
            yield ops[op], tuple(qubit for qubit in qubits if qubit != NONE), angle

    def rotation(self, row: int) -> Rotation:
        """The angles of the U at position `row`."""
        assert self.angles is not None
        return Rotation(float(self.angles[row]), *(() if self.axes is None else self.axes[row].tolist()))

    def inverse(self) -> "Gates":
        """The run that undoes this one."""
        back = self[::-1]
        angles = None if back.angles is None else -back.angles
        axes = None if back.axes is None else -back.axes[:, ::-1]
        return Gates(INVERSE_OP[back.ops], back.qubits, back.origins, angles, axes)

    def renamed(self, names: Indices) -> "Gates":
        """The same gates with qubit q moved to `names[q]`."""
        table = np.append(names, NONE).astype(np.int32)
        return Gates(self.ops, table[self.qubits], self.origins, self.angles, self.axes)
