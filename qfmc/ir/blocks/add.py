"""The block `add`: addition and subtraction in place, of a register or a constant.

The target is the *total* b, of n bits, and a is the *addend*. An addend of another width is cut or filled up with
zeros. Unlike most blocks it does not XOR into its target, so it is not its own inverse.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from qfmc.arrays import Qubits, Words
from qfmc.ir import limits
from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.registers import Bits, whole_number
from qfmc.ir.table import pack, unpack, word_count
from qfmc.ir.values import Values

T = TypeVar("T")


@dataclass(frozen=True)
class Add(Block):
    """|a, b> -> |a, b + a mod 2^n>, or b - a if `subtract` is set. With no addend among the sources, a is `constant`.

    If it is `controlled`, the first source is one bit, and nothing happens where that is 0.
    """

    constant: int = 0
    subtract: bool = False
    controlled: bool = False

    keyword = "add"
    xors = False

    def check(self) -> None:
        """Perhaps a control, an addend or else a constant, and the total."""
        self.require_operands((1, 2) if self.controlled else (0, 1), (1,))
        if self.controlled:
            self.require_bit(self.sources[0])
        constant = whole_number("add: the constant", self.constant)
        if constant and self._has_addend:
            raise self.error("takes an addend or a constant, not both")
        object.__setattr__(self, "constant", constant % (1 << len(self.targets[0])))
        limits.require_within(
            "the bits of a constant", self.constant.bit_length(), limits.CONSTANT_BITS, "add a register"
        )

    @property
    def _has_addend(self) -> bool:
        """Whether a register is added, and not the constant."""
        return len(self.sources) == (2 if self.controlled else 1)

    def split(self, sources: Sequence[T]) -> tuple[T | None, T | None]:
        """The control and the addend among `sources`, or None for one that there is not."""
        control, rest = (sources[0], sources[1:]) if self.controlled else (None, sources)
        return control, rest[-1] if len(rest) else None

    @property
    def possible_ones(self) -> Qubits:
        """The positions at which what is added can have a 1."""
        _, addend = self.split(self.sources)
        width = len(self.targets[0])
        if addend is not None:
            return np.arange(min(len(addend), width), dtype=np.int32)
        return np.array([position for position in range(width) if self.constant >> position & 1], np.int32)

    @property
    def changed_bits(self) -> int:
        """How many of the total's bits can change: those from the lowest of `possible_ones` up."""
        return len(self.targets[0]) - int(self.possible_ones.min(initial=len(self.targets[0])))

    def act(self, values: Values) -> None:
        """Add word by word, so that any width works."""
        (control, addend), total = self.split(self.sources), self.targets[0]
        words = word_count(len(total))
        constant = np.frombuffer(self.constant.to_bytes(8 * words, "little"), np.uint64)
        added = np.tile(constant, (values.lanes, 1)) if addend is None else values.widened(addend, len(total))
        if control is not None:
            added = np.where(values.words(control), added, 0)
        before = values.words(total)
        complement: Callable[[Words], Words] = np.invert if self.subtract else np.asarray
        after = complement(_sum(complement(before), added))
        values.xor(total, before ^ pack(unpack(after, len(total))))

    def formula(self, formulas: Formulas) -> None:
        """The sum or the difference."""
        (control, addend), total, logic = self.split(self.sources), self.targets[0], formulas.logic
        added = logic.constant(self.constant) if addend is None else formulas.word(addend)
        if control is not None:
            added = logic.masked(added, formulas.word(control)[0])
        formulas.set(total, (logic.subtract if self.subtract else logic.add)(formulas.word(total), added))

    def edges(self) -> Iterator[Edge]:
        """A carry, or a borrow, that runs from the lowest bit to each higher one."""
        total, amount = self.targets[0], 1 if self._has_addend else self.constant
        for place in range(len(total) + 1):
            yield {
                **dict.fromkeys(self.sources, 1),
                total: (1 << place) - (amount if not self.subtract else 1 - amount),
            }

    def inverse(self) -> "Add":
        """Subtraction undoes addition."""
        return replace(self, subtract=not self.subtract)

    def with_control(self, control: Bits) -> tuple[Block, ...] | None:
        """The same block with that control, unless it has one."""
        return (
            None if self.controlled else (replace(self, sources=(control, *self.sources), controlled=True),)
        )

    @property
    def gated_operand(self) -> Bits | None:
        """Its control, if it has one."""
        return self.split(self.sources)[0]

    def describe(self) -> tuple[str, str]:
        """The sign, and the constant if there is one."""
        what = "" if self._has_addend else f" {self.constant:,}"
        return ("subtract" if self.subtract else "add") + what, ""


def _sum(left: Words, right: Words) -> Words:
    """The sum of two numbers in each row, given as 64-bit words with the lowest first. The last carry is dropped."""
    total, carry = np.empty_like(left), np.zeros(len(left), np.uint64)
    for word in range(left.shape[1]):
        partial = left[:, word] + right[:, word]
        total[:, word] = partial + carry
        carry = ((partial < left[:, word]) | (total[:, word] < partial)).astype(np.uint64)
    return total
