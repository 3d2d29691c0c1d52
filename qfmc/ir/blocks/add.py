"""Addition and subtraction in place. Below, n is the width of the total."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import log2
from typing import TypeVar

import numpy as np

from qfmc.arrays import Qubits, Words
from qfmc.ir import limits
from qfmc.ir.block import Block, Edge
from qfmc.ir.formulas import Formulas
from qfmc.ir.gates import NONE
from qfmc.ir.registers import Bits, whole_number
from qfmc.ir.synthesis import in_place, networks
from qfmc.ir.synthesis.lookahead import add_by_lookahead
from qfmc.ir.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.ir.synthesis.plan import Plan
from qfmc.ir.synthesis.tape import Tape
from qfmc.ir.table import pack, unpack, word_count
from qfmc.ir.values import Values

T = TypeVar("T")


class _OnAddend(Lowering):
    """An adder of two registers. A constant or a controlled addend is first put on clean qubits, one for each bit
    that can be 1, and a subtraction is an addition to the total's complement."""

    in_place = True

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """`total` += `addend`, which is as wide and has NONE for a bit that is always zero."""
        raise NotImplementedError

    def __call__(self, tape: Tape, block: "Add", *operands: Qubits) -> None:
        *sources, total = operands
        control, register = block.split(sources)

        def addend() -> Qubits:
            bits, ones = np.full(len(total), NONE, np.int32), block.possible_ones
            if control is None and register is not None:
                bits[ones] = register[ones]
                return bits
            bits[ones] = tape.allocate(len(ones))
            if control is None:
                tape.x(bits[ones])
            elif register is None:
                tape.cx(networks.fan_out(tape, control, np.zeros_like(ones), tape.plan.span), bits[ones])
            else:
                tape.ccx(
                    networks.fan_out(tape, control, np.zeros_like(ones), tape.plan.span),
                    register[ones],
                    bits[ones],
                )
            return bits

        if len(block.possible_ones):
            tape.x(total[: len(total) * block.subtract])
            with tape.mirrored(addend, total) as bits:
                self.add(tape, bits, total)
            tape.x(total[: len(total) * block.subtract])


class Lookahead(_OnAddend):
    """Carries by a prefix tree (Draper, Kutin, Rains and Svore, quant-ph/0406142).

    Under 10n Toffolis and 2n clean qubits, in depth 4 log2(n) + 16. Three in ten of the Toffolis can be measured away.
    """

    name = "lookahead"

    def settings(self, block: "Add", menu: Menu) -> Iterator[Series]:
        """A control gets copies."""
        yield [{"span": 2} if block.controlled else {}]

    def bound(self, block: "Add", plan: Plan) -> Bound:
        """The carries alone are a qubit and two Toffolis a bit."""
        n = block.changed_bits
        return Bound(max(0, n - 1), 2 * log2(max(1, n)), 2 * max(0, n - 1), n, max(0, n - 1))

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """The bits below the addend's lowest do not change."""
        low = int(np.argmax(addend != NONE))
        with tape.mirrored(lambda: networks.filled(tape, addend[low:]), total) as bits:
            add_by_lookahead(tape, bits, total[low:])


class Ripple(_OnAddend):
    """A clean qubit for each carry (Gidney, arXiv 1709.06648): 2n - 3 Toffolis, n - 2 of them measured away."""

    name = "ripple"

    def settings(self, block: "Add", menu: Menu) -> Iterator[Series]:
        """The adder with the fewest Toffolis."""
        yield [{"adder": "lean"}]

    def bound(self, block: "Add", plan: Plan) -> Bound:
        """The Toffolis and the qubits of two plain registers are exact."""
        n = block.changed_bits
        return Bound(max(0, n - 2), max(0, 3 * n - 4), max(0, 2 * n - 3), n, max(0, n - 2))

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """See `in_place.add`."""
        tape.write(in_place.add(tape, addend.tolist(), total.tolist()))


class Narrow(_OnAddend):
    """Carries on the addend's own qubits (Takahashi, Tani and Kunihiro, arXiv 0910.2530): 2n - 2 Toffolis.

    Two plain registers of one width need no other qubit.
    """

    name = "narrow"

    def settings(self, block: "Add", menu: Menu) -> Iterator[Series]:
        """It waits for a released qubit rather than take a new one."""
        yield [{"reuse": True}]

    def bound(self, block: "Add", plan: Plan) -> Bound:
        """The Toffolis of two plain registers are exact."""
        n = block.changed_bits
        clean = n - len(block.possible_ones) * (len(block.sources) == 1 and not block.controlled)
        return Bound(clean, max(0, 5 * n - 6), max(0, 2 * n - 2), n, clean)

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """See `in_place.add_without_scratch`."""
        low = int(np.argmax(addend != NONE))
        with tape.mirrored(lambda: networks.filled(tape, addend[low:]), total) as bits:
            tape.write(in_place.add_without_scratch(bits.tolist(), total[low:].tolist()))


class Increments(Lowering):
    """One controlled increment for each bit of the addend that can be 1: at most 3n Toffolis each with log2(n)
    clean qubits, and no clean qubit at all where there are idle ones to borrow (Khattar and Gidney, arXiv
    2407.17966). It is the narrowest for a constant, a short addend or a controlled one."""

    name = "increments"
    in_place = True

    def settings(self, block: "Add", menu: Menu) -> Iterator[Series]:
        """Ever fewer clean qubits."""
        yield [{"scratch": count, "reuse": True} for count in scratches(block.changed_bits - 1)]

    def bound(self, block: "Add", plan: Plan) -> Bound:
        """An increment passes each bit above its own at least once."""
        passes = int(np.maximum(0, len(block.targets[0]) - block.possible_ones - 2).sum())
        return Bound(0, passes, passes * (1 + 1 / (1 + plan.scratch)))

    def __call__(self, tape: Tape, block: "Add", *operands: Qubits) -> None:
        *sources, total = operands
        control, register = block.split(sources)
        tape.x(total[: len(total) * block.subtract])
        for position in block.possible_ones.tolist():
            controls = [
                *([] if control is None else control),
                *([] if register is None else [register[position]]),
            ]
            counter = total[position:].tolist()
            if controls:
                tape.write(in_place.increment(tape, list(map(int, controls)), counter))
            else:  # the lowest bit carries into the rest, and is then flipped
                tape.write(in_place.increment(tape, counter[:1], counter[1:]) if counter[1:] else [])
                tape.x(counter[0])
        tape.x(total[: len(total) * block.subtract])


@dataclass(frozen=True)
class Add(Block):
    """|a, b> -> |a, b + a mod 2^n>, or b - a if `subtract` is set. With no addend among the sources, a is `constant`.

    If it is `controlled`, the first source is one bit, and nothing happens where that is 0.
    """

    constant: int = 0
    subtract: bool = False
    controlled: bool = False

    keyword = "add"
    lowerings = (Lookahead(), Ripple(), Narrow(), Increments())
    xors = False

    def check(self) -> None:
        """Perhaps a control, an addend or else a constant, and the total."""
        self.require_operands((1, 2) if self.controlled else (0, 1), (1,))
        if self.controlled:
            self.require_bit(self.sources[0])
        constant = whole_number("add: the constant", self.constant)
        if constant and len(self.sources) > self.controlled:
            raise self.error("takes an addend or a constant, not both")
        object.__setattr__(self, "constant", constant % (1 << len(self.targets[0])))
        limits.require_within(
            "the bits of a constant", self.constant.bit_length(), limits.CONSTANT_BITS, "add a register"
        )

    def split(self, sources: Sequence[T]) -> tuple[T | None, T | None]:
        """The control and the addend among `sources`, or None for one that there is not."""
        return sources[0] if self.controlled else None, sources[-1] if len(
            sources
        ) > self.controlled else None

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
        """How many of the total's bits can change."""
        return len(self.targets[0]) - int(self.possible_ones.min(initial=len(self.targets[0])))

    def act(self, values: Values) -> None:
        """Add word by word, so that any width works."""
        (control, addend), total = self.split(self.sources), self.targets[0]
        words = word_count(len(total))
        constant = np.frombuffer(self.constant.to_bytes(8 * words, "little"), np.uint64)
        added = np.tile(constant, (values.lanes, 1)) if addend is None else values.widened(addend, len(total))
        if control is not None:
            added = added * values.words(control)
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
        total, amount = self.targets[0], 1 if len(self.sources) > self.controlled else self.constant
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
        what = "" if len(self.sources) > self.controlled else f" {self.constant:,}"
        return ("subtract" if self.subtract else "add") + what, ""


def _sum(left: Words, right: Words) -> Words:
    total, carry = np.empty_like(left), np.zeros(len(left), np.uint64)
    for word in range(left.shape[1]):
        partial = left[:, word] + right[:, word]
        total[:, word] = partial + carry
        carry = ((partial < left[:, word]) | (total[:, word] < partial)).astype(np.uint64)
    return total
