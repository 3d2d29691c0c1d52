"""The lowerings of `compare`: whether a register reaches a constant threshold.

A lowering is called as `(tape, value, threshold)`, with a threshold above 0 that fits `value`. It returns a new qubit
that holds `value` >= `threshold`. It leaves `value` as it is, but may leave garbage, and the costs below do not include
uncomputing that.

The bits below the threshold's lowest 1 cannot change the answer. Below, n counts the others, the *deciding* bits, and
the *limit* is threshold - 1, the greatest value that falls short.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import log2
from typing import Any

from qfmc.arrays import Qubits
from qfmc.ir.blocks.compare import Compare, lowest_one
from qfmc.ir.gates import NONE
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic.many_controls import flip_on_prefixes, prefix_qubits
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.parts import at_least
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.tape import Tape, row


def _zeros(block: Compare) -> int:
    """The 0s of the threshold among the bits that have a say."""
    return max(0, block.deciding_bits - block.threshold.bit_count())


class Prefix(Lowering):
    """A tree over the bits, in logarithmic depth (Draper et al., quant-ph/0406142).

    Each node says whether its stretch of the value is *greater* than that of the limit, and whether it is *equal*. At a
    leaf those are the bit or its inverse. Two halves join in two Toffolis:

        greater = greater_high xor (equal_high and greater_low)
        equal   = equal_high and equal_low

    A value of w bits has w - 1 joins. Nothing reads the "equal" of the floor(log2 w) joins that include the lowest bit,
    which leaves at most 2w - 2 - floor(log2 w) Toffolis. A stretch in which the limit has only 1s cannot be greater,
    and saves more. At two layers a level, the depth is at most 2 log2(w) + 3.
    """

    name = "prefix"

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """The tree has log2(n) levels above its leaves, and a Toffoli and a qubit for each of its n - 1 joins.

        A 0 of the threshold adds a qubit for "greater", and most add a Toffoli where that is joined.
        """
        bits, zeros = block.deciding_bits, _zeros(block)
        return Bound(bits + zeros, log2(bits) + 1, bits - 1 + zeros // 2) if bits else Bound()

    def __call__(self, tape: Tape, value: Qubits, threshold: int) -> int:
        def joined(*controls: int) -> int:
            """A new qubit that holds the AND of `controls`."""
            result = tape.qubit()
            tape.write([row(*controls, result)])
            return result

        def stretch(start: int, stop: int, with_equal: bool) -> tuple[int, int]:
            """The "greater" and "equal" of these bits. The first is NONE if it cannot hold."""
            if stop - start == 1:
                if limit >> start & 1:
                    return NONE, int(value[start])
                equal = joined(int(value[start])) if with_equal else NONE
                tape.write([row(equal)] if with_equal else [])
                return joined(int(value[start])), equal
            middle = (start + stop) // 2
            low_greater, low_equal = stretch(start, middle, with_equal)
            greater, equal = stretch(middle, stop, with_equal or low_greater != NONE)
            if low_greater != NONE:
                greater = tape.qubit() if greater == NONE else greater
                tape.ccx(equal, low_greater, greater)
            return greater, joined(equal, low_equal) if with_equal else NONE

        limit = threshold - 1
        return stretch(0, len(value), False)[0]


class Ripple(Lowering):
    """A chain from the lowest bit up: the carries of adding the threshold's complement (Vedral et al. 1996).

    A new qubit at each position says whether the value's bits so far reach the threshold's. Where the threshold has a
    1, that is the AND of the value's bit and the qubit before. Where it has a 0 it is their OR, the same Toffoli and
    two CXs. The lowest deciding bit is only copied, so n bits take n qubits and n - 1 Toffolis, the fewest of the
    three.
    """

    name = "ripple"

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """The n qubits and n - 1 Toffolis are exact. A position takes one layer, and an OR at least one more."""
        bits = block.deciding_bits
        return Bound(bits, bits + _zeros(block) / 2, max(0, bits - 1))

    def __call__(self, tape: Tape, value: Qubits, threshold: int) -> int:
        lowest = lowest_one(threshold)
        enough = tape.qubit()
        tape.cx(value[lowest], enough)
        for position in range(lowest + 1, len(value)):
            bit, below, enough = int(value[position]), enough, tape.qubit()
            tape.ccx(bit, below, enough)
            if not threshold >> position & 1:
                tape.write([row(bit, enough), row(below, enough)])
        return enough


class Narrow(Lowering):
    """A scan from the top bit down, on conditionally clean qubits (Khattar and Gidney, arXiv 2407.17966).

    Let E_j say that the top j bits equal the limit's. The value is greater where its first difference is at a 0 of the
    limit, and it first differs at bit j + 1 from the top where E_j xor E_(j+1). So the result is the XOR of those two
    terms over all 0s of the limit. Between neighbouring 0s the same term comes twice and cancels.

    With the value inverted at the limit's 0s, E_j is the AND of the top j qubits, which is what `flip_on_prefixes`
    takes. It computes and uncomputes an AND for each bit, and spends at most one more Toffoli on each term. That is at
    most 3n, with the result and under log2(n) clean qubits, and it leaves no garbage.
    """

    name = "narrow"

    def settings(self, block: Compare, menu: Menu) -> Iterator[Series]:
        """Every number of clean qubits from all that it can use, under log2(n), to none. Fewer take more Toffolis."""
        yield [
            {"scratch": count, "reuse": True} for count in range(prefix_qubits(block.deciding_bits), -1, -1)
        ]

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """The n - 2 ANDs, computed and uncomputed one after another, on the result's qubit and the clean ones.

        Each clean qubit that is missing adds a control to the later flips, which is counted as one more Toffoli.
        """
        bits = block.deciding_bits
        clean = min(plan.scratch, prefix_qubits(bits))
        toffolis = max(0, 2 * bits - 4) + prefix_qubits(bits) - clean
        return Bound(1 + clean, toffolis, toffolis, 0, clean)

    def __call__(self, tape: Tape, value: Qubits, threshold: int) -> int:
        result = tape.qubit()
        self.flip(tape, value, threshold, result)
        return result

    @staticmethod
    def flip(tape: Tape, value: Qubits, threshold: int, result: int) -> None:
        """XOR the comparison into the qubit `result`."""
        limit = threshold - 1
        places = range(len(value) - 1, lowest_one(threshold) - 1, -1)
        bits, zeros = [int(value[place]) for place in places], [not limit >> place & 1 for place in places]
        lengths = [n for n, (before, after) in enumerate(pairwise([False, *zeros, False])) if before != after]
        to_equality = [row(bit) for bit, is_zero in zip(bits, zeros, strict=True) if is_zero]
        flips = flip_on_prefixes(tape, bits, {length: result for length in lengths if length}, tape.scratch)
        if 0 in lengths:  # the empty prefix is always equal
            tape.x(result)
        tape.write([*to_equality, *flips, *to_equality])


class Direct(Narrow):
    """`narrow`, straight onto the block's target: no qubit for the result, and no second half to uncompute it.

    It is the one lowering that needs no clean qubit at all. As a part of a count, it is the same as `narrow`.
    """

    name = "direct"
    in_place = True

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """That of `narrow`, without the result's qubit."""
        bound = super().bound(block, plan)
        return bound._replace(qubits=bound.scratch)


def with_comparisons(every: Iterable[Series], threshold: int | None, menu: Menu) -> Iterator[Series]:
    """Extend the settings of a count, `every`, by the `compare` lowerings that the user named.

    A count with a threshold usually compares by its own last carry, so no `compare` lowering has a say. Each one that
    is named gets a copy of every series, with `fuse_compare` off. If it is pinned, only that copy is offered.
    """
    named = [menu.pins["compare"]] if "compare" in menu.pins else menu.asked.get("compare", ())
    ways: list[Choices] = [
        {"compare": name, "fuse_compare": False} for name in named if threshold is not None
    ]
    for series in every:
        if not ways:
            yield series
            continue
        listed = list(series)
        if "compare" not in menu.pins:
            yield listed
        for way in ways:
            yield [{**settings, **way} for settings in listed]


class _Comparisons(Family):
    """A family whose lowerings take the value and the threshold, so that a count can call them without a block."""

    def write(self, block: Compare, lowering: Lowering, tape: Tape, operands: list[Qubits]) -> Any:
        """A threshold that every value, or none, reaches needs no lowering."""
        if not isinstance(lowering, Direct):
            return at_least(tape, operands[0], block.threshold)
        value, (target,) = operands
        if block.deciding_bits:
            lowering.flip(tape, value, block.threshold, int(target))
        elif not block.threshold:
            tape.x(target)
        return None


FAMILY = _Comparisons(Prefix(), Ripple(), Narrow(), Direct())
"""The lowerings of `compare`, from the shallowest, which is the default, to the narrowest."""
