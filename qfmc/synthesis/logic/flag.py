"""The lowering of `flag`: a NOT, or a flip of the sign, on k conditions.

It is called with the qubits of the conditions and of any target, and leaves no garbage.
"""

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

    For a NOT, k - 2 ANDs bring the conditions down to two, a Toffoli on those flips the target, and the ANDs are
    uncomputed. That is 2k - 3 Toffolis with any number of clean qubits from one up. With none, it is done twice on a
    borrowed qubit, for 4k - 8 (Khattar and Gidney, arXiv 2407.17966). With a clean qubit for each AND the tree is
    balanced, and climbing it and back takes depth 2 log2(k). With one or none it is a chain, of linear depth.

    A sign flip takes all k - 1 ANDs and a Z on the last, so 2k - 2 Toffolis. With fewer than k - 1 clean qubits, it is
    instead a NOT of the last condition between two Hadamards.
    """

    name = "conjoin"
    in_place = True

    def settings(self, block: Flag, menu: Menu) -> Iterator[Series]:
        """A clean qubit for each AND, then one fewer, then on down to none in steps of about a third.

        Each step saves qubits and adds depth, and the last also doubles the Toffolis.
        """
        needed = block.conditions - 1 - len(block.targets)
        if needed <= 0:
            yield [{}]
            return
        scratches = sorted(
            {0, needed - 1, *(count for count in steps(1, needed) if count < needed)}, reverse=True
        )
        yield [{"scratch": UNLIMITED}, *({"scratch": count} for count in scratches)]

    def bound(self, block: Flag, plan: Plan) -> Bound:
        """The Toffolis and the clean qubits as derived above, and the depth by how many of those there are.

        A balanced tree takes 2 ceil(log2 k) - 1 layers, and a chain at least one for each control, or with no clean
        qubit for each Toffoli. In between, c clean qubits give about log2(k / c) stages of as many levels, on top of
        the tree's depth.
        """
        controls, clean = _controls(block, plan.scratch), plan.scratch
        if controls <= 2 and block.targets:
            return Bound(depth=1, toffolis=controls - 1, cx=1 if controls == 1 else 0)
        is_by_z = not block.targets and controls == block.conditions
        ands = controls - 1 if is_by_z else controls - 2
        toffolis = 2 * ands if is_by_z or controls <= 1 else 2 * ands + 1
        if clean >= ands:
            qubits = max(0, ands)
            return Bound(qubits, 2 * ceil(log2(max(1, controls))) - 1, max(0, toffolis), 0, qubits)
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
            turn = [] if block.targets else [(Op.H, *row(target)[1:])]
            tape.write([*turn, *multi_x(tape, last, target, 0), *turn])


def _controls(block: Flag, scratch: int) -> int:
    """The conditions that are ANDed. Short of clean qubits, a sign flip takes its last condition as a target."""
    if not block.targets and scratch < block.conditions - 1:
        return block.conditions - 1
    return block.conditions


FAMILY = Family(Conjoin())
"""The one lowering of `flag`. The search chooses only how many clean qubits it gets."""
