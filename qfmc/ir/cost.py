"""The one cost model: every gate counts, and a qubit takes part in one gate a layer."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np

from qfmc.ir.gates import Array, Gates, Op
from qfmc.jit import kernel

_CCX, _CLEAN = int(Op.CCX), int(Op.CLEAN)


@dataclass(frozen=True)
class Cost:
    """What a circuit costs, uncomputation included and final measurements left out."""

    qubits: int
    depth: int
    gates: int
    toffolis: int
    toffoli_depth: int
    cx: int = 0
    t_gates: int = 0
    rotations: int = 0
    """Phase gates of an arbitrary angle."""
    measured_ands: int = 0
    """ANDs uncomputed by measurement; each counts as one gate on three qubits."""

    def as_dict(self) -> dict[str, int]:
        return asdict(self)

    def __str__(self) -> str:
        text = f"{self.qubits:,} qubits, depth {self.depth:,}, {self.gates:,} gates"
        if self.toffolis or not self.t_gates:
            return f"{text}, {self.toffolis:,} Toffolis"
        return f"{text}, {self.cx:,} CX, {self.t_gates:,} T"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name.replace('_', ' ')}</th><td>{value:,}</td></tr>"
            for name, value in self.as_dict().items()
            if value or name == "toffolis"
        )
        return f"<table>{rows}</table>"


def measure_cost(width: int, runs: Iterable[tuple[Gates, bool]]) -> Cost:
    """The cost of `runs`, each given with whether it is applied inverted."""
    clock = np.zeros((width, 2), np.int64)
    counts = np.zeros(len(Op), np.int64)
    for gates, inverted in runs:
        advance(gates.ops, gates.qubits, inverted, clock, counts)
    depth, toffoli_depth = clock.max(axis=0, initial=0).tolist()
    return Cost(
        qubits=width,
        depth=depth,
        gates=int(counts.sum()),
        toffolis=int(counts[Op.CCX]),
        toffoli_depth=toffoli_depth,
        cx=int(counts[Op.CX]),
        t_gates=int(counts[Op.T] + counts[Op.TDG]),
        rotations=int(counts[Op.P]),
        measured_ands=int(counts[Op.UNAND]),
    )


@kernel
def advance(ops: Array, qubits: Array, backwards: bool, clock: Array, counts: Array) -> None:
    """Move each qubit's (layer, Toffoli layer) in `clock` past the gates, and count them by op."""
    for step in range(len(ops)):
        i = len(ops) - 1 - step if backwards else step
        if ops[i] == _CLEAN:
            continue
        counts[ops[i]] += 1
        t = qubits[i, 2]
        a = qubits[i, 0] if qubits[i, 0] >= 0 else t
        b = qubits[i, 1] if qubits[i, 1] >= 0 else t
        layer = max(clock[a, 0], clock[b, 0], clock[t, 0]) + 1
        toffoli_layer = max(clock[a, 1], clock[b, 1], clock[t, 1]) + (1 if ops[i] == _CCX else 0)
        clock[a, 0] = clock[b, 0] = clock[t, 0] = layer
        clock[a, 1] = clock[b, 1] = clock[t, 1] = toffoli_layer
