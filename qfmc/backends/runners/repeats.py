"""Notice a simulator that makes the same draws in every task, as one with a fixed seed of its own does.

A seed can sit in any option of a sampler or of what it wraps, so the engine is tried and not inspected.
"""

import numpy as np

from qfmc.backends.runners.engine import Engine
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Gates, Op

__all__ = ["pool_size", "repeats_draws"]

_COINS = 4
"""The qubits of the trial. Two fair runs then all but never agree, and if they do it only costs shots."""
_TRIAL_SHOTS = 64
"""Enough for that, and quick even where each shot is simulated by itself."""
_LEAST_POOL = 4096
"""A pool this large holds each outcome's share to within about one point."""
_POOL_PER_SHOT = 8
"""For larger requests, so that two picks from one pool have few shots in common."""


def repeats_draws(engine: Engine) -> bool:
    """Whether two tasks of fair coins, with different seeds from qfmc, give the same counts."""
    qubits = tuple(range(min(_COINS, engine.max_qubits)))
    task = engine.prepare(
        Circuit(len(qubits), {"coins": qubits}, (Gates.of(Op.H, np.array(qubits)),), qubits)
    )
    least, most = engine.shots
    shots = max(least, min(most, _TRIAL_SHOTS))
    return task(shots, 1) == task(shots, 1 + shots)  # Aer seeds shot i with the seed plus i


def pool_size(shots: int, most: int) -> int:
    """How many shots to ask of such an engine, which takes `most` a task, to pick `shots` of them afresh."""
    return max(shots, min(most, max(_LEAST_POOL, _POOL_PER_SHOT * shots))) if shots else 0
