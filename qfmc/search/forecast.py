"""What the circuits that have been built say about the candidates that have not.

An estimate is a sum of lower bounds, so a circuit mostly costs more, by a ratio that is much the same within one
program: a streamed oracle is some 1.6 times as deep as its estimate. The least ratio seen so far therefore turns any
estimate into a forecast. Where a candidate's *kin* has been built, that circuit's cost is a better guide, and only the
difference between the two estimates is scaled. Every forecast is then lowered by a margin for error, so that it is the
least that the candidate can be hoped to cost.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

from qfmc.ir import Cost
from qfmc.search.objectives import measure
from qfmc.synthesis.lowering import Bound


class Kinship(NamedTuple):
    """What a candidate has in common with its nearest kin, and with its further kin."""

    series: Hashable
    """They are two steps of one series."""
    construction: Hashable
    """They have the same lowerings, and differ in numbers only."""


_MARGINS = 0.015, 0.04, 0.1
"""The share by which a forecast may be too high: from the same series, the same construction, and any circuit."""
_CHEAP_GATES = 600
"""Margins are doubled for a circuit of so many gates, and more for smaller ones. Such a circuit takes a few
milliseconds to build, and much of its cost is in gates that no estimate counts."""


@dataclass
class Forecast:
    """The least that a candidate can be hoped to cost under one objective."""

    objective: str
    ports: int
    """The qubits of the inputs and outputs."""
    doubt: float = 1.0
    """What every margin is multiplied by."""
    _least_ratio: float | None = None
    _hoped_ratio: float = 1.0
    _work_ratio: float = 1.0
    _kin: dict[Hashable, tuple[Bound, Cost]] = field(default_factory=dict)

    def learn(self, kinship: Kinship, estimate: Bound, cost: Cost) -> None:
        """Take note of what a candidate's circuit costs."""
        for key in enumerate(kinship):
            self._kin.setdefault(key, (estimate, cost))
        if expected := measure(self.objective, estimate):
            ratio = measure(self.objective, cost) / expected
            if self._least_ratio is None or ratio < self._least_ratio:
                self._least_ratio = ratio
                self._hoped_ratio = min(1.0, ratio / self._room(_MARGINS[-1], cost))
        if estimate.qubits > self.ports:
            self._work_ratio = min(
                self._work_ratio, (cost.qubits - self.ports) / (estimate.qubits - self.ports)
            )

    def qubits(self, estimate: Bound) -> int:
        """The estimate's own, unless the gate passes have been seen to take work qubits away."""
        return self.ports + int(self._work_ratio * (estimate.qubits - self.ports))

    def score(self, kinship: Kinship, estimate: Bound) -> tuple[float, float]:
        """The objective's measure, and the depth, which breaks its ties."""
        expected = measure(self.objective, estimate)
        for key, margin in zip(enumerate(kinship), _MARGINS, strict=False):
            if key in self._kin:
                known, cost = self._kin[key]
                room, more = self._room(margin, cost), expected - measure(self.objective, known)
                depth = ceil((cost.depth + estimate.depth - known.depth) / room)
                if not more and self.objective != "depth":  # depths scatter, but equal counts of gates do not
                    return measure(self.objective, cost), depth
                hoped = (measure(self.objective, cost) + self._hoped_ratio * more) / room
                return ceil(max(hoped, self._hoped_ratio * expected)), depth
        return ceil(self._hoped_ratio * expected), estimate.depth

    def _room(self, margin: float, cost: Cost) -> float:
        """What to divide a forecast by, if it rests on a circuit of this `cost`."""
        return 1 + margin * self.doubt * (1 + _CHEAP_GATES / max(1, cost.gates))
