"""The pass that turns plain gates back into blocks. `qfmc.raising` does the work."""

from dataclasses import dataclass

from qfmc.ir import Program
from qfmc.passes.base import BlockPass
from qfmc.search.fitting import declared_width
from qfmc.search.objectives import Objective
from qfmc.synthesis.plan import UNLIMITED


@dataclass(frozen=True)
class RaiseBlocks(BlockPass):
    """Replace plain gates by the many-control gates, adders, comparisons and ladders that they are proved to compute.

    A block is taken only if it is better for `objective` than its gates, within `max_qubits`. Both are set by the options
    of the same names. Toffolis are found in Clifford+T too. It is a trade, so the program is also lowered without it.
    """

    name = "raise_blocks"
    is_trade = True
    max_qubits: int | None = None
    objective: Objective = "depth"

    def run(self, program: Program) -> Program:
        from qfmc.raising.raiser import raised  # it loads NetworkX, which compiling from data does without

        spare = max(0, (self.max_qubits or UNLIMITED // 2) - declared_width(program))
        if self.objective == "qubits":
            return raised(program, 0, "depth")
        return raised(program, spare, self.objective)
