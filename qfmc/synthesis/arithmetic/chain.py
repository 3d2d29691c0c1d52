"""The lowerings of `carry_chain`: every carry at once, in place of one after another.

Whatever a link's table is, its carry out is g xor p c, for the carry in c and two functions g and p of the link's own
bits. So `join_prefixes` and `join_all` serve every chain as they serve an adder.

Both lowerings take the links in *segments* of the plan's `block` links, one segment after another. A segment of m links
takes depth in proportion to log2(m) and qubits in proportion to m, so that setting trades one for the other.
Each is called as `(tape, block, *sources, *targets)`, and leaves no garbage.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Qubits
from qfmc.errors import InputError
from qfmc.ir.blocks.chain import Chain, Link
from qfmc.ir.gates import NONE, Op
from qfmc.ir.truth_tables import monomials, tabulated
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic.lookahead import ALWAYS, NEVER, join_all, join_prefixes
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic.small_functions import holding, xor_function
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, steps
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape

_LINKS_PER_COPY = 2
"""Of a chain's control. Each link reads it in about three gates, so with more they would wait for each other."""


class _Placed(NamedTuple):
    """A link, and the qubits of its bits."""

    link: Link
    qubits: list[int]
    shared: int = 0
    """How many of them, from the first, other links read too."""


def _generate_and_propagate(table: int, bits: int) -> tuple[int, int]:
    """The tables of g and p, for a `table` of a link's `bits` and its carry in."""
    without = table & (1 << (1 << bits)) - 1
    return without, without ^ table >> (1 << bits)


def _propagates(tape: Tape, tables: Sequence[int], links: Sequence[_Placed]) -> list[int]:
    """For each link, a qubit that holds the p of its table, or `ALWAYS` or `NEVER`. It leaves garbage."""
    found = []
    for table, (link, qubits, shared) in zip(tables, links, strict=True):
        _, propagate = _generate_and_propagate(table, link.bits)
        constants: dict[tuple[tuple[int, ...], ...], int] = {(): NEVER, ((),): ALWAYS}
        constant = constants.get(monomials(propagate, link.bits))
        found.append(holding(tape, propagate, qubits, shared) if constant is None else constant)
    return found


def _xor_carries(
    tape: Tape, tables: Sequence[int], links: Sequence[_Placed], carry_in: int, holders: Sequence[int]
) -> None:
    """XOR each link's table into its holder, with the holder before it as the carry in. It leaves no garbage.

    `carry_in` is the first link's, or NONE for a carry of 0.
    """
    for table, (link, qubits, _), holder in zip(tables, links, holders, strict=True):
        xor_function(tape, _generate_and_propagate(table, link.bits)[0], qubits, holder)
    first = 1 if carry_in == NONE else 0  # a link that no carry comes into needs no p
    with tape.mirrored(partial(_propagates, tape, tables[first:], links[first:]), holders) as propagates:
        join_prefixes(tape, list(holders) if first else [carry_in, *holders], [NEVER, *propagates])


def _last_carry(tape: Tape, links: Sequence[_Placed], carry_in: int) -> int:
    """A qubit that holds the carry out of the last link, or NONE if that is always 0. It leaves garbage."""
    generates = [carry_in]
    for link, qubits, _ in links:
        generate, _ = _generate_and_propagate(link.carry, link.bits)
        generates.append(tape.qubit() if generate else NONE)
        xor_function(tape, generate, qubits, generates[-1])
    first = 1 if carry_in == NONE else 0
    propagates = _propagates(tape, [each.link.carry for each in links[first:]], links[first:])
    return join_all(tape, generates[first:], [NEVER, *propagates]) if links else carry_in


def _flip(tape: Tape, placed: _Placed, carry_in: int) -> None:
    """Change a link's targets, given the qubit of its carry in, or NONE for 0."""
    link, qubits, _ = placed
    for target, flip in zip(qubits[link.reads :], link.flips, strict=True):
        if carry_in == NONE:
            xor_function(tape, _generate_and_propagate(flip, link.bits)[0], qubits, target)
        else:
            xor_function(tape, flip, [*qubits, carry_in], target)


@cache
def _under_control(link: Link) -> Link:
    """`link` with one more source in front, without which it flips nothing. Its carry is the same either way."""

    def widened(table: int, is_gated: bool) -> int:
        return tabulated(lambda given: table >> (given >> 1) & (given if is_gated else 1), link.bits + 2)

    return Link(link.reads + 1, tuple(widened(flip, True) for flip in link.flips), widened(link.carry, False))


class _InSegments(Lowering):
    """What both lowerings share: their segments, and that an inverted chain is the same gates backwards."""

    in_place = True

    def settings(self, block: Chain, menu: Menu) -> Iterator[Series]:
        """One segment, then two, three, four, six and so on, of equal length."""
        count = len(block.links)
        yield [{"block": size} for size in dict.fromkeys(ceil(count / parts) for parts in steps(1, count))]

    def write(self, tape: Tape, segments: list[list[_Placed]]) -> None:
        """Apply the links."""
        raise NotImplementedError

    def __call__(self, tape: Tape, block: Chain, *operands: Qubits) -> None:
        qubits = np.concatenate(operands)
        links = list(map(_Placed, block.links, block.dealt(qubits.tolist())))
        gated = [place for place, each in enumerate(links) if block.controlled and each.link.flips]

        def copies() -> Qubits:
            span = max(_LINKS_PER_COPY, _LINKS_PER_COPY * len(links) // tape.plan.block)
            return networks.fan_out(tape, qubits[:1], np.zeros(len(gated), np.int32), span)

        def forwards() -> None:
            with tape.mirrored(copies, qubits[1:]) as controls:
                for place, control in zip(gated, controls.tolist(), strict=True):
                    link, own, _ = links[place]
                    links[place] = _Placed(_under_control(link), [control, *own], shared=1)
                size = tape.plan.block
                self.write(tape, [links[start : start + size] for start in range(0, len(links), size)])

        if block.inverted:
            tape.add(tape.capture(forwards)[0].inverse())
        else:
            forwards()


class Lookahead(_InSegments):
    """Compute a segment's carries on clean qubits, flip its bits, and uncompute the carries from the new bits.

    That is the adder of Draper, Kutin, Rains and Svore (quant-ph/0406142), for any tables. A segment of m links takes
    under 2m qubits and about 10m Toffolis, in depth 6.5 log2(m). One in which only the last link changes anything is a
    comparison. It needs only its last carry, and takes about 6m Toffolis in depth 3.5 log2(m).

    With several segments, the carry into each is first computed onto a qubit of its own, by such a comparison. The
    segments are then done from the last to the first, and those qubits are cleared on the way.
    """

    name = "lookahead"

    def bound(self, block: Chain, plan: Plan) -> Bound:
        """A tree up and down for each segment, and for each carry between two, there and back; and a gate a link.

        A segment's carries take a qubit each, or in a comparison at least the nodes of its tree do.
        """
        size = min(plan.block, len(block.links))
        segments = ceil(len(block.links) / size)
        changing = len(block.writes) - block.writes.count(0)
        if 2 * changing > len(block.links):
            qubits, trees = size - 2 + segments - 1, 4 * segments + 2 * (segments - 1)
        else:
            qubits, trees = size // 4 + segments - 1, 2 + 2 * (segments - 1)
        return Bound(max(0, qubits), trees * log2(size), 0, len(block.links) - 1, max(0, qubits))

    def write(self, tape: Tape, segments: list[list[_Placed]]) -> None:
        """Go up the segments for their carries, and come down for their flips."""
        between = tape.allocate(len(segments) - 1).tolist()
        carries_in = [NONE, *between]

        def pass_on(number: int) -> None:
            compute = partial(_last_carry, tape, segments[number], carries_in[number])
            with tape.mirrored(compute, between[number : number + 1]) as carry:
                if carry != NONE:
                    tape.cx(carry, between[number])

        for number in range(len(between)):
            tape.gate(Op.CLEAN, between[number])  # so that the inverse too ends with this claim
            pass_on(number)
        for number in reversed(range(len(segments))):
            if number < len(between):
                pass_on(number)
                tape.release(between[number])
            self._segment(tape, segments[number], carries_in[number])

    @staticmethod
    def _segment(tape: Tape, links: list[_Placed], carry_in: int) -> None:
        changing = [place for place, each in enumerate(links) if each.link.flips]
        if not changing:
            return
        *lower, last = links[: changing[-1] + 1]
        if len(changing) == 1:
            with tape.mirrored(partial(_last_carry, tape, lower, carry_in), last.qubits) as carry:
                _flip(tape, last, carry)
            return
        carries = tape.allocate(len(lower)).tolist()
        tape.gate(Op.CLEAN, np.array(carries))
        _xor_carries(tape, [each.link.carry for each in lower], lower, carry_in, carries)
        for placed, carry in zip([*lower, last], [carry_in, *carries], strict=True):
            _flip(tape, placed, carry)
        afterwards = [each.link.carry_afterwards for each in lower]
        tape.add(tape.capture(partial(_xor_carries, tape, afterwards, lower, carry_in, carries))[0].inverse())
        tape.release(carries)


class Ladder(_InSegments):
    """For a chain whose carries end on its own qubits: one prefix network on those.

    A ladder of n CXs takes under 2n of them in depth 2 log2(n), and no other qubit (Remaud and Vandaele, arXiv
    2501.16802). One of Toffolis takes under 4n, and
    a clean qubit for each link of a segment.
    """

    name = "ladder"

    def settings(self, block: Chain, menu: Menu) -> Iterator[Series]:
        """Those of any chain, if it is a ladder."""
        if block.is_ladder:
            yield from super().settings(block, menu)

    def bound(self, block: Chain, plan: Plan) -> Bound:
        """A tree for each segment, and a gate for each link but the first."""
        size = min(plan.block, len(block.links))
        return Bound(0, ceil(len(block.links) / size) * log2(size), 0, len(block.links) - 1)

    def __call__(self, tape: Tape, block: Chain, *operands: Qubits) -> None:
        if not block.is_ladder:
            raise InputError(f"`{block}` is no ladder; leave out --lowering carry_chain=ladder")
        super().__call__(tape, block, *operands)

    def write(self, tape: Tape, segments: list[list[_Placed]]) -> None:
        """A holder that ends negated is first made the carry itself, and is negated at the end."""
        carry_in, negated = NONE, []
        for links in segments:
            holders, tables = [], []
            for link, qubits, _ in links:
                place, sign = (link.reads, 0) if qubits is segments[-1][-1].qubits else link.holder or (0, 0)
                everywhere = (1 << (2 << link.bits)) - 1
                holders.append(qubits[place])
                tables.append((link.flips[0] if link.flips else 0) ^ everywhere * sign)
                negated += [qubits[place]] if sign else []
            _xor_carries(tape, tables, links, carry_in, holders)
            carry_in = holders[-1]
        tape.x(np.array(negated, np.int32))


FAMILY = Family(Lookahead(), Ladder())
"""The lowerings of `carry_chain`. The first serves any chain, and the second only ladders, for less."""
