"""Commutation-aware scheduling."""

from dataclasses import dataclass

import numpy as np

from qfmc.ir import Circuit
from qfmc.passes.base import GatePass
from qfmc.synthesis.layers import in_layers


@dataclass(frozen=True)
class Schedule(GatePass):
    """Move each gate to the earliest layer where its qubits are free, past the gates that it commutes with."""

    name = "schedule"

    def run(self, circuit: Circuit) -> Circuit:
        start = np.zeros(circuit.width, np.int64)
        scheduled = circuit.map_runs(lambda gates: in_layers(gates, start))
        # Each run gets no deeper, but runs that overlap in time can fit together worse than before.
        return scheduled if scheduled.cost.depth <= circuit.cost.depth else circuit
