"""The block `relation`: the six comparisons of two registers, read as unsigned numbers.

The narrower register is filled up with zeros. Each relation is "less than" or "equal" in disguise: a >= b, for one, is
not(a < b). `RELATIONS` says how, so that the meaning and the lowerings have only those two cases.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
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


@dataclass(frozen=True)
class Relation(Block):
    """|a, b, f> -> |a, b, f xor [a `relation` b]> for unsigned a and b; `relation` is <, <=, >, >=, == or !=."""

    relation: str

    keyword = "relation"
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
        holds = (left == right).all(axis=1) if form.is_equality else less
        values.xor(self.targets[0], ~holds if form.is_negated else holds)

    def formula(self, formulas: Formulas) -> None:
        """XOR in the formula of "equal" or "less than", with the swap and the negation that the relation has."""
        form, logic = RELATIONS[self.relation], formulas.logic
        left, right = map(formulas.word, self.sources[:: -1 if form.is_swapped else 1])
        holds = logic.equal(left, right) if form.is_equality else logic.at_least(left, right) ^ 1
        formulas.xor(self.targets[0], [holds ^ 1 if form.is_negated else holds])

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
