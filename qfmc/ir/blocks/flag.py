"""The block `flag`: a NOT, or a flip of the sign, with any number of controls.

Every bit of every source is a control, or *condition*. The sign flip is how an oracle marks a state for a search.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qfmc.ir.block import Block, Caption, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.registers import Bits
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Flag(Block):
    """|c, b> -> |c, b xor [every bit of c is 1]> or, with no target, |c> -> -|c> where every bit is 1."""

    keyword = "flag"

    def check(self) -> None:
        """One or more conditions, and at most one bit to flip."""
        self.require_operands(None, (0, 1))
        if not self.sources:
            raise self.error("needs a condition")
        for target in self.targets:
            self.require_bit(target)

    @property
    def conditions(self) -> int:
        """How many bits must be 1."""
        return sum(map(len, self.sources))

    def act(self, values: Values) -> None:
        """Flip the target, or the sign."""
        holds = values.all_ones(self.sources)
        if self.targets:
            values.xor(self.targets[0], holds)
        else:
            values.amplitudes = np.where(holds, -values.amplitudes, values.amplitudes)

    def formula(self, formulas: Formulas) -> None:
        """The AND of the conditions."""
        holds = formulas.logic.all_of(formulas.word(*self.sources))
        if self.targets:
            formulas.xor(self.targets[0], [holds])
        else:
            formulas.turn(np.pi, holds)

    def edges(self) -> Iterator[Edge]:
        """All the conditions, and all but each one."""
        ones = dict.fromkeys(self.sources, -1)
        yield ones
        for bits in self.sources:
            yield from (ones | {bits: ~(1 << place)} for place in range(len(bits)))

    def with_control(self, control: Bits) -> tuple[Block, ...]:
        """The same flag with `control` as one more condition."""
        return (replace(self, sources=(control, *self.sources)),)

    def describe(self) -> tuple[str, str]:
        """What is flipped."""
        return "flag" if self.targets else "flip sign", ""

    def caption(self, inverted: bool = False) -> Caption:
        """With a target, it is drawn as a controlled NOT."""
        return super().caption(inverted)._replace(is_flip=bool(self.targets))
