"""The lowerings of a popcount: the weighted count of a register's 1s.

A lowering is called as `(tape, bits, weights, threshold)`. It returns the qubits of the count, low bit first, or with a
threshold the one qubit of the comparison. Below, n is the number of *digits*, the powers of two in all the weights, and
k the width of the count. `tree` adds them all at once, `counting_tree` and `blocked` a batch at a time, and
`sequential` one by one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile
from math import log2
from typing import Any, ClassVar

import numpy as np

from qfmc.arrays import Indices, Numbers, Qubits
from qfmc.ir.blocks.popcount import Popcount, any_suffices
from qfmc.ir.gates import NONE
from qfmc.ir.weights import counter_for, digits, is_settled
from qfmc.synthesis import parts
from qfmc.synthesis.arithmetic import counting_tree
from qfmc.synthesis.arithmetic.carry_save import add_bits
from qfmc.synthesis.arithmetic.compare import with_comparisons
from qfmc.synthesis.arithmetic.counter import count_register
from qfmc.synthesis.arithmetic.forest import Addends, Forest, forest_of, forests_within
from qfmc.synthesis.arithmetic.phases import FINEST_PHASE_BITS, write_count
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.synthesis.networks import conjunction, constant, fan_out, filled
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tape import Tape

_BUSY_NODES = 0.85
"""The least share of a counting tree's nodes that are busy, over all its rounds, on the benchmarks."""


def tree_bound(bits: float, plan: Plan) -> Bound:
    """The bound of a carry-save tree on so many bits of one weight.

    A full adder takes three bits and leaves two, so there is one for each bit but the log2 that remain, each with a
    qubit, a Toffoli and three CXs. Measured, each halving of the bits takes 3.3 layers or more, and the `fast` adder
    saves up to four at the end for a few more Toffolis.
    """
    adders, halvings = max(0, bits - 1 - log2(max(1, bits))), log2(max(1, bits / 2))
    if plan.adder != "fast":
        return Bound(adders, 3.45 * halvings + min(4, halvings), adders, 3 * adders)
    late_inputs = 1.5 * halvings if bits > 64 else halvings / 8
    return Bound(adders, 3.3 * halvings, adders + late_inputs, 3 * adders)


def batch_tree_bound(bits: int, plan: Plan) -> Bound:
    """As `tree_bound`, for a batch whose count is wanted whole. Its adders are then known: one for each carry."""
    adders, tree = bits - bits.bit_count(), tree_bound(bits, plan)
    return Bound(tree.qubits, tree.depth, tree.toffolis - tree.qubits + adders, 2.5 * adders)


def batches_bound(bits: int, width: int, plan: Plan) -> Bound:
    """The bound of adding `bits` to a counter of `width` bits, `plan.block` at a time: two trees and an add each."""
    size = max(1, min(bits, plan.block))
    tree, carries = batch_tree_bound(size, plan), max(0, width - 2)
    # An add takes up to two Toffolis for each bit that the sum so far can reach, which is most of them.
    add = max(1, width - 3)
    each = Bound(0, 2 * tree.depth + add, 2 * tree.toffolis + 1.25 * add, 2 * tree.cx + add / 2)
    scratch = tree.qubits + min(plan.scratch, carries // 2)
    return each.times(bits / size)._replace(qubits=width + scratch, scratch=scratch)


def forest_bound(forest: Forest, plan: Plan) -> Bound:
    """The gates of a counting tree, without its loads: the rounds, a CX to each child, and the last sum.

    A round has two layers a level. A root takes one Toffoli and three CXs, and any other node two Toffolis. The levels
    that are idle at first save a little of that: most in a single tree, which reaches the top bit.
    """
    rounds, last = forest.rounds, tree_bound(sum(forest.last_bits), plan)
    inner, idle = forest.nodes - forest.roots, 1.5 if forest.roots == 1 else 0.5
    each = Bound(0, 2 * max(0.5, forest.height - idle), 2 * inner + forest.roots, 3 * forest.roots)
    gates = each.times(rounds)
    gates = gates._replace(toffolis=_BUSY_NODES * gates.toffolis, cx=gates.cx + 2 * forest.nodes)
    return gates.then(last._replace(qubits=0))


class Tree(Lowering):
    """A carry-save tree that always adds the three earliest bits of a weight.

    Each adder sends one carry on, and n bits of weight 1 have floor(n / 2) + floor(n / 4) + ... = n - popcount(n)
    carries: so many Toffolis and qubits, in depth about 4 log2(n). A weight counts once for each of its signed binary
    digits. Adding 2^k - threshold in the same tree makes the comparison its last carry.
    """

    name = "tree"
    overwrites = True

    def settings(self, block: Popcount, menu: Menu) -> Iterator[Series]:
        """The adder that is shallower, and the one with fewer Toffolis."""
        yield [{"adder": "fast"}]
        yield [{"adder": "lean"}]

    def bound(self, block: Popcount, plan: Plan) -> Bound:
        """A copy for each further digit of a weight, and the adders; or a tree of ORs, if any one bit suffices."""
        bits, columns = block.tree_bits
        if bits is None:
            return Bound(max(0, columns - 1), log2(max(1, columns)), max(0, columns - 1))
        return Bound(qubits=bits - columns).then(tree_bound(bits, plan))

    def __call__(self, tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
        total = int(weights.sum())
        if is_settled(total, threshold):
            return constant(tape, threshold is not None and threshold <= 0)
        if any_suffices(weights, threshold):
            tape.x(bits[weights > 0])
            none = conjunction(tape, bits[weights > 0])
            tape.x(none)
            return none
        columns, exponents, negative = digits(weights, signed=True)
        summands = fan_out(tape, bits, columns, 1)
        tape.x(summands[negative])  # -x = (not x) - 1
        width, start = counter_for(total, threshold)
        count = add_bits(tape, summands, exponents, width, start - int((1 << exponents[negative]).sum()))
        return count if threshold is None else count[-1:]


class CountingTree(Lowering):
    """Full adders that keep their own sums, and take the digits in so many `rounds`; `counting_tree` has the gates.

    It takes about 2n / rounds qubits, and at least 2k. Each digit costs two Toffolis, and two CXs to bring it to a leaf
    and take it away. A round has two layers for each level of a tree, of which there are at most `height`.
    """

    name = "counting_tree"
    own_settings: ClassVar = {"rounds": int, "height": int}

    def settings(self, block: Popcount, menu: Menu) -> Iterator[Series]:
        """For each room that is too small for `tree`, the forest that should be the shallowest."""
        is_named = menu.names("popcount", self.name)
        if is_settled(int(block.weighting.values.sum()), block.threshold):
            if is_named:
                yield [{}]
            return
        addends = _addends(block.weighting.values, block.threshold)[0]

        def best(room: int) -> Forest | None:
            forests = forests_within(addends, room, menu.pins)
            return min(forests, key=lambda forest: _counting_bound(forest, Plan()).depth, default=None)

        fitting = takewhile(bool, (best(room) for room in menu.rooms if room < block.digits))
        usual = {"adder": "fast", "reuse": True}
        yield ({**forest.settings(menu.pins), **usual} for forest in fitting if forest)
        if is_named:  # the narrowest, whatever the room
            narrowest = forest_of(addends, menu.plan({"block": 1}))
            yield [{**narrowest.settings(menu.pins), **usual}]

    def bound(self, block: Popcount, plan: Plan) -> Bound:
        """The rounds with their loads, and the last sum. The qubits are exact."""
        if is_settled(int(block.weighting.values.sum()), block.threshold):
            return Bound(1)
        return _counting_bound(forest_of(_addends(block.weighting.values, block.threshold)[0], plan), plan)

    def __call__(self, tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
        if is_settled(int(weights.sum()), threshold):
            return constant(tape, threshold is not None and threshold <= 0)
        addends, columns = _addends(weights, threshold)
        forest = forest_of(addends, tape.plan)

        def load(rounds: Rounds, loads: counting_tree.Loads) -> None:
            for digit in loads.old, loads.new:
                given = digit != NONE
                rounds.add(loads.rounds[given], [bits[columns[digit[given]]]], loads.qubits[given])

        with tape.following(replace(tape.plan, reuse=True)):
            tape.reserve(forest.qubits())
            count = counting_tree.count(tape, forest, forest.seats.digits, load)
        return count if threshold is None else filled(tape, count[-1:])


def _addends(weights: Numbers, threshold: int | None) -> tuple[Addends, Indices]:
    """What a counting tree adds up for a count, and the column of each digit."""
    (columns, exponents, _), (width, start) = digits(weights), counter_for(int(weights.sum()), threshold)
    return Addends(tuple(np.bincount(exponents, minlength=width).tolist()), start), columns


def _counting_bound(forest: Forest, plan: Plan) -> Bound:
    """A counting tree on a register. A leaf's reload is a flip and two CXs."""
    loading = Bound(forest.qubits(), 3 * forest.rounds, cx=2 * sum(forest.addends.counts))
    return loading.then(forest_bound(forest, plan))


class Blocked(Lowering):
    """A tree for each batch of `block` digits, where they lie, which is added to a counter and uncomputed.

    A full batch of b bits takes b - popcount(b) Toffolis each way, and an add of the k bits that the count can have
    reached, 2k - 3 more. The tree's carries, the counter and the add's carries are b + 2k qubits at most.
    """

    name = "blocked"

    def settings(self, block: Popcount, menu: Menu) -> Iterator[Series]:
        """For either adder, the largest batch that fits each room; and the least batch, whatever the room."""
        # The counter and its carries, less an adder that a tree never needs.
        spare = 2 * block.counter_width - 3
        for adder in ("fast", "lean"):
            sizes = (min(room - spare, -(-block.digits // 2)) for room in menu.rooms)
            yield ({"block": size, "adder": adder, "reuse": True} for size in sizes if size > 1)
            yield [{"block": 2, "adder": adder, "reuse": True}]

    def bound(self, block: Popcount, plan: Plan) -> Bound:
        """Twice a tree and an add for each batch. A batch has digits of one exponent, perhaps fewer than `block`."""
        most = int(np.bincount(digits(block.weighting.values)[1], minlength=1).max())
        return batches_bound(block.digits, block.counter_width, replace(plan, block=min(most, plan.block)))

    def __call__(self, tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
        return count_register(tape, bits, weights, threshold, tape.plan.block)


class Sequential(Lowering):
    """One controlled increment of the counter for each binary digit of the weights, as in the QFM authors' circuits.

    An increment of k bits takes 2k - 3 Toffolis with k - 2 clean qubits, and at most 3k with log2(k). With none
    it borrows idle ones, so it needs no qubits but the counter's.
    """

    name = "sequential"

    def settings(self, block: Popcount, menu: Menu) -> Iterator[Series]:
        """A clean qubit for every carry, and then four, two, one and none."""
        yield [{"scratch": scratch, "reuse": True} for scratch in scratches(block.counter_width - 2)]

    def bound(self, block: Popcount, plan: Plan) -> Bound:
        """An increment for each digit."""
        return increments_bound(block.digits, block.counter_width, plan.scratch)

    def __call__(self, tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
        return count_register(tape, bits, weights, threshold, 1)


class ByPhases(Lowering):
    """Add the n bits into a counter of k qubits in the Fourier basis (Draper, quant-ph/0008033).

    No Toffolis and no qubits but the counter's, at under 2k (n + k) CXs. It needs rotations, so `--gate-set cx`.
    """

    name = "phases"
    rotates = True

    def settings(self, block: Popcount, menu: Menu) -> Iterator[Series]:
        """It is offered where rotations are allowed, up to a counter whose finest rotation a device can make."""
        if (menu.rotations and block.counter_width <= FINEST_PHASE_BITS) or menu.names("popcount", self.name):
            yield [{}]

    def bound(self, block: Popcount, plan: Plan) -> Bound:
        """The counter's top qubit alone takes a CX to add each bit to its parity, and one to take that out again."""
        steps = max(0, 2 * block.tree_bits[1] - 3)
        return Bound(block.counter_width, steps, 0, steps)

    def __call__(self, tape: Tape, bits: Qubits, weights: Numbers, threshold: int | None) -> Qubits:
        if is_settled(int(weights.sum()), threshold):
            return constant(tape, threshold is not None and threshold <= 0)
        width, start = counter_for(int(weights.sum()), threshold)
        terms = {0: start} | {1 << position: weight for position, weight in enumerate(weights.tolist())}
        count = write_count(tape, bits, terms, width)
        return count if threshold is None else count[-1:]


def increments_bound(count: int, width: int, scratch: int) -> Bound:
    """The bound of `count` increments of a counter of `width` bits, with `scratch` clean qubits.

    On average a digit reaches half the counter, at a Toffoli a bit or more, and at twice that with no clean qubit.
    """
    clean = min(scratch, max(0, width - 2) // 2)
    each = width / 2 * (1 + 1 / (1 + scratch))
    return Bound(width + clean, count * each, count * each, 0, clean)


class _Popcounts(Family):
    def settings(self, block: Popcount, lowering: Lowering, menu: Menu) -> Iterable[Series]:
        """The lowering's own, with any comparison that the user named."""
        return with_comparisons(lowering.settings(block, menu), block.threshold, menu)

    def write(self, block: Popcount, lowering: Lowering, tape: Tape, operands: list[Qubits]) -> Any:
        """The lowering is given the weights and the threshold."""
        return parts.popcount(tape, operands[0], block.weighting.values, block.threshold)


FAMILY = _Popcounts(Tree(), CountingTree(), Blocked(), Sequential(), ByPhases())
"""The lowerings of `Popcount`, the default first."""
