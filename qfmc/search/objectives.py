"""What "best" means: the figure that each objective makes least."""

from typing import Literal, get_args

from qfmc.ir import Cost
from qfmc.synthesis.lowering import Bound

Objective = Literal["depth", "toffoli", "qubits", "cx"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
GATE_OBJECTIVES: tuple[Objective, ...] = ("depth", "toffoli", "cx")
"""Those that qubits can be spent on."""

_CX_PER_TOFFOLI = 3
"""What a Toffoli inside a mirror takes, with relative phases."""
_T_PER_ROTATION = 50
"""About what a rotation takes to an error of 1e-5, at 3 log2(1 / error) (Ross and Selinger, arXiv 1403.2975)."""


def measure(objective: str, cost: Cost | Bound) -> float:
    """The figure that `objective` makes least, of a counted circuit or of an estimate."""
    if objective == "toffoli" and isinstance(cost, Cost):  # the Toffolis may have been taken apart
        return cost.toffolis + cost.t_gates + _T_PER_ROTATION * cost.rotations
    if objective == "toffoli":
        return cost.toffolis
    if objective == "cx":
        return cost.cx + _CX_PER_TOFFOLI * cost.toffolis
    return cost.qubits if objective == "qubits" else cost.depth


def score(objective: str, cost: Cost) -> tuple[float, ...]:
    """What to sort circuits by: the objective's measure, and then what breaks its ties."""
    return measure(objective, cost), cost.depth, cost.qubits, cost.gates
