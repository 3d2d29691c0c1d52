"""The block `gate`: a plain gate, so that a program can mix gates with larger blocks.

Its text form starts with the gate's own name, such as `cx` or `h`. Beside the usual gates there are two more: `unand`
uncomputes an AND by a measurement, and `clean` only claims that a qubit is |0>.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qfmc.ir.block import Block, Caption
from qfmc.ir.blocks.flag import Flag
from qfmc.ir.formulas import Formulas
from qfmc.ir.gates import BRANCHING, ERASING, INVERSE_OP, PHASE_ANGLES, Op
from qfmc.ir.logic import TRUE
from qfmc.ir.registers import Bits, radians
from qfmc.ir.rotations import Rotation
from qfmc.ir.table import pack, unpack
from qfmc.ir.values import Values

_CONTROLS = {Op.CX: 1, Op.CCX: 2, Op.UNAND: 2}
_LABELS = {Op.SDG: "S†", Op.TDG: "T†", Op.UNAND: "unand", Op.CLEAN: "is |0>"}
_ANGLES = {Op.P: ("angle",), Op.U: ("angle", "phi", "lam")}
"""The fields that each op reads. The others must be zero."""


@dataclass(frozen=True)
class Gate(Block):
    """A plain gate, applied at each position of its operands. The sources are its controls."""

    op: Op
    angle: float = 0.0
    """Of a P; or of a U, whose theta it is."""
    phi: float = 0.0
    lam: float = 0.0

    keyword = "gate"
    is_planned = False
    implied = ("op",)

    def check(self) -> None:
        """As many controls as the op has, each one bit or as wide as the target, and angles only for P and U."""
        if self.op in ERASING:
            raise self.error("is no statement; write Toffolis, and compile with --uncompute measure")
        self.require_operands((_CONTROLS.get(self.op, 0),), (1,))
        target = self.targets[0]
        for control in self.sources:
            if len(control) != 1:
                self.require_width(control, len(target), len(target), f"to match '{target}', or just one")
        for field in _ANGLES[Op.U]:
            value = getattr(self, field)
            if type(value) is not float or value:  # nearly all are the default 0.0, which needs no check
                object.__setattr__(self, field, radians(f"{self.name}: the {field}", value))
            if value and field not in _ANGLES.get(self.op, ()):
                raise self.error(f"takes no {field}")

    @property
    def rotation(self) -> Rotation:
        """The three angles of a U."""
        return Rotation(self.angle, self.phi, self.lam)

    @property
    def changes(self) -> tuple[Bits, ...]:
        """The target, unless the gate only changes the phase."""
        return () if self.op in (*PHASE_ANGLES, Op.P, Op.CLEAN) else self.targets

    @property
    def is_classical(self) -> bool:
        """True for every gate but a Hadamard, a U and the measured `unand`."""
        return self.op not in (*BRANCHING, Op.UNAND)

    def act(self, values: Values) -> None:
        """Flip the target or turn the phase. A Hadamard or a U is the simulator's job."""
        target = self.targets[0]
        if self.changes:
            flips = np.ones((values.lanes, len(target)), np.uint8)
            for control in self.sources:
                flips &= unpack(values.words(control), len(control))
            values.xor(target, pack(flips))
        else:
            ones = np.bitwise_count(values.words(target)).sum(axis=1)
            values.amplitudes = values.amplitudes * np.exp(1j * PHASE_ANGLES.get(self.op, self.angle) * ones)

    def formula(self, formulas: Formulas) -> None:
        """As `act`. A Hadamard, a U and the claim that a qubit is zero are the prover's job."""
        target = self.targets[0]
        if self.changes:
            flips = [TRUE] * len(target)
            for control in self.sources:
                spread = formulas.word(control) * (len(target) // len(control))
                flips = list(map(formulas.logic.and_, flips, spread))
            formulas.xor(target, flips)
        else:
            for bit in formulas.word(target):
                formulas.turn(PHASE_ANGLES.get(self.op, self.angle), bit)

    def inverse(self) -> "Gate":
        """The inverse gate; that of a measured AND is a Toffoli."""
        op = Op.CCX if self.op == Op.UNAND else Op(INVERSE_OP[self.op])
        theta, phi, lam = self.rotation.inverse()
        return replace(self, op=op, angle=theta, phi=phi, lam=lam)

    def with_control(self, control: Bits) -> tuple[Block, ...] | None:
        """The gate with one control more, in Clifford+T if it is not a U. A phase is left to `gated_operand`."""
        if self.op in (Op.X, Op.CX):
            return (Gate((control, *self.sources), self.targets, Op(self.op + 1)),)
        if self.op in (Op.CCX, Op.UNAND):
            conditions = [
                [each if len(each) == 1 else each[i] for each in self.sources]
                for i in range(len(self.targets[0]))
            ]
            return tuple(
                Flag((control, *both), (bit,)) for both, bit in zip(conditions, self.targets[0], strict=True)
            )
        if self.op == Op.H:  # these turn H into X
            turn = [Gate((), self.targets, op) for op in (Op.S, Op.H, Op.T)]
            return (*turn, Gate((control,), self.targets, Op.CX), *(gate.inverse() for gate in turn[::-1]))
        if self.op == Op.U:
            parts, missing = self.rotation.around_flips()
            first, second, third = (Gate((), self.targets, Op.U, *part) for part in parts)
            flip = Gate((control,), self.targets, Op.CX)
            return (
                first,
                flip,
                second,
                flip,
                third,
                Gate((), (control,), Op.P, missing * len(self.targets[0])),
            )
        return None

    @property
    def gated_operand(self) -> Bits | None:
        """The target, if the gate is a phase or a claim: either does nothing where its target is zero."""
        return None if self.changes else self.targets[0]

    @property
    def name(self) -> str:
        """The op, in lower case."""
        return self.op.name.lower()

    @classmethod
    def spellings(cls) -> dict[str, dict[str, Any]]:
        """A word for each op."""
        return {op.name.lower(): {"op": op} for op in Op if op not in ERASING}

    @property
    def origin(self) -> str:
        """One label for all plain gates, so that a critical path does not list each by itself."""
        return "gates"

    def caption(self, inverted: bool = False) -> Caption:
        """The gate's usual letter. An inverse is shown as the gate that it is."""
        if inverted:
            return self.inverse().caption()
        if self.op == Op.U:
            name, angles = self.rotation.named()
            return Caption(f"{name.upper()}({','.join(f'{angle:.3g}' for angle in angles)})")
        label = f"P({self.angle:.3g})" if self.op == Op.P else _LABELS.get(self.op, self.op.name)
        return Caption(label, is_flip=self.op in (Op.CX, Op.CCX))


def flipping(controls: Sequence[Bits], target: Bits) -> Block:
    """The X with these `controls`, each of one bit: a gate if there is one with that many, or else a flag."""
    if len(controls) > Op.CCX:
        return Flag(tuple(controls), (target,))
    return Gate(tuple(controls), (target,), Op(len(controls)))
