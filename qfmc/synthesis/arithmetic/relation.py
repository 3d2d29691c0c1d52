"""The six comparisons of two registers. Below, n is the wider one's width; the other is filled up with zeros."""

from collections.abc import Iterator
from math import log2

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.blocks.relation import RELATIONS, Relation
from qfmc.synthesis import networks
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape, row


def _sides(tape: Tape, block: Relation, left: Qubits, right: Qubits) -> tuple[Qubits, Qubits]:
    """The two at one width, in the order of the block's form."""
    left, right = (networks.filled(tape, side, block.width) for side in (left, right))
    return (right, left) if RELATIONS[block.relation].is_swapped else (left, right)


class Tree(Lowering):
    """A tree whose nodes say "less" and "equal" (Draper et al., quant-ph/0406142), in depth 2 log2(n) + 4.

    An order takes at most 3n - 3 Toffolis, and equality n - 1. All that are onto a clean qubit can be measured away.
    """

    name = "tree"
    overwrites = True

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """A Toffoli for each bit and each node."""
        n = block.width
        toffolis = n - 1 if RELATIONS[block.relation].is_equality else 2 * n - 1
        return Bound(n - 1, log2(n) + 1, toffolis, n - 1)

    def __call__(self, tape: Tape, block: Relation, left: Qubits, right: Qubits) -> Qubits:
        form, (left, right) = RELATIONS[block.relation], _sides(tape, block, left, right)
        tape.x(left)
        less = right[:0] if form.is_equality else tape.allocate(len(left))
        tape.ccx(left[: len(less)], right[: len(less)], less)
        tape.cx(left, right)
        equal = right
        while len(less) > 1:  # the higher of two stretches decides, unless it is equal
            pairs = len(less) // 2
            tape.ccx(less[: 2 * pairs : 2], equal[1::2], less[1::2])
            joined = tape.allocate(pairs - 1)  # nothing is below the lowest, so its "equal" is never read
            tape.ccx(equal[2 : 2 * pairs : 2], equal[3::2], joined)
            less = np.concatenate([less[1::2], less[2 * pairs :]])
            equal = np.concatenate([equal[:1], joined, equal[2 * pairs :]])
        result = networks.conjunction(tape, equal) if form.is_equality else less
        tape.x(result[: form.is_negated])
        return result


class Ripple(Lowering):
    """The borrow of the subtraction, a clean qubit a bit (Gidney, arXiv 1709.06648): n Toffolis, all measured away."""

    name = "ripple"
    overwrites = True

    def settings(self, block: Relation, menu: Menu) -> Iterator[Series]:
        """For equality the tree is as cheap."""
        if not RELATIONS[block.relation].is_equality or menu.names("relation", self.name):
            yield [{}]

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """The Toffolis of an order are exact."""
        n = block.width - RELATIONS[block.relation].is_equality
        return Bound(n, 3 * n * (not RELATIONS[block.relation].is_equality), n, n)

    def __call__(self, tape: Tape, block: Relation, left: Qubits, right: Qubits) -> Qubits:
        if (form := RELATIONS[block.relation]).is_equality:
            return Tree()(tape, block, left, right)
        left, right = _sides(tape, block, left, right)
        tape.x(left)  # left < right exactly when (not left) + right carries out
        carries = tape.allocate(len(left))
        tape.ccx(left[:1], right[:1], carries[:1])
        for a, b, carry, out in zip(
            left[1:].tolist(), right[1:].tolist(), carries.tolist(), carries[1:].tolist(), strict=False
        ):
            tape.write([row(carry, a), row(carry, b), row(a, b, out), row(carry, out)])
        tape.x(carries[-1:][: form.is_negated])
        return carries[-1:]


class Narrow(Lowering):
    """The borrows on one side's own qubits (Cuccaro et al., quant-ph/0410184), put back at once.

    An order takes 2n Toffolis and one clean qubit. Equality is a NOT with n controls: 2n - 3 Toffolis.
    """

    name = "narrow"
    in_place = True

    def settings(self, block: Relation, menu: Menu) -> Iterator[Series]:
        """For equality, ever fewer clean qubits."""
        counts = scratches(block.width - 2) if RELATIONS[block.relation].is_equality else [1]
        yield [{"scratch": count, "reuse": True} for count in counts]

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """Both ways along the bits."""
        n, clean = block.width, abs(len(block.sources[0]) - len(block.sources[1]))
        if RELATIONS[block.relation].is_equality:
            clean += min(plan.scratch, max(0, n - 2))
            return Bound(clean, log2(n) + n * (plan.scratch < 2), max(0, 2 * n - 3), 2 * n, clean)
        return Bound(clean + 1, 4 * n, 2 * n, 2 * n, clean + 1)

    def __call__(self, tape: Tape, block: Relation, left: Qubits, right: Qubits, target: Qubits) -> None:
        form = RELATIONS[block.relation]

        def conditions() -> list[int]:
            first, second = _sides(tape, block, left, right)
            tape.x(first)
            if form.is_equality:
                tape.cx(first, second)
                return list(second.tolist())
            carry = tape.qubit()
            for a, b in zip(
                first.tolist(), second.tolist(), strict=True
            ):  # a becomes the majority of the three
                tape.write([row(a, b), row(a, carry), row(carry, b, a)])
                carry = a
            return [carry]

        with tape.mirrored(conditions, target) as controls:
            tape.write(multi_x(tape, controls, int(target[0]), tape.scratch))
        tape.x(target[: form.is_negated])


FAMILY = Family(Tree(), Ripple(), Narrow())
"""The default first."""
