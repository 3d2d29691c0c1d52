"""The block `compare`: whether a register, read as an unsigned number, reaches a constant threshold.

In QFM it tests a support against the minimum. To compare two registers, see `Relation`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.values import Values
from qfmc.ir.weights import is_settled


def lowest_one(threshold: int) -> int:
    """The position of the threshold's lowest 1. A value's bits below it cannot change whether it is reached."""
    return (threshold & -threshold).bit_length() - 1


@dataclass(frozen=True)
class Compare(Block):
    """|s, b> -> |s, b xor [s >= threshold]>."""

    threshold: int

    keyword = "compare"

    def check(self) -> None:
        """A number, and one bit."""
        self.require_operands((1,), (1,))
        self.require_number(self.sources[0])
        self.require_threshold(self.threshold)

    def act(self, values: Values) -> None:
        """Flip the target where the source reaches the threshold."""
        values.xor(self.targets[0], values.numbers(self.sources[0]) >= self.threshold)

    def formula(self, formulas: Formulas) -> None:
        """XOR the formula of [source >= threshold] into the target."""
        logic = formulas.logic
        formulas.xor(
            self.targets[0], [logic.at_least(formulas.word(*self.sources), logic.constant(self.threshold))]
        )

    def edges(self) -> Iterator[Edge]:
        """The threshold and its neighbours, and the threshold with each bit flipped."""
        flipped = (self.threshold ^ 1 << place for place in range(len(self.sources[0])))
        for value in (self.threshold - 1, self.threshold, self.threshold + 1, *flipped):
            yield {self.sources[0]: value}

    def describe(self) -> tuple[str, str]:
        """`cmp`, with the threshold."""
        return f"cmp {at_least_text(self.threshold)}", ""

    @property
    def deciding_bits(self) -> int:
        """The source's bits from the threshold's lowest 1 up; 0 if every value, or none, reaches the threshold."""
        width = len(self.sources[0])
        return 0 if is_settled((1 << width) - 1, self.threshold) else width - lowest_one(self.threshold)


def at_least_text(threshold: int | None) -> str:
    """A threshold as pictures show it."""
    return "" if threshold is None else f"≥ {threshold:,}"
