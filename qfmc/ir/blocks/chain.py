"""The block `carry_chain`: any function that passes a single carry along a row of qubits.

Adders, subtractors, increments, comparisons and ladders of CXs or Toffolis all have this form. The qubits fall into
*links* of a few bits each. A link takes the carry of the one before, changes its own bits by it, and passes a carry on.
Gate by gate, that takes depth in proportion to the links. As a block it can be lowered in logarithmic depth.

`raise_blocks` makes these of imported gates. A link is given by truth tables, whose variables are its bits among the
sources, then its bits among the targets, and last the carry that comes in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from qfmc.ir.block import Block, Caption, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import FALSE, TRUE, Bit, Word
from qfmc.ir.registers import Bits, whole_number
from qfmc.ir.table import pack, unpack
from qfmc.ir.truth_tables import depends_on, monomials, tabulated
from qfmc.ir.values import Values

T = TypeVar("T")

WIDEST_LINK = 4
"""The most bits of a link: two summands, a sum, and a carry that is kept. A truth table then has 32 entries."""


class Link(NamedTuple):
    """What one link does."""

    reads: int
    """How many of its bits are sources."""
    flips: tuple[int, ...]
    """For each of its targets in turn, the table of what is XORed in. Each sees those before it as already changed."""
    carry: int
    """The table of the carry that goes out, from the bits as they were before any flip."""

    @property
    def bits(self) -> int:
        """How many bits it has. That is also the number of the variable that is the carry in."""
        return self.reads + len(self.flips)

    def flipped(self, given: int, backwards: bool = False) -> int:
        """The link's bits and its carry in, as one number, after the flips; or before them, `backwards`."""
        steps = list(enumerate(self.flips, self.reads))
        for place, flip in reversed(steps) if backwards else steps:
            given ^= (flip >> given & 1) << place
        return given

    @property
    def carry_afterwards(self) -> int:
        """The table of the same carry, from the bits as the flips have left them."""
        return _carry_afterwards(self)

    @property
    def holder(self) -> tuple[int, int] | None:
        """The bit that ends as the carry out while no other changes, and 1 if it is negated; None if none does."""
        places = range(self.reads) if not self.flips else [self.reads] if len(self.flips) == 1 else []
        terms = set(monomials(self.carry_afterwards, self.bits + 1))
        return next(((place, int(() in terms)) for place in places if terms - {()} == {(place,)}), None)


@cache  # a chain has many links, and few different ones
def _carry_afterwards(link: Link) -> int:
    return tabulated(lambda given: link.carry >> link.flipped(given, backwards=True), link.bits + 1)


@dataclass(frozen=True)
class Chain(Block):
    """Link i changes its own bits by the carry c_i, and passes on c_(i+1). The first gets a carry of 0.

    The links take their bits in order from the sources and from the targets, `reads[i]` and `writes[i]` of them.
    `carries` has a table for each link, and `flips` one for each bit of the targets; see `Link`. If it is `controlled`,
    the first source is one bit, and nothing happens where that is 0. If it is `inverted`, it is the inverse.
    """

    reads: tuple[int, ...]
    writes: tuple[int, ...]
    carries: tuple[int, ...]
    flips: tuple[int, ...]
    controlled: bool = False
    inverted: bool = False

    keyword = "carry_chain"
    xors = False

    @staticmethod
    def of(sources: tuple[Bits, ...], targets: tuple[Bits, ...], links: Sequence[Link]) -> "Chain":
        """The chain of these `links`."""
        reads, flips, carries = zip(*links, strict=True)
        return Chain(sources, targets, reads, tuple(map(len, flips)), carries, sum(flips, ()))

    def check(self) -> None:
        """Links that use up the operands' bits, with tables of their size, in which no bit's flip depends on itself."""
        for field in ("reads", "writes", "carries", "flips"):
            given = getattr(self, field)
            if not isinstance(given, tuple | list):
                raise self.error(f"{field} must be a list of whole numbers")
            object.__setattr__(
                self, field, tuple(whole_number(f"{self.name}: each of the {field}", n) for n in given)
            )
        if not self.targets or (self.controlled and not self.sources):
            raise self.error("needs a target, and a source if it is controlled")
        if self.controlled:
            self.require_bit(self.sources[0])
        if not len(self.reads) == len(self.writes) == len(self.carries):
            raise self.error("reads, writes and carries must each have an entry for every link")
        read, written = sum(map(len, self.sources)) - self.controlled, sum(map(len, self.targets))
        if (sum(self.reads), sum(self.writes), len(self.flips)) != (read, written, written):
            raise self.error(
                f"reads must add up to the {read} bits of the sources; writes must add up to the {written} bits of the "
                "targets, and flips must have as many entries"
            )
        for link in dict.fromkeys(self.links):
            if not 1 <= link.bits <= WIDEST_LINK:
                raise self.error(f"a link has 1 to {WIDEST_LINK} bits, not {link.bits}")
            if max((link.carry, *link.flips)) >> (2 << link.bits):
                raise self.error(f"a table of a link of {link.bits} bits must fit {2 << link.bits} bits")
            if any(depends_on(flip, link.bits + 1, own) for own, flip in enumerate(link.flips, link.reads)):
                raise self.error("the flip of a bit depends on that bit, and so could not be undone")

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The links, in the order that the carry passes them."""
        flips = iter(self.flips)
        return tuple(
            Link(reads, tuple(islice(flips, writes)), carry)
            for reads, writes, carry in zip(self.reads, self.writes, self.carries, strict=True)
        )

    def dealt(self, bits: Sequence[T]) -> list[list[T]]:
        """For each link its share of `bits`, which has an entry for each bit of the operands."""
        first_target = len(bits) - len(self.flips)
        sources, targets = iter(bits[self.controlled : first_target]), iter(bits[first_target:])
        return [[*islice(sources, link.reads), *islice(targets, len(link.flips))] for link in self.links]

    @cached_property
    def is_ladder(self) -> bool:
        """Whether each carry ends on a qubit of its link, so that none needs a qubit of its own."""
        *rungs, last = self.links
        return not self.controlled and len(last.flips) == 1 and all(link.holder for link in set(rungs))

    def act(self, values: Values) -> None:
        """Look each link up in its tables, on all lanes at once."""
        before = np.hstack([unpack(values.words(bits), len(bits)) for bits in self.operands]).astype(np.int64)
        after, carry = before.copy(), np.zeros(values.lanes, np.int64)
        for link, columns in zip(self.links, self.dealt(range(before.shape[1])), strict=True):
            places = np.arange(link.bits)
            given = (before[:, columns] << places).sum(axis=1) | carry << link.bits
            results = np.array([link.flipped(each, self.inverted) for each in range(2 << link.bits)])
            after[:, columns] = results[given, None] >> places & 1
            carry = (link.carry_afterwards if self.inverted else link.carry) >> given & 1
        change = (before ^ after)[:, -len(self.flips) :] & (before[:, :1] if self.controlled else 1)
        for bits in self.targets:
            values.xor(bits, pack(change[:, : len(bits)].astype(np.uint8)))
            change = change[:, len(bits) :]

    def formula(self, formulas: Formulas) -> None:
        """Each table as an XOR of ANDs."""
        logic, before = formulas.logic, formulas.word(*self.operands)

        def looked_up(table: int, word: Word) -> Bit:
            return logic.parity(logic.all_of(word[i] for i in term) for term in monomials(table, len(word)))

        changes: Word = []
        carry, control = FALSE, before[0] if self.controlled else TRUE
        for link, bits in zip(self.links, self.dealt(before), strict=True):
            word, steps = [*bits, carry], list(enumerate(link.flips, link.reads))
            carry = looked_up(link.carry_afterwards if self.inverted else link.carry, word)
            for place, flip in reversed(steps) if self.inverted else steps:
                word[place] = logic.xor(word[place], looked_up(flip, word))
            changes += map(logic.xor, bits[link.reads :], word[link.reads :])
        changes = logic.masked(changes, control)
        for target in self.targets:
            formulas.xor(target, changes[: len(target)])
            changes = changes[len(target) :]

    def edges(self) -> Iterator[Edge]:
        """Sources and targets of all 0s and all 1s, on which the usual carries run the whole way."""
        for source, target in (0, -1), (-1, 0), (1, -1):
            yield dict.fromkeys(self.sources, source) | dict.fromkeys(self.targets, target)

    def inverse(self) -> "Chain":
        """The same links, undone."""
        return replace(self, inverted=not self.inverted)

    def with_control(self, control: Bits) -> tuple[Block, ...] | None:
        """The same block with that control, unless it has one."""
        return (
            None if self.controlled else (replace(self, sources=(control, *self.sources), controlled=True),)
        )

    @property
    def gated_operand(self) -> Bits | None:
        """Its control, if it has one."""
        return self.sources[0] if self.controlled else None

    def describe(self) -> tuple[str, str]:
        """The usual name of what it does, as far as its middle link shows that."""
        middle = self.links[len(self.links) // 2]
        terms = monomials(middle.carry, middle.bits + 1)
        # A majority of three, with any of them negated or XORed with another, is of degree 2 and has three variables.
        is_majority = max(map(len, terms), default=0) == 2 and len(set().union(*terms)) >= 3
        if self.is_ladder:
            label = "ladder"
        elif not any(self.writes[:-1]):
            label = "compare"
        elif middle.flips and (is_majority or middle.bits == 1):
            label = "add"
        else:
            label = "carry chain"
        return label, f"a carry through {len(self.links):,} links"

    def caption(self, inverted: bool = False) -> Caption:
        """With a dagger if it runs backwards."""
        return super().caption(inverted != self.inverted)
