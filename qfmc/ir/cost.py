"""The one cost model: every gate counts, and a qubit takes part in one gate a layer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from qfmc.arrays import Codes, Layers, Numbers, Qubits
from qfmc.ir import limits
from qfmc.ir.gates import Gates, Op
from qfmc.jit import kernel

_CCX, _CLEAN = int(Op.CCX), int(Op.CLEAN)
"""Plain numbers, which a kernel can read."""
_COUNTABLE_GATES = 1 << 62
"""Counts and layers are 64-bit integers, which must not wrap."""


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
    """One-qubit gates of an arbitrary angle."""
    measured_ands: int = 0
    """ANDs uncomputed by measurement; each counts as one gate on three qubits. An erased qubit counts here too, and
    each CZ that mends its phase counts as a CX."""

    @property
    def busy_share(self) -> float:
        """The share of qubit-layers in which the qubit takes part in a gate."""
        return self._qubit_layers / max(1, self.qubits * self.depth)

    @property
    def least_depth(self) -> int:
        """The least depth that so many gates could have on so many qubits, if no gate waited for another."""
        triples = self.toffolis + self.measured_ands
        # So many gates, on at least so many qubits.
        needs = ((self._qubit_layers, 1), (self.cx + triples, 2), (triples, 3))
        return max(-(-count // max(1, self.qubits // size)) for count, size in needs)

    @property
    def _qubit_layers(self) -> int:
        return self.gates + self.cx + 2 * (self.toffolis + self.measured_ands)

    def as_dict(self) -> dict[str, int]:
        """The figures by name, as a JSON report has them."""
        return asdict(self)

    def __str__(self) -> str:
        text = f"{self.qubits:,} qubits, depth {self.depth:,}, {self.gates:,} gates"
        if self.toffolis or not (self.t_gates or self.rotations):
            return f"{text}, {self.toffolis:,} Toffolis"
        text = f"{text}, {self.cx:,} CX, {self.t_gates:,} T"
        return f"{text}, {self.rotations:,} rotations" if self.rotations else text

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name.replace('_', ' ')}</th><td>{value:,}</td></tr>"
            for name, value in self.as_dict().items()
            if value or name == "toffolis"
        )
        return f"<table>{rows}</table>"


class Meter:
    """Adds up the cost of gates in the order that they are applied."""

    def __init__(self, width: int) -> None:
        self._clock: Layers = np.zeros((width, 2), np.int64)
        self._counts: Numbers = np.zeros(len(Op), np.int64)

    def run(self, gates: Gates, inverted: bool = False) -> None:
        """Apply `gates`, or their inverse."""
        advance(gates.ops, gates.qubits, inverted, self._clock, self._counts)

    def repeat(self, turn: Callable[[], None], times: int, stored: Sequence[Gates]) -> None:
        """Have the effect of calling `turn`, which applies the runs `stored`, `times` times. It is exact.

        A gate sets the clocks of its qubits to their maximum plus a constant. So delaying the qubits before
        a turn delays them equally after it, provided that the qubits of each gate have the same delay. Once
        some turns in a row have moved the clocks by such a delay, every further period of as many turns does
        too, and those periods are added in one multiplication.

        That point always comes, because a turn is a max-plus linear map that is irreducible on each group of
        connected qubits. It is usually the second or third turn, and does not depend on `times`. To find a
        period of any length, each turn is compared with the last one whose number is a power of two.
        """
        marked, clock, counts = 0, self._clock.copy(), self._counts.copy()
        for done in range(1, times + 1):
            turn()
            periods, rest = divmod(times - done, done - marked)
            if periods and _is_even(delay := self._clock - clock, stored):
                self._add(periods, delay, self._counts - counts)
                for _ in range(rest):
                    turn()
                return
            if done.bit_count() == 1:
                marked, clock, counts = done, self._clock.copy(), self._counts.copy()

    def cost(self) -> Cost:
        """The cost of all that has been applied."""
        depth, toffoli_depth = self._clock.max(axis=0, initial=0).tolist()
        counts = self._counts
        return Cost(
            qubits=len(self._clock),
            depth=depth,
            gates=int(counts.sum()),
            toffolis=int(counts[Op.CCX]),
            toffoli_depth=toffoli_depth,
            cx=int(counts[Op.CX] + counts[Op.MEND]),
            t_gates=int(counts[Op.T] + counts[Op.TDG]),
            rotations=int(counts[Op.P] + counts[Op.U]),
            measured_ands=int(counts[Op.UNAND] + counts[Op.ERASE]),
        )

    def _add(self, periods: int, delay: Layers, counts: Numbers) -> None:
        if counts.any():
            total = int(self._counts.sum()) + periods * int(counts.sum())
            limits.require_within("the number of gates", total, _COUNTABLE_GATES, "repeat less")
            self._clock += periods * delay
            self._counts += periods * counts


def measure_cost(width: int, runs: Iterable[tuple[Gates, bool]]) -> Cost:
    """The cost of `runs`, each given with whether it is applied inverted."""
    meter = Meter(width)
    for gates, inverted in runs:
        meter.run(gates, inverted)
    return meter.cost()


def _is_even(delay: Layers, stored: Sequence[Gates]) -> bool:
    """Whether the qubits of each gate have the same `delay`."""
    moved = delay[delay[:, 0] > 0]  # every qubit that a gate touches
    return bool((moved == moved[:1]).all()) or all(_is_even_in(gates.qubits, delay) for gates in stored)


@kernel
def _is_even_in(qubits: Qubits, delay: Layers) -> bool:
    for i in range(len(qubits)):
        t = qubits[i, 2]
        for k in range(2):
            c = qubits[i, k]
            if c >= 0 and (delay[c, 0] != delay[t, 0] or delay[c, 1] != delay[t, 1]):
                return False
    return True


@kernel
def advance(ops: Codes, qubits: Qubits, backwards: bool, clock: Layers, counts: Numbers) -> None:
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
