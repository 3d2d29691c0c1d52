"""Turn candidates into finished circuits, doing no work twice."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

import numpy as np

from qfmc.errors import LimitError
from qfmc.ir import Circuit, Program, limits
from qfmc.ir.circuit import stored_runs
from qfmc.search.candidates import Candidate
from qfmc.search.objectives import score
from qfmc.synthesis.lowering import Menu
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.program import lower
from qfmc.synthesis.tape import SharedStages, TooWide

_SPARE_QUBITS = 6
"""What the gate passes can take from a circuit of any width, such as the lines of a decode that prove constant."""

Finish = Callable[[Circuit], Sequence[Circuit]]
"""The gate passes: gives the circuit after all of them, and perhaps without those that trade one cost for another."""


@dataclass(frozen=True)
class Built:
    """A candidate's finished circuit."""

    candidate: Candidate
    default: Plan
    """The plan for what is no block, such as a work register."""
    circuit: Circuit
    variant: int
    """Which of the circuits that the gate passes gave."""


@dataclass
class Workshop:
    """Builds the circuits of one program. Plans share their common stages, and equal gates their passes."""

    program: Program
    menu: Menu
    finish: Finish
    started: int = 0
    """How many circuits were begun, those that turned out too wide or too large included."""
    refusal: LimitError | None = None
    """Why the last circuit that passed a limit was given up."""
    _by_plans: dict[Hashable, list[Built]] = field(default_factory=dict)
    _by_gates: dict[Hashable, Sequence[Circuit]] = field(default_factory=dict)
    _stages: SharedStages = field(default_factory=dict)

    def __iter__(self) -> Iterator[Built]:
        """Every circuit so far, in the order built."""
        return (built for variants in self._by_plans.values() for built in variants)

    @property
    def work(self) -> float:
        """How many circuits have been built. One that was spared the gate passes counts as half."""
        return (self.started + len(self._by_gates)) / 2

    def best(self, objective: str, budget: int) -> Built | None:
        """The best circuit so far that fits `budget`."""
        fitting = (built for built in self if built.circuit.width <= budget)
        return min(fitting, key=lambda built: score(objective, built.circuit.cost), default=None)

    def build(self, candidate: Candidate, budget: int = UNLIMITED) -> list[Built]:
        """The candidate's circuits; none if it passes a limit, or is found far too wide for `budget` on the way.

        One that is only half as wide again is finished: the gate passes may narrow it, and its cost guides the search.
        """
        most_qubits = budget + budget // 2 + _SPARE_QUBITS
        default, plans = (
            self.menu.plan({"reuse": candidate.shares, "ceiling": candidate.ceiling}),
            candidate.plans,
        )
        key = default, *plans.values()
        if key not in self._by_plans:
            self.started += 1
            try:
                lowered = lower(self.program, default, most_qubits, plans, self._stages)
                limits.require_within(
                    "the number of gates", lowered.length, limits.APPLIED_GATES, "repeat less"
                )
                circuits = self._finished(lowered)
            except TooWide:
                return []
            except LimitError as error:
                self.refusal, circuits = error, []
            self._by_plans[key] = [
                Built(candidate, default, each, number) for number, each in enumerate(circuits)
            ]
        return self._by_plans[key]

    def _finished(self, lowered: Circuit) -> Sequence[Circuit]:
        """`finish`, but once for each circuit: a setting often makes no difference to a small block's gates."""
        if self.menu.quick:  # which takes the first circuit that fits, and so has none to compare it with
            return self.finish(lowered)
        digest = blake2b()
        for gates in stored_runs(lowered.body):
            for part in (np.int64(len(gates)), gates.ops, gates.qubits, gates.angles, gates.axes):
                digest.update(b"" if part is None else part.tobytes())
        key = lowered.width, lowered.length, digest.digest()
        if key not in self._by_gates:
            self._by_gates[key] = self.finish(lowered)
        return self._by_gates[key]
