"""Turn chains of CXs into trees."""

from dataclasses import dataclass

import numpy as np

from qfmc.arrays import Indices
from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.gates import NONE
from qfmc.passes.base import GatePass
from qfmc.synthesis.networks import doubling


@dataclass(frozen=True)
class RebalanceCx(GatePass):
    """Rewrite k >= `least` CXs in a row from one control, or into one target, in depth 2 log2(k) + 1.

    It needs no qubits and doubles those CXs, so the result is kept only if the circuit gets shallower.
    """

    name = "rebalance_cx"
    is_trade = True
    least: int = 8

    def run(self, circuit: Circuit) -> Circuit:
        balanced = circuit.map_runs(lambda gates: self._trees(self._trees(gates, 0, 2), 2, 0))
        unchanged = balanced.length == circuit.length
        return circuit if unchanged or balanced.cost.depth >= circuit.cost.depth else balanced

    def _trees(self, gates: Gates, shared: int, leaf: int) -> Gates:
        """Replace the chains whose gates agree in column `shared` of their qubits and differ in column `leaf`."""
        keys, reach = np.where(gates.ops == Op.CX, gates.qubits[:, shared], NONE), max(2, self.least) - 1
        if not (
            (keys[reach:] == keys[:-reach]) & (keys[reach:] != NONE)
        ).any():  # a quick way to see that none is long
            return gates
        starts = np.flatnonzero(np.diff(keys, prepend=NONE - 1))
        lengths = np.diff(starts, append=len(keys))
        long = (lengths >= max(2, self.least)) & (keys[starts] != NONE)
        if not long.any():
            return gates
        keep = np.ones(len(gates), bool)
        parts: list[Gates] = []
        positions: list[Indices] = []
        for length in np.unique(lengths[long]).tolist():
            rows = starts[long & (lengths == length), None] + np.arange(length)
            # Keep only the chains whose leaves are distinct.
            rows = rows[np.diff(np.sort(gates.qubits[rows, leaf]), axis=1).all(axis=1)]
            keep[rows[:, 1:]] = False
            children = np.arange(1, length)
            for order, side in (children[::-1], -1), (children, 1):
                tree = gates[rows[:, order].reshape(-1)]
                tree.qubits[:, shared] = gates.qubits[rows[:, doubling(order)].reshape(-1), leaf]
                parts.append(tree)
                positions.append(np.repeat(3 * rows[:, 0] + side, length - 1))
        order = np.argsort(np.concatenate([3 * np.flatnonzero(keep), *positions]), kind="stable")
        return Gates.join([gates[keep], *parts])[order]
