"""Simulators for programs and circuits that are classical between a few Hadamard layers, at any width."""

from qfmc.sim.oracles import marks
from qfmc.sim.outcomes import distribution, evaluate

__all__ = ["distribution", "evaluate", "marks"]
