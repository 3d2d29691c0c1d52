"""What a stream adds up for a tally: a sum modulo a power of two, whose top bit is the comparison if there is one."""

from typing import NamedTuple

from qfmc.ir import Tally
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tally.count import Biases, Sum
from qfmc.synthesis.tally.digits import Digits
from qfmc.synthesis.tally.select import Form
from qfmc.synthesis.tally.through_units import Jobs

_WORTH_BITS = 0.9
"""Biases as bits take further lines, so beside lines they are tried only if they leave this share of the work."""


class Counted(NamedTuple):
    """What a stream adds up, and how the tally's result follows."""

    total: Sum
    jobs: Jobs | None
    """None if the result is the same on every input: zero, before it is inverted."""
    is_inverted: bool
    """Whether the result is the complement of the digits' sum."""


def counted(block: Tally, biases: Biases, is_fused: bool) -> Counted:
    """The sum whose top bit is the comparison or, unless it `is_fused` with one, whose bits are the lifted count."""
    threshold = block.threshold if is_fused else None

    def work_out() -> Counted:
        total = block.stages.stated.by_xor().lightened(threshold)
        low, high = total.extremes()
        total = total.in_columns(biases)

        def jobs(start: int, width: int, exact_from: int) -> Jobs:
            return Jobs.of(Digits.of(total, start, width, exact_from))

        if threshold is None and not block.is_pair:
            return Counted(total, jobs(0, max(1, high.bit_length()), 0), False)
        # Minus a number is the complement of one less; twice a number starts one bit higher.
        if threshold is None:
            doubled = 1 if block.is_product else 0
            width = max(doubled + 1, (lift(block) - low).bit_length())
            return Counted(total, jobs(-1 - lift(block), width, doubled), True)
        least = total.least(threshold)
        if not low < least <= high:
            return Counted(total, None, (least <= low) != block.is_pair)
        # 2^top + sum - least has this bit where sum >= least.
        top = max(least - low - 1, high - least).bit_length()
        return Counted(total, jobs((1 << top) - least, top + 1, top), block.is_pair)

    return block.stages.once(("counted", biases, threshold), work_out)


def lift(block: Tally) -> int:
    """What is added to a count so that it is never negative, as one with biases can be."""
    return 0 if block.biases is None else int(block.weighting.values.sum())


def planned(block: Tally, plan: Plan) -> Counted:
    """What is counted under `plan`."""
    return counted(block, plan.get("biases", "folded"), plan.fuse_compare)


def biases_to_try(block: Tally, folded: Jobs, form: Form) -> list[Biases]:
    """The ways to count the rows' own weights that can be the best.

    Folded weights are at most a job for every four bits of all the lines' weights, which is all that `bits` can save.
    """
    if not block.is_pair:
        return ["folded"]
    adds_lines = form in ("lines", "classes") and block.pairs is not None
    if adds_lines and folded.digits.lines * folded.digits.width / 4 < (1 - _WORTH_BITS) * len(folded):
        return ["folded"]
    in_bits = counted(block, "bits", True).jobs
    jobs = len(folded if in_bits is None else in_bits)
    if adds_lines:
        return ["folded", "bits"] if jobs < _WORTH_BITS * len(folded) else ["folded"]
    return ["bits"] if jobs < len(folded) else ["folded"]
