"""The six comparisons of two registers. Below, n is the wider one's width; the other is filled up with zeros."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log2
from typing import Any, NamedTuple

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.synthesis import networks
from qfmc.ir.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.ir.synthesis.many_controls import multi_x
from qfmc.ir.synthesis.plan import Plan
from qfmc.ir.synthesis.tape import Tape, row
from qfmc.ir.values import Values


class _Form(NamedTuple):
    """A relation as "less than" or "equal", perhaps with its sides swapped or its answer negated."""

    word: str
    is_equality: bool
    is_swapped: bool
    is_negated: bool


RELATIONS = {
    "<": _Form("lt", False, False, False),
    "<=": _Form("le", False, True, True),
    ">": _Form("gt", False, True, False),
    ">=": _Form("ge", False, False, True),
    "==": _Form("eq", True, False, False),
    "!=": _Form("ne", True, False, True),
}
"""Each relation by its sign."""


def _sides(tape: Tape, block: "Relation", left: Qubits, right: Qubits) -> tuple[Qubits, Qubits]:
    """The two at one width, in the order of the block's form."""
    left, right = (networks.filled(tape, side, block.width) for side in (left, right))
    return (right, left) if RELATIONS[block.relation].is_swapped else (left, right)


class Tree(Lowering):
    """A tree whose nodes say "less" and "equal" (Draper et al., quant-ph/0406142), in depth 2 log2(n) + 4.

    An order takes at most 3n - 3 Toffolis, and equality n - 1. All that are onto a clean qubit can be measured away.
    """

    name = "tree"
    overwrites = True

    def bound(self, block: "Relation", plan: Plan) -> Bound:
        """A Toffoli for each bit and each node."""
        n = block.width
        toffolis = n - 1 if RELATIONS[block.relation].is_equality else 2 * n - 1
        return Bound(n - 1, log2(n) + 1, toffolis, n - 1)

    def __call__(self, tape: Tape, block: "Relation", left: Qubits, right: Qubits) -> Qubits:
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

    def settings(self, block: "Relation", menu: Menu) -> Iterator[Series]:
        """For equality the tree is as cheap."""
        if not RELATIONS[block.relation].is_equality or menu.names("relation", self.name):
            yield [{}]

    def bound(self, block: "Relation", plan: Plan) -> Bound:
        """The Toffolis of an order are exact."""
        n = block.width - RELATIONS[block.relation].is_equality
        return Bound(n, 3 * n * (not RELATIONS[block.relation].is_equality), n, n)

    def __call__(self, tape: Tape, block: "Relation", left: Qubits, right: Qubits) -> Qubits:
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

    def settings(self, block: "Relation", menu: Menu) -> Iterator[Series]:
        """For equality, ever fewer clean qubits."""
        counts = scratches(block.width - 2) if RELATIONS[block.relation].is_equality else [1]
        yield [{"scratch": count, "reuse": True} for count in counts]

    def bound(self, block: "Relation", plan: Plan) -> Bound:
        """Both ways along the bits."""
        n, clean = block.width, abs(len(block.sources[0]) - len(block.sources[1]))
        if RELATIONS[block.relation].is_equality:
            clean += min(plan.scratch, max(0, n - 2))
            return Bound(clean, log2(n) + n * (plan.scratch < 2), max(0, 2 * n - 3), 2 * n, clean)
        return Bound(clean + 1, 4 * n, 2 * n, 2 * n, clean + 1)

    def __call__(self, tape: Tape, block: "Relation", left: Qubits, right: Qubits, target: Qubits) -> None:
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


@dataclass(frozen=True)
class Relation(Block):
    """|a, b, f> -> |a, b, f xor [a `relation` b]> for unsigned a and b; `relation` is <, <=, >, >=, == or !=."""

    relation: str

    keyword = "relation"
    lowerings = (Tree(), Ripple(), Narrow())
    implied = ("relation",)

    def check(self) -> None:
        """Two numbers of any widths, and one bit."""
        if self.relation not in RELATIONS:
            raise self.error(f"{self.relation!r} is no comparison; choose one of {' '.join(RELATIONS)}")
        self.require_operands((2,), (1,))
        self.require_bit(self.targets[0])

    @property
    def width(self) -> int:
        """The bits of the wider side."""
        return max(map(len, self.sources))

    def act(self, values: Values) -> None:
        """Compare word by word, so that any width works."""
        form = RELATIONS[self.relation]
        left, right = (
            values.widened(side, self.width) for side in self.sources[:: -1 if form.is_swapped else 1]
        )
        less = np.zeros(values.lanes, bool)
        for a, b in zip(left.T, right.T, strict=True):
            less = np.where(a == b, less, a < b)
        values.xor(
            self.targets[0], ((left == right).all(axis=1) if form.is_equality else less) ^ form.is_negated
        )

    def formula(self, formulas: Formulas) -> None:
        """The comparison."""
        form, logic = RELATIONS[self.relation], formulas.logic
        left, right = map(formulas.word, self.sources[:: -1 if form.is_swapped else 1])
        holds = logic.equal(left, right) if form.is_equality else logic.at_least(left, right) ^ 1
        formulas.xor(self.targets[0], [holds ^ form.is_negated])

    def edges(self) -> Iterator[Edge]:
        """Equal sides, and sides that differ in one bit only, either way round."""
        left, right = self.sources
        for same in 0, -1:
            yield {left: same, right: same}
            for place in range(self.width):
                yield from ({left: same, right: same} | {side: same ^ 1 << place} for side in self.sources)

    @property
    def name(self) -> str:
        """`lt`, `le`, `gt`, `ge`, `eq` or `ne`."""
        return RELATIONS[self.relation].word if self.relation in RELATIONS else self.keyword

    @classmethod
    def spellings(cls) -> dict[str, dict[str, Any]]:
        """A word for each relation."""
        return {form.word: {"relation": sign} for sign, form in RELATIONS.items()}

    def describe(self) -> tuple[str, str]:
        """The sign, and which side is which."""
        return f"cmp {self.relation}", f"{self.sources[0]} {self.relation} {self.sources[1]}"
