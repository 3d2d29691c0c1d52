"""The lowerings of `relation`: the six comparisons of two registers, a and b.

Each is an *order*, a < b, or an *equality*, a == b, perhaps with the sides swapped or the answer negated. An order
holds exactly where (not a) + b carries out, and an equality where (not a) xor b is all 1s. Below, n is the wider
register's width; the other is filled up with clean qubits.

`tree` and `ripple` are called as `(tape, block, left, right)`. They overwrite both sides and return the result's qubit,
and their costs do not include uncomputing that garbage. `narrow` is also given the target, and leaves none.
"""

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
    """The qubits of a and b at one width, swapped if the relation is `>` or `<=`."""
    left, right = (networks.filled(tape, side, block.width) for side in (left, right))
    return (right, left) if RELATIONS[block.relation].is_swapped else (left, right)


class Tree(Lowering):
    """A tree over the bits, in logarithmic depth (Draper et al., quant-ph/0406142).

    Each node says whether its stretch of a is *less* than that of b, and whether it is *equal*. A leaf takes a Toffoli
    for the first and a CX for the second. Two halves join in two Toffolis:

        less  = less_high xor (equal_high and less_low)
        equal = equal_high and equal_low

    An order has n leaves and n - 1 joins, and the "equal" of the lowest stretch is never read, so from two bits on it
    takes at most 3n - 3 Toffolis. At two layers a level, the depth is 2 log2(n) + 4. An equality needs only the n - 1
    ANDs. All Toffolis onto a clean qubit can be measured away.
    """

    name = "tree"
    overwrites = True

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """An equality's n - 1 ANDs, or an order's "less" at n leaves and n - 1 joins.

        Either has at least n - 1 qubits and CXs, and a layer for the leaves and for each of the log2(n) levels.
        """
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
        if form.is_negated:
            tape.x(result)
        return result


class Ripple(Lowering):
    """The carries of (not a) + b, each on a clean qubit (Gidney, arXiv 1709.06648).

    The carry after c is c xor (c xor not a)(c xor b), and the last one is the result. So an order takes n qubits and n
    Toffolis, all of which can be uncomputed by measurement, in depth about 4n. An equality is left to `tree`.
    """

    name = "ripple"
    overwrites = True

    def settings(self, block: Relation, menu: Menu) -> Iterator[Series]:
        """One plan. For an equality it repeats that of `tree`, and is offered only if the user names it."""
        if not RELATIONS[block.relation].is_equality or menu.names("relation", self.name):
            yield [{}]

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """For an order, the n qubits and Toffolis are exact, and a position takes at least a CX and three layers.

        For an equality, the n - 1 ANDs of the tree.
        """
        n = block.width
        if RELATIONS[block.relation].is_equality:
            return Bound(n - 1, 0, n - 1, n - 1)
        return Bound(n, 3 * n, n, n)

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
        if form.is_negated:
            tape.x(carries[-1:])
        return carries[-1:]


class Narrow(Lowering):
    """The carries of (not a) + b on a's own qubits, put back at once (Cuccaro et al., quant-ph/0410184).

    Two CXs and a Toffoli turn each bit of a into the next carry. The last is XORed into the target, and the chain is
    undone. So an order takes 2n Toffolis, and one clean qubit for the carry into the lowest position. An equality is a
    NOT with n controls, which takes 2n - 3 Toffolis if it has a clean qubit; see `multi_x`.
    """

    name = "narrow"
    in_place = True

    def settings(self, block: Relation, menu: Menu) -> Iterator[Series]:
        """An order needs just its one clean qubit. An equality is offered all it can use, then 4, 2, 1 and 0."""
        counts = scratches(block.width - 2) if RELATIONS[block.relation].is_equality else [1]
        yield [{"scratch": count, "reuse": True} for count in counts]

    def bound(self, block: Relation, plan: Plan) -> Bound:
        """The clean qubits include those that fill up the shorter side, and every position takes a CX each way.

        An order has 2n Toffolis, and two layers a position each way. An equality has at least 2n - 3, in a tree of
        log2(n) levels that becomes a chain with fewer than two clean qubits.
        """
        n, clean = block.width, abs(len(block.sources[0]) - len(block.sources[1]))
        if RELATIONS[block.relation].is_equality:
            clean += min(plan.scratch, max(0, n - 2))
            depth = log2(n) + n if plan.scratch < 2 else log2(n)
            return Bound(clean, depth, max(0, 2 * n - 3), 2 * n, clean)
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
            # At each position, a becomes the majority of the three: the next carry.
            for a, b in zip(first.tolist(), second.tolist(), strict=True):
                tape.write([row(a, b), row(a, carry), row(carry, b, a)])
                carry = a
            return [carry]

        with tape.mirrored(conditions, target) as controls:
            tape.write(multi_x(tape, controls, int(target[0]), tape.scratch))
        if form.is_negated:
            tape.x(target)


FAMILY = Family(Tree(), Ripple(), Narrow())
"""The lowerings of `relation`, from the shallowest, which is the default, to the narrowest."""
