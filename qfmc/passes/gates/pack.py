"""Scheduling by the critical path, for circuits that are small enough to go over many times."""

from dataclasses import dataclass

import numpy as np

from qfmc.arrays import Codes, Layers, Qubits
from qfmc.ir import Circuit, Gates
from qfmc.ir.cost import measure_cost
from qfmc.jit import kernel
from qfmc.passes.base import GatePass
from qfmc.synthesis.layers import BARRIER, DIAGONAL, TARGET_ACTION, in_layers

_SHORT_RUN = 16
"""A run of fewer gates, if it is also under one part in so many of the circuit, is not worth the time to pack."""


@dataclass(frozen=True)
class PackLayers(GatePass):
    """As `schedule`, but the gates with most still to follow go first, and then it sweeps back and forth.

    It makes up to `rounds` sweeps each way, and keeps the shallowest order.
    """

    name = "pack_layers"
    rounds: int = 4

    def run(self, circuit: Circuit) -> Circuit:
        least = min(_SHORT_RUN, circuit.length // _SHORT_RUN)
        result = circuit.map_runs(
            lambda gates: gates if len(gates) < least else packed(gates, circuit.width, self.rounds)
        )
        return result if result.cost.depth < circuit.cost.depth else circuit


def packed(gates: Gates, width: int, rounds: int) -> Gates:
    """The shallowest order of `gates` that is found, starting from their own and from each end's priorities."""
    start = np.zeros(width, np.int64)
    best, least = gates, depth_of(gates, width)
    for order in gates, _by_urgency(gates, width), _by_urgency(gates[::-1], width)[::-1]:
        before = None
        for _ in range(rounds):
            order = in_layers(in_layers(order, start)[::-1], start)[::-1]
            depth = depth_of(order, width)
            best, least = (order, depth) if depth < least else (best, least)
            if depth == before:
                break
            before = depth
    return best


def depth_of(gates: Gates, width: int) -> int:
    """The depth of one run."""
    return measure_cost(width, [(gates, False)]).depth


def _by_urgency(gates: Gates, width: int) -> Gates:
    tails = np.zeros(len(gates), np.int64)
    _tails(gates.ops, gates.qubits, TARGET_ACTION, np.zeros((width, 5), np.int64), tails)
    return gates[np.argsort(-tails, kind="stable")]


@kernel
def _tails(ops: Codes, qubits: Qubits, target_action: Codes, state: Layers, tails: Layers) -> None:
    # A gate's tail is above that of every later gate that it does not commute with, so sorting by it is allowed.
    # A row of `state` describes a qubit's current stretch of commuting gates: their action, the layers that must
    # follow them, their highest and their lowest tail, and their number.
    for i in range(len(ops) - 1, -1, -1):
        for k in range(3):
            q = qubits[i, k]
            if q >= 0:
                action = target_action[ops[i]] if k == 2 else DIAGONAL
                if action != state[q, 0] or action == BARRIER:
                    state[q, 1] = max(state[q, 2], state[q, 3] + state[q, 4] - 1)
                    state[q, 0], state[q, 4] = action, 0
                tails[i] = max(tails[i], state[q, 1] + 1)
        for k in range(3):
            q = qubits[i, k]
            if q >= 0:
                state[q, 2] = max(state[q, 2], tails[i])
                state[q, 3] = min(state[q, 3], tails[i]) if state[q, 4] else tails[i]
                state[q, 4] += 1
