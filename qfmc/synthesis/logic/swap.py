"""The exchange of two registers, with or without controls."""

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
    """A Toffoli between two CXs for each of the n bits (Fredkin and Toffoli 1982); without a control, 3n CXs.

    The control gets a copy for every `span` bits, for a depth of span + 2 log2(n / span) + 2. Several controls are
    ANDed first.
    """

    name = "fan_out"
    in_place = True

    def settings(self, block: Swap, menu: Menu) -> Iterator[Series]:
        """Ever fewer copies."""
        yield [{"span": span} for span in steps(1, len(block.targets[0]))] if block.sources else [{}]

    def bound(self, block: Swap, plan: Plan) -> Bound:
        """The Toffolis and the qubits are exact."""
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
    """A NOT with all k controls for each bit, on a borrowed qubit: n (4k - 4) Toffolis, and no clean qubit."""

    name = "narrow"
    in_place = True

    def settings(self, block: Swap, menu: Menu) -> Iterator[Series]:
        """With one control, `fan_out` needs no qubit either."""
        if sum(map(len, block.sources)) > 1 or menu.names("swap", self.name):
            yield [{"reuse": True}]

    def bound(self, block: Swap, plan: Plan) -> Bound:
        """The Toffolis are exact."""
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
"""The default first."""
