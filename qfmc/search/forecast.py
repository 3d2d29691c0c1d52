"""What the circuits that have been built say about the candidates that have not.

An estimate is a sum of lower bounds, so it is itself the least that a candidate can cost, unless some circuit has been
seen to beat its own: the gate passes may have found much to remove. Mostly a circuit costs more than its estimate, by
an amount that depends on its construction. So where a candidate's *kin* has been built, that circuit's cost is the
better guide, and only the difference between the two estimates is added.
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


class _Trust(NamedTuple):
    """How far a built circuit can be relied on as a guide to another."""

    rise: float
    """The share of a rise in the estimate that the cost is sure to follow."""
    scatter: float
    """The share by which the other's cost may be lower all the same, since scheduling is greedy."""


_SAME_SERIES, _SAME_CONSTRUCTION = _Trust(rise=1.0, scatter=0.005), _Trust(rise=0.5, scatter=0.05)
"""Fitted on oracles of public and random data: larger ones build more circuits, and seldom find a better one."""
_STRANGERS_SCATTER = 0.05
"""The share by which another construction may beat its estimate further than any circuit so far has."""
_UNCOUNTED_GATES = 60
"""About so many gates of a circuit are in no estimate, or fall to the passes. Their share adds to each scatter."""


@dataclass
class Forecast:
    """The least that a candidate can be hoped to cost under one objective."""

    objective: str
    ports: int
    """The qubits of the inputs and outputs."""
    doubt: float = 1.0
    """What every scatter is multiplied by."""
    _ratio: float = 1.0
    """The least ratio of cost to estimate that can be hoped for, and at most 1."""
    _work_ratio: float = 1.0
    """The same for the work qubits."""
    _kin: dict[Hashable, tuple[Bound, Cost]] = field(default_factory=dict)

    def learn(self, estimate: Bound, cost: Cost, kinship: Kinship | None = None) -> None:
        """Take note of what a candidate's circuit costs. With its `kinship`, it becomes a guide to its kin."""
        for key in kinship or ():
            self._kin.setdefault(key, (estimate, cost))
        if expected := measure(self.objective, estimate):
            ratio = measure(self.objective, cost) / expected
            self._ratio = min(self._ratio, ratio / self._room(_STRANGERS_SCATTER, cost))
        if estimate.qubits > self.ports:
            self._work_ratio = min(
                self._work_ratio, (cost.qubits - self.ports) / (estimate.qubits - self.ports)
            )

    def qubits(self, kinship: Kinship, estimate: Bound) -> int:
        """The estimate's own; fewer if the gate passes have been seen to take some away, and more if kin took more."""
        least = self.ports + int(self._work_ratio * (estimate.qubits - self.ports))
        if guide := self._guide(kinship):
            _, known, cost = guide
            return least + max(0, int((cost.qubits - known.qubits) * _SAME_CONSTRUCTION.rise))
        return least

    def score(self, kinship: Kinship, estimate: Bound) -> tuple[float, float]:
        """The objective's measure, and the depth, which breaks its ties."""
        expected = measure(self.objective, estimate)
        if guide := self._guide(kinship):
            trust, known, cost = guide
            room, rise = self._room(trust.scatter, cost), expected - measure(self.objective, known)
            depth = ceil((cost.depth + estimate.depth - known.depth) / room)
            if not rise and self.objective != "depth":  # depths scatter, but equal counts of gates do not
                return measure(self.objective, cost), depth
            hoped = (measure(self.objective, cost) + self._ratio * min(rise, trust.rise * rise)) / room
            return ceil(max(hoped, self._ratio * expected)), depth
        return ceil(self._ratio * expected), estimate.depth

    def _guide(self, kinship: Kinship) -> tuple[_Trust, Bound, Cost] | None:
        """The estimate and the cost of the first circuit that was built among the nearest kin, if there is one."""
        if kinship.construction not in self._kin:
            return None
        if kinship.series in self._kin:
            return _SAME_SERIES, *self._kin[kinship.series]
        return _SAME_CONSTRUCTION, *self._kin[kinship.construction]

    def _room(self, scatter: float, cost: Cost) -> float:
        """What to divide a forecast by, if it rests on a circuit of this `cost`."""
        return 1 + self.doubt * (scatter + _UNCOUNTED_GATES / max(1, cost.gates))
