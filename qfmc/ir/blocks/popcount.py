"""The block `popcount`: the number of a register's bits that are 1, or their total weight.

In QFM the bits are transactions, a weight is how many equal ones were merged, and the count is a support. With a
threshold the block gives only the comparison, which is cheaper than a count followed by a `Compare`. Its cost goes with
the *digits* of the weights, their powers of two; see `qfmc.ir.weights`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import Numbers
from qfmc.ir.block import Block, Edge
from qfmc.ir.blocks.compare import at_least_text
from qfmc.ir.formulas import Formulas
from qfmc.ir.table import Weights
from qfmc.ir.values import Values
from qfmc.ir.weights import counter_for, digit_count, is_settled


def any_suffices(weights: Numbers, threshold: int | None) -> bool:
    """Whether every weight above 0 reaches the threshold by itself, so that the comparison is an OR of the bits."""
    return threshold is not None and bool(threshold <= weights[weights > 0].min())


@dataclass(frozen=True)
class Popcount(Block):
    """|x, s> -> |x, s xor sum(weights[j] * x[j])>; with a threshold, s takes [sum >= threshold] instead."""

    weights: tuple[int, ...] | None = None
    threshold: int | None = None

    keyword = "popcount"

    def check(self) -> None:
        """A weight for each bit, and a target that holds their total or the comparison."""
        self.require_operands((1,), (1,))
        total = len(self.sources[0])
        if self.weights is not None:
            weights = self.whole_numbers("weights")
            self.require_width(self.sources[0], len(weights), len(weights), "to match the weights")
            total = sum(weights)
        if self.threshold is None:
            self.require_number(self.targets[0], total)
        else:
            self.require_threshold(self.threshold)

    @cached_property
    def weighting(self) -> Weights:
        """The weights, all 1 if none were given."""
        return Weights(np.ones(len(self.sources[0]), np.int64) if self.weights is None else self.weights)

    def act(self, values: Values) -> None:
        """XOR the count, or the comparison, into the target."""
        count = self.weighting.sums(values.words(self.sources[0]))
        values.xor(self.targets[0], count if self.threshold is None else count >= self.threshold)

    def formula(self, formulas: Formulas) -> None:
        """A tree of additions, and any comparison."""
        logic = formulas.logic
        count = logic.weighted_sum(formulas.word(*self.sources), self.weighting.values.tolist())
        if self.threshold is not None:
            count = [logic.at_least(count, logic.constant(self.threshold))]
        formulas.xor(self.targets[0], count)

    def edges(self) -> Iterator[Edge]:
        """The lowest bits, and the highest, that just fall short of the threshold, reach it and pass it."""
        weights = self.weighting.values
        for step in (1, -1) if self.threshold is not None else ():
            enough = int(np.searchsorted(np.cumsum(weights[::step]), self.threshold or 0)) + 1
            for count in range(enough - 1, min(enough + 1, len(weights)) + 1):
                yield {self.sources[0]: (1 << count) - 1 << (0 if step == 1 else len(weights) - count)}

    def describe(self) -> tuple[str, str]:
        """The threshold, and whether there are weights."""
        return f"popcount {at_least_text(self.threshold)}".strip(), "" if self.weights is None else "weighted"

    @property
    def size(self) -> int:
        """The operands, and the digits that are added up."""
        return super().size + digit_count(self.weighting.values, signed=False)

    @cached_property
    def digits(self) -> int:
        """How many binary digits the weights have, or 0 if the result is the same on every input."""
        weights = self.weighting.values
        return 0 if is_settled(int(weights.sum()), self.threshold) else digit_count(weights, signed=False)

    @cached_property
    def counter_width(self) -> int:
        """The bits of a counter whose value, or top bit, is the result."""
        return counter_for(int(self.weighting.values.sum()), self.threshold)[0] if self.digits else 1

    @cached_property
    def tree_bits(self) -> tuple[int | None, int]:
        """How many signed digits a tree adds up, or None if no tree is needed; and how many bits have a weight."""
        weights = self.weighting.values
        if not self.digits:
            return None, 0
        summands = None if any_suffices(weights, self.threshold) else digit_count(weights)
        return summands, int(np.count_nonzero(weights))
