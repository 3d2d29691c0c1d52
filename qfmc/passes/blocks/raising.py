"""The pass that turns plain gates back into blocks. `qfmc.raising` does the work."""

from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING

from qfmc.ir import Program
from qfmc.passes.base import BlockPass
from qfmc.search.circuits import fewer_spare, while_hopeful
from qfmc.search.fitting import declared_width
from qfmc.search.objectives import Objective
from qfmc.synthesis.plan import UNLIMITED

if TYPE_CHECKING:
    from qfmc.raising.raiser import Raiser

_ROOMY = 4
"""No block has a use for more work qubits than so many times the circuit's own."""


@dataclass(frozen=True)
class RaiseBlocks(BlockPass):
    """Replace plain gates by the many-control gates, adders, comparisons and ladders that they are proved to compute.

    A block is taken only if it is better for `objective` than its gates, within `max_qubits`; the options of the same
    names set both. With no qubit to spare, it may not have more Toffolis either. The pass sees through Clifford+T.
    """

    name = "raise_blocks"
    is_trade = True
    max_qubits: int | None = None
    objective: Objective = "depth"

    def run(self, program: Program) -> Program:
        return self._raiser(program).raised(self._spare(program))

    def rivals(self, program: Program) -> list[Program]:
        """A block that is better alone can be worse among its neighbours. So smaller budgets have their say too."""
        raiser, spare = self._raiser(program), self._spare(program)
        found = [raiser.raised(spare)]
        if spare and found[0] is not program and raiser.is_short:
            fewer = fewer_spare(min(spare, _ROOMY * declared_width(program)))
            trials = chain([(found[0], spare)], ((raiser.raised(count), count) for count in fewer))
            found = [each for each, _ in while_hopeful(trials, lambda trial: raiser.estimate(*trial))]
        return [each for place, each in enumerate([*found, program]) if each not in found[:place]]

    def _spare(self, program: Program) -> int:
        if self.objective == "qubits":
            return 0
        return max(0, (self.max_qubits or UNLIMITED // 2) - declared_width(program))

    def _raiser(self, program: Program) -> "Raiser":
        from qfmc.raising.raiser import Raiser  # only now, so that compiling from data does not wait for it

        return Raiser(program, "depth" if self.objective == "qubits" else self.objective)
