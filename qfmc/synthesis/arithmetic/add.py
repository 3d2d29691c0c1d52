"""The lowerings of `add`: addition and subtraction in place, of a register or a constant, perhaps controlled.

Each is called as `(tape, block, *sources, total)`, changes the total itself, and leaves no garbage. Below, n is the
number of the total's bits that can change, from the addend's lowest possible 1 up. Costs are those of adding two plain
registers of that width; `_OnAddend` says what the other cases add.
"""

from collections.abc import Iterator
from math import log2

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.blocks.add import Add
from qfmc.ir.gates import NONE
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic import in_place
from qfmc.synthesis.arithmetic.lookahead import add_by_lookahead
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, scratches
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape


def _complement_if_subtracting(tape: Tape, block: Add, total: Qubits) -> None:
    """Before and after an addition, this makes it a subtraction: b - a = not((not b) + a)."""
    if block.subtract:
        tape.x(total)


class _OnAddend(Lowering):
    """An adder of two registers, made to serve every form of the block.

    A constant or a controlled addend is first put on clean qubits, one for each bit that can be 1, and is uncomputed
    after the addition. A controlled register takes two Toffolis a bit for that, and a constant none. The control is
    fanned out, so that no copy serves more than the plan's `span` bits.
    """

    in_place = True

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """`total` += `addend`, which is as wide and has NONE for a bit that is always zero."""
        raise NotImplementedError

    def __call__(self, tape: Tape, block: Add, *operands: Qubits) -> None:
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
                return bits
            copies = networks.fan_out(tape, control, np.zeros_like(ones), tape.plan.span)
            if register is None:
                tape.cx(copies, bits[ones])
            else:
                tape.ccx(copies, register[ones], bits[ones])
            return bits

        if len(block.possible_ones):
            _complement_if_subtracting(tape, block, total)
            with tape.mirrored(addend, total) as bits:
                self.add(tape, bits, total)
            _complement_if_subtracting(tape, block, total)


class Lookahead(_OnAddend):
    """All carries at once, by a prefix tree (Draper, Kutin, Rains and Svore, quant-ph/0406142).

    `add_by_lookahead` computes the carries in under 5n Toffolis and uncomputes them in as many. The carries and the
    tree's nodes take under n clean qubits each. The tree is climbed and descended twice, at two layers a level, so the
    depth is about 8 log2(n) as written, and 6.5 log2(n) after the gate passes. Of the 10n Toffolis, 3n clear their
    target and can be measured away: the tree's nodes in each half, and the carries at the end.
    """

    name = "lookahead"

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """One plan. A control gets a copy for every two bits, or its n gates in turn would make the depth linear."""
        yield [{"span": 2} if block.controlled else {}]

    def bound(self, block: Add, plan: Plan) -> Bound:
        """Only what is sure for any addend: the n - 1 carries, and a climb of the tree each way.

        Each carry has a qubit, a Toffoli to compute it and one to uncompute it, and each bit of the sum takes a CX.
        """
        n = block.changed_bits
        return Bound(max(0, n - 1), 2 * log2(max(1, n)), 2 * max(0, n - 1), n, max(0, n - 1))

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """Add from the addend's lowest qubit up, with a clean qubit for each of its zeros above that."""
        low = int(np.argmax(addend != NONE))
        with tape.mirrored(lambda: networks.filled(tape, addend[low:]), total) as bits:
            add_by_lookahead(tape, bits, total[low:])


class Ripple(_OnAddend):
    """A ripple-carry adder with a clean qubit for each carry (Gidney, arXiv 1709.06648).

    The last carry goes straight into the top bit. The other n - 2 take a qubit each, a Toffoli on the way up, and one
    on the way down that can be measured away. That is 2n - 3 Toffolis, the fewest of the four, in depth about 7n.
    """

    name = "ripple"

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """Only the `lean` adder, since few Toffolis are what it is for; `lookahead` is there for depth."""
        yield [{"adder": "lean"}]

    def bound(self, block: Add, plan: Plan) -> Bound:
        """The n - 2 qubits and 2n - 3 Toffolis, which are exact for two plain registers.

        The depth 3n - 4 is that of the lightest addend, a single bit: its carry passes a position in one layer going up
        and two going down. Each bit of the sum takes about a CX or more.
        """
        n = block.changed_bits
        layers = 2 if plan.adder == "fast" else 3
        return Bound(max(0, n - 2), max(0, layers * n - 4), max(0, 2 * n - 3), n, max(0, n - 2))

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """The addend's zeros need no qubits here: such a position only passes the carry on."""
        tape.write(in_place.add(tape, addend.tolist(), total.tolist()))


class Narrow(_OnAddend):
    """A ripple-carry adder with no clean qubit (Takahashi, Tani and Kunihiro, arXiv 0910.2530).

    Each of the n - 1 carries is XORed onto the addend's own bit by one Toffoli, and taken off by another: 2n - 2
    Toffolis, in depth about 5n. So the addend needs a qubit at every position but the top one, and a shorter one is
    filled up with clean qubits.
    """

    name = "narrow"

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """One plan, which waits for a released qubit rather than take a new one."""
        yield [{"reuse": True}]

    def bound(self, block: Add, plan: Plan) -> Bound:
        """The 2n - 2 Toffolis, in depth 5n - 6 or more, and a CX for each bit of the sum.

        A position takes a clean qubit unless a plain addend has a qubit of its own there. An addend that cannot have a
        1 at the top spares that position its qubit, a Toffoli and five layers.
        """
        n = block.changed_bits
        is_short = n > 1 and block.possible_ones[-1] < len(block.targets[0]) - 1
        is_plain = len(block.sources) == 1 and not block.controlled
        places = n - 1 if is_short else n
        clean = places - len(block.possible_ones) if is_plain else places
        return Bound(clean, max(0, 5 * places - 6), max(0, n + places - 2), places, clean)

    def add(self, tape: Tape, addend: Qubits, total: Qubits) -> None:
        """Add from the addend's lowest qubit up, with a clean qubit for each of its zeros above that."""
        low, high = int(np.argmax(addend != NONE)), len(addend) - int(addend[-1] == NONE)
        with tape.mirrored(lambda: networks.filled(tape, addend[low:high]), total) as bits:
            tape.write(in_place.add_without_scratch(bits.tolist(), total[low:].tolist()))


class Increments(Lowering):
    """One increment of the total for each bit of the addend that can be 1 (Khattar and Gidney, arXiv 2407.17966).

    Bit p adds 1 to the total's bits from p up, controlled by that bit and by the block's control. So the addend is
    never written out, which makes this the narrowest for a constant, a short addend or a controlled one. An increment
    takes at most 3n Toffolis with log2(n) clean qubits, and needs no clean qubit at all where there are idle ones to
    borrow; see `in_place.increment`.
    """

    name = "increments"
    in_place = True

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """A qubit for every carry, then 4, 2, 1 and no clean qubits: each step down saves qubits and adds Toffolis."""
        yield [{"scratch": count, "reuse": True} for count in scratches(block.changed_bits - 1)]

    def bound(self, block: Add, plan: Plan) -> Bound:
        """An increment of k bits has k - 2 carries between its ends, each of at least a Toffoli and a layer.

        The factor on the Toffolis is an allowance for a shortage of clean qubits: 2 with none, and 1 with plenty. No
        qubit is counted, since all may be borrowed.
        """
        passes = int(np.maximum(0, len(block.targets[0]) - block.possible_ones - 2).sum())
        return Bound(0, passes, passes * (1 + 1 / (1 + plan.scratch)))

    def __call__(self, tape: Tape, block: Add, *operands: Qubits) -> None:
        *sources, total = operands
        control, register = block.split(sources)
        _complement_if_subtracting(tape, block, total)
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
        _complement_if_subtracting(tape, block, total)


FAMILY = Family(Lookahead(), Ripple(), Narrow(), Increments())
"""The lowerings of `add`, from the shallowest, which is the default, to the narrowest."""
