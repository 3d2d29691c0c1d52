"""Addition and subtraction in place. Below, n is the width of the total."""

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


class _OnAddend(Lowering):
    """An adder of two registers. A constant or a controlled addend is first put on clean qubits, one for each bit
    that can be 1, and a subtraction is an addition to the total's complement."""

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

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """A control gets copies."""
        yield [{"span": 2} if block.controlled else {}]

    def bound(self, block: Add, plan: Plan) -> Bound:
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

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """The adder with the fewest Toffolis."""
        yield [{"adder": "lean"}]

    def bound(self, block: Add, plan: Plan) -> Bound:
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

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """It waits for a released qubit rather than take a new one."""
        yield [{"reuse": True}]

    def bound(self, block: Add, plan: Plan) -> Bound:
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

    def settings(self, block: Add, menu: Menu) -> Iterator[Series]:
        """Ever fewer clean qubits."""
        yield [{"scratch": count, "reuse": True} for count in scratches(block.changed_bits - 1)]

    def bound(self, block: Add, plan: Plan) -> Bound:
        """An increment passes each bit above its own at least once."""
        passes = int(np.maximum(0, len(block.targets[0]) - block.possible_ones - 2).sum())
        return Bound(0, passes, passes * (1 + 1 / (1 + plan.scratch)))

    def __call__(self, tape: Tape, block: Add, *operands: Qubits) -> None:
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


FAMILY = Family(Lookahead(), Ripple(), Narrow(), Increments())
"""The default first."""
