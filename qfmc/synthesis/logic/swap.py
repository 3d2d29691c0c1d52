"""The lowerings of `swap`: the exchange of two registers of n bits, where all of k controls are 1.

Three CXs swap two bits: b into a, a into b, b into a. The outer two cancel without the middle one, so only that needs
the controls. Both lowerings work in place and leave no garbage.
"""

from collections.abc import Iterator
from math import log2

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir.blocks.swap import Swap
from qfmc.synthesis import networks
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic.many_controls import multi_x
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, steps
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape


class FanOut(Lowering):
    """A Toffoli between two CXs for each bit (Fredkin and Toffoli 1982), on copies of the control.

    Several controls are first ANDed, in k - 1 Toffolis that are uncomputed at the end, so there are n + 2(k - 1) in
    all. The AND is fanned out to a qubit for every `span` bits, and each of those serves its bits in turn. With the
    fan-out and its inverse, the depth is span + 2 log2(n / span) + 2. Without a control it is just 3n CXs, in depth 3.
    """

    name = "fan_out"
    in_place = True

    def settings(self, block: Swap, menu: Menu) -> Iterator[Series]:
        """Spans from 1, which gives every bit its own copy of the control, up to n, which makes no copy."""
        yield [{"span": span} for span in steps(1, len(block.targets[0]))] if block.sources else [{}]

    def bound(self, block: Swap, plan: Plan) -> Bound:
        """Exact but for the depth, which counts only one copy's turn and the fan-out.

        Each AND and each copy takes a qubit. The CXs are two for each bit, and two for each copy, to make and unmake
        it.
        """
        n, ands = len(block.targets[0]), sum(map(len, block.sources)) - 1
        if not block.sources:
            return Bound(depth=3, cx=3 * n)
        copies = -(-n // plan.span) - 1
        return Bound(
            ands + copies, min(n, plan.span) + log2(copies + 1), n + 2 * ands, 2 * (n + copies), ands + copies
        )

    def __call__(self, tape: Tape, block: Swap, *operands: Qubits) -> None:
        *controls, first, second = operands

        def copies() -> Qubits:
            holds = networks.conjunction(tape, np.concatenate(controls))
            return networks.fan_out(tape, holds, np.zeros_like(first), tape.plan.span)

        tape.cx(second, first)
        if controls:
            with tape.mirrored(copies, np.append(first, second)) as each:
                tape.ccx(each, first, second)
        else:
            tape.cx(first, second)
        tape.cx(second, first)


class Narrow(Lowering):
    """For each bit, a NOT on all the controls at once, which borrows a qubit and needs no clean one.

    The middle gate has k + 1 controls, so `multi_x` takes 4(k + 1) - 8 Toffolis for it: n (4k - 4) in all. With one
    control it is a plain Toffoli.
    """

    name = "narrow"
    in_place = True

    def settings(self, block: Swap, menu: Menu) -> Iterator[Series]:
        """One plan, for two controls or more, or if the user names it. With fewer, `fan_out` needs no qubit either."""
        if sum(map(len, block.sources)) > 1 or menu.names("swap", self.name):
            yield [{"reuse": True}]

    def bound(self, block: Swap, plan: Plan) -> Bound:
        """The Toffolis and the 2n CXs are exact.

        Every bit's NOT needs all the controls, so they hardly overlap; the depth is taken as half the Toffolis.
        """
        n, k = len(block.targets[0]), sum(map(len, block.sources))
        toffolis = n * (4 * k - 4 if k > 1 else k)
        return Bound(0, toffolis / 2, toffolis, 2 * n)

    def __call__(self, tape: Tape, block: Swap, *operands: Qubits) -> None:
        *sources, first, second = operands
        controls = [int(qubit) for qubits in sources for qubit in qubits]
        tape.cx(second, first)
        for a, b in zip(first.tolist(), second.tolist(), strict=True):
            tape.write(multi_x(tape, [*controls, a], b, 0))
        tape.cx(second, first)


FAMILY = Family(FanOut(), Narrow())
"""The lowerings of `swap`: the shallow one, which is the default, and the narrow one."""
