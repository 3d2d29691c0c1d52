"""The comparison of a register with a constant.

A lowering is called as `(tape, value, threshold)`, with a threshold above 0 that fits `value`. It returns a new
qubit that holds `value` >= `threshold`, and leaves `value` as it is.
"""

from collections.abc import Iterable, Iterator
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


class Prefix(Lowering):
    """A tree over the n bits, whose nodes say "greater" and "equal" (Draper et al., quant-ph/0406142).

    At most 2n - 2 - floor(log2 n) Toffolis, in depth 2 log2(n) + 3.
    """

    name = "prefix"

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """It depends on the threshold's bits; this is the least."""
        bits = block.deciding_bits
        return Bound(1.5 * bits - 0.5, log2(bits) + 1, 1.2 * (bits - 1)) if bits else Bound()

    def __call__(self, tape: Tape, value: Qubits, threshold: int) -> int:
        def joined(*controls: int) -> int:
            result = tape.qubit()
            tape.write([row(*controls, result)])
            return result

        def span(start: int, stop: int, with_equal: bool) -> tuple[int, int]:
            if stop - start == 1:
                if bound >> start & 1:
                    return NONE, int(value[start])
                equal = joined(int(value[start])) if with_equal else NONE
                tape.write([row(equal)] if with_equal else [])
                return joined(int(value[start])), equal
            middle = (start + stop) // 2
            low_greater, low_equal = span(start, middle, with_equal)
            greater, equal = span(middle, stop, with_equal or low_greater != NONE)
            if low_greater != NONE:
                greater = tape.qubit() if greater == NONE else greater
                tape.ccx(equal, low_greater, greater)
            return greater, joined(equal, low_equal) if with_equal else NONE

        bound = threshold - 1
        return span(0, len(value), False)[0]


class Ripple(Lowering):
    """The carries of adding the threshold's complement (Vedral et al. 1996).

    For the n bits from the threshold's lowest 1 up: n - 1 Toffolis and n qubits.
    """

    name = "ripple"

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """The Toffolis and the qubits are exact."""
        bits = block.deciding_bits
        return Bound(bits, 1.2 * bits, max(0, bits - 1))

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
    """Stream over the bits from the top, on conditionally clean qubits (Khattar and Gidney, arXiv 2407.17966).

    For the n bits from the threshold's lowest 1 up: at most 3n Toffolis, with the result and under log2(n) qubits.
    """

    name = "narrow"

    def settings(self, block: Compare, menu: Menu) -> Iterator[Series]:
        """All the clean qubits that it can use, and then fewer."""
        yield [
            {"scratch": count, "reuse": True} for count in range(prefix_qubits(block.deciding_bits), -1, -1)
        ]

    def bound(self, block: Compare, plan: Plan) -> Bound:
        """Each clean qubit that is missing adds to the controls of the later flips."""
        bits = block.deciding_bits
        clean = min(plan.scratch, prefix_qubits(bits))
        toffolis = max(0, 2 * bits - 4) + prefix_qubits(bits) - clean
        return Bound(1 + clean, toffolis, toffolis, 0, clean)

    def __call__(self, tape: Tape, value: Qubits, threshold: int) -> int:
        # The value exceeds the bound where it first differs at a 0 of the bound: where the bits before that place
        # are equal, xor where those up to it are. Between two 0s in a row, the same term comes twice and cancels.
        bound, result = threshold - 1, tape.qubit()
        places = range(len(value) - 1, lowest_one(threshold) - 1, -1)
        bits, zeros = [int(value[place]) for place in places], [not bound >> place & 1 for place in places]
        lengths = [
            n for n, pair in enumerate(zip([False, *zeros], [*zeros, False], strict=True)) if sum(pair) == 1
        ]
        to_equality = [row(bit) for bit, is_zero in zip(bits, zeros, strict=True) if is_zero]
        flips = flip_on_prefixes(tape, bits, {length: result for length in lengths if length}, tape.scratch)
        tape.write([*[row(result)] * (0 in lengths), *to_equality, *flips, *to_equality])
        return result


def with_comparisons(every: Iterable[Series], threshold: int | None, menu: Menu) -> Iterator[Series]:
    """The settings of a count that compares by itself, and by each `compare` lowering that the user named."""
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
    def write(self, block: Compare, lowering: Lowering, tape: Tape, operands: list[Qubits]) -> Any:
        """A threshold that every value, or none, reaches needs no lowering."""
        return at_least(tape, operands[0], block.threshold)


FAMILY = _Comparisons(Prefix(), Ripple(), Narrow())
"""The default first."""
