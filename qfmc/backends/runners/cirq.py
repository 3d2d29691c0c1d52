"""Run on Cirq's simulator or on the user's `cirq.Sampler`."""

import sys
from typing import Any

import numpy as np

from qfmc.backends.counts import read_counts
from qfmc.backends.runners.engine import Engine, Task
from qfmc.backends.targets import emit
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["engine"]


def engine(sampler: Any) -> Engine:
    """An engine on `sampler`, or on a seeded simulator if that is None."""
    cirq = require("cirq", "cirq")

    def prepare(circuit: Circuit) -> Task:
        built = emit(circuit, "cirq")

        def task(shots: int, seed: int) -> dict[int, int]:
            # Single precision drifts over thousands of gates.
            chosen = cirq.Simulator(seed=seed, dtype=np.complex128) if sampler is None else sampler
            return read_counts(chosen.run(built, repetitions=shots), circuit)

        return task

    if sampler is None:
        return Engine("cirq", prepare)
    name = f"cirq ({type(sampler).__name__})"
    if not isinstance(sampler, cirq.Sampler):
        raise InputError(f"{name} cannot run circuits; pass a cirq.Sampler")
    if isinstance(sampler, cirq.SimulatesSamples):
        return Engine(name, prepare, noisy=getattr(sampler, "noise", cirq.NO_NOISE) != cirq.NO_NOISE)
    return Engine(name, prepare, max_qubits=sys.maxsize, noisy=True, local=False)
