"""A NOT, or a flip of the sign, with any number of controls."""

from collections.abc import Iterator
from math import ceil, log2

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.blocks.flag import Flag
from qfmc.ir.gates import Op
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic.many_controls import and_down_to_two, multi_x
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, steps
from qfmc.synthesis.networks import conjunction
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.tape import Tape, row


class Conjoin(Lowering):
    """AND the k conditions in a tree, on conditionally clean qubits if clean ones are short.

    A NOT takes 2k - 3 Toffolis with any number of clean qubits, and 4k - 8 with none and a borrowed one (Khattar
    and Gidney, arXiv 2407.17966). The depth is 2 log2(k) with k - 2 clean qubits, and linear with one or none.
    A sign flip is a Z on the AND of all, at 2k - 2 Toffolis, or a NOT of the last condition between Hadamards.
    """

    name = "conjoin"
    in_place = True

    def settings(self, block: Flag, menu: Menu) -> Iterator[Series]:
        """Ever fewer clean qubits."""
        needed = block.conditions - 1 - len(block.targets)
        if needed <= 0:
            yield [{}]
            return
        scratches = sorted(
            {0, needed - 1, *(count for count in steps(1, needed) if count < needed)}, reverse=True
        )
        yield [{"scratch": UNLIMITED}, *({"scratch": count} for count in scratches)]

    def bound(self, block: Flag, plan: Plan) -> Bound:
        """The Toffolis are exact."""
        controls, clean = _controls(block, plan.scratch), plan.scratch
        if controls <= 2 and block.targets:
            return Bound(depth=1, toffolis=controls - 1, cx=controls == 1)
        ands = controls - 1 - len(block.targets) if controls == block.conditions else controls - 2
        toffolis = 2 * ands + (controls > 1 and (bool(block.targets) or controls < block.conditions))
        if clean >= ands:
            return Bound(
                max(0, ands), 2 * ceil(log2(max(1, controls))) - 1, max(0, toffolis), 0, max(0, ands)
            )
        if not clean:
            return Bound(depth=4 * controls - 8, toffolis=4 * controls - 8)
        depth = controls if clean == 1 else 2 * log2(controls) + log2(controls / clean) ** 2
        return Bound(clean, depth, toffolis, 0, clean)

    def __call__(self, tape: Tape, block: Flag, *operands: Qubits) -> None:
        qubits = np.concatenate(operands)
        if not block.targets and _controls(block, tape.plan.scratch) == block.conditions:
            with tape.mirrored(lambda: conjunction(tape, qubits)) as holds:
                tape.gate(Op.Z, holds)
            return
        controls, target = qubits[:-1], int(qubits[-1])

        def reduce() -> list[int]:
            if len(controls) - 2 <= tape.scratch:
                return list(conjunction(tape, controls, 2).tolist())
            if tape.scratch:
                rows, last = and_down_to_two(controls.tolist(), tape.allocate(tape.scratch).tolist())
                tape.write(rows)
                return last
            # All but the Toffolis on the target can have relative phases, if they are in a mirror's first half.
            return list(controls.tolist())

        with tape.mirrored(reduce, [target]) as last:
            turn = [(Op.H, *row(target)[1:])] * (not block.targets)
            tape.write([*turn, *multi_x(tape, last, target, 0), *turn])


def _controls(block: Flag, scratch: int) -> int:
    """The conditions that are ANDed. Short of clean qubits, a sign flip takes its last condition as a target."""
    return block.conditions - (not block.targets and scratch < block.conditions - 1)


FAMILY = Family(Conjoin())
"""The default first."""
