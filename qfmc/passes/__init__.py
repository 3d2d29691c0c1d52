"""Block passes, lowerings, gate passes, the pipelines that run them, and the verifier behind them."""

from qfmc.passes.base import BlockPass, GatePass
from qfmc.passes.optimizing import optimize
from qfmc.passes.pipeline import PASSES, Outcome, Pipeline, Step
from qfmc.passes.timeline import critical_path, dependency_graph, live_qubits
from qfmc.passes.verifying import verify
from qfmc.synthesis.lowering import LOWERINGS, Bound, Lowering, Menu
from qfmc.synthesis.parts import at_least
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.tape import Tape
from qfmc.verification.verdict import Failure, Verdict

__all__ = [
    "LOWERINGS",
    "PASSES",
    "BlockPass",
    "Bound",
    "Failure",
    "GatePass",
    "Lowering",
    "Menu",
    "Outcome",
    "Pipeline",
    "Plan",
    "Step",
    "Tape",
    "Verdict",
    "at_least",
    "critical_path",
    "dependency_graph",
    "live_qubits",
    "optimize",
    "verify",
]
