"""What the circuits that have been built say about the candidates that have not.

An estimate is a sum of lower bounds, so it is itself the least that a candidate can cost, unless some circuit has been
seen to beat its own: the gate passes may have found much to remove. Mostly a circuit costs more than its estimate, by
an amount that depends on its construction. So where a candidate's *kin* has been built, that circuit's cost is the
better guide, and only the difference between the two estimates is added.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from qfmc.ir import Cost
from qfmc.search.objectives import measure
from qfmc.synthesis.lowering import Bound


class Kinship(NamedTuple):
    """What a candidate has in common with its kin, as keys: two candidates are kin if they share one."""

    near: tuple[Hashable, ...]
    """For those of its construction that differ from it in at most one size, or are its neighbours in a series."""
    far: Hashable
    """For all of its construction."""


class _Trust(NamedTuple):
    """How far a built circuit can be relied on as a guide to another."""

    rise: float
    """The share of a rise in the estimate that the cost is sure to follow."""
    scatter: float
    """The share by which the other's cost may be lower all the same, since scheduling and loading are greedy."""
    gates: int
    """How many gates may differ that no estimate counts. Their share adds to the scatter of a small circuit."""


_NEAR, _FAR = _Trust(rise=1.0, scatter=0.005, gates=60), _Trust(rise=0.5, scatter=0.05, gates=240)
"""In near kin, and in far kin. They are fitted on oracles of public and random data: with less trust, more circuits are
built and a better one is seldom found."""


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
        for key in (*kinship.near, kinship.far) if kinship else ():
            self._kin.setdefault(key, (estimate, cost))
        if expected := measure(self.objective, estimate):
            ratio = measure(self.objective, cost) / expected
            self._ratio = min(self._ratio, ratio / self._room(_NEAR._replace(scatter=0), cost))
        if estimate.qubits > self.ports:
            self._work_ratio = min(
                self._work_ratio, (cost.qubits - self.ports) / (estimate.qubits - self.ports)
            )

    def qubits(self, kinship: Kinship, estimate: Bound) -> int:
        """The estimate's own; fewer if the gate passes have been seen to take some away, and more if kin took more."""
        least = self.ports + int(self._work_ratio * (estimate.qubits - self.ports))
        if guide := self._guide(kinship):
            _, known, cost = guide
            return least + max(0, int((cost.qubits - known.qubits) * _FAR.rise))
        return least

    def score(self, kinship: Kinship, estimate: Bound) -> tuple[float, float]:
        """The objective's measure, and the depth, which breaks its ties."""
        expected = measure(self.objective, estimate)
        if not (guide := self._guide(kinship)):
            return round(self._ratio * expected), estimate.depth
        trust, known, cost = guide
        depth = self._beside(cost.depth, estimate.depth - known.depth, trust, cost)
        if self.objective == "depth":
            depth = max(depth, round(self._ratio * expected))
            return depth, depth
        found, rise = measure(self.objective, cost), expected - measure(self.objective, known)
        if (
            rise
        ):  # Toffolis are counted nearly exactly, but the CXs of a load follow the data as no estimate does
            found = self._beside(
                found, rise, _FAR if self.objective == "cx" else trust._replace(scatter=0), cost
            )
        return found, depth

    def _beside(self, found: float, rise: float, trust: _Trust, cost: Cost) -> int:
        """The forecast of a figure that was `found` in kin, whose estimate is lower by `rise`."""
        return round((found + self._ratio * min(rise, trust.rise * rise)) / self._room(trust, cost))

    def _guide(self, kinship: Kinship) -> tuple[_Trust, Bound, Cost] | None:
        """The estimate and the cost of the first circuit that was built among the nearest kin, if there is one."""
        if kinship.far not in self._kin:
            return None
        near = next((key for key in kinship.near if key in self._kin), None)
        return (_FAR, *self._kin[kinship.far]) if near is None else (_NEAR, *self._kin[near])

    def _room(self, trust: _Trust, cost: Cost) -> float:
        """What to divide a forecast by, if it rests on a circuit of this `cost`."""
        return 1 + self.doubt * (trust.scatter + trust.gates / max(1, cost.gates))
