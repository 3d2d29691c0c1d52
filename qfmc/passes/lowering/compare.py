"""The lowerings of a comparison. Each returns a new qubit holding `value` >= `threshold`."""

from qfmc.ir.gates import NONE, Array
from qfmc.passes.lowering.networks import constant
from qfmc.passes.lowering.tape import Tape, row


def prefix(tape: Tape, value: Array, threshold: int) -> int:
    """A tree over the bits, whose nodes say "greater" and "equal": depth 2 log2(n), under 2n Toffolis."""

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


def ripple(tape: Tape, value: Array, threshold: int) -> int:
    """A chain from the lowest bit that matters: one Toffoli and one qubit a bit."""
    lowest = (threshold & -threshold).bit_length() - 1
    enough = tape.qubit()
    tape.cx(value[lowest], enough)
    for position in range(lowest + 1, len(value)):
        bit, below, enough = int(value[position]), enough, tape.qubit()
        tape.ccx(bit, below, enough)
        if not threshold >> position & 1:
            tape.write([row(bit, enough), row(below, enough)])
    return enough


def settled(tape: Tape, width: int, threshold: int) -> Array | None:
    """The result if every value of `width` bits gives the same one; the lowerings never see those cases."""
    return None if 0 < threshold < 1 << width else constant(tape, threshold <= 0)
