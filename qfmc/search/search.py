"""Choose the plans: build the most hopeful candidates, count what they cost, and stop when no other can do better."""

from collections.abc import Callable, Hashable
from itertools import chain

from qfmc.errors import BudgetError
from qfmc.ir import Circuit, Program
from qfmc.search.building import Built, Finish, Workshop
from qfmc.search.candidates import Candidate, Candidates
from qfmc.search.forecast import Forecast, Kinship
from qfmc.search.narrowest import least_width
from qfmc.search.objectives import Objective, measure, score
from qfmc.search.shortlist import Shortlist, kinship
from qfmc.search.statistics import Statistics
from qfmc.synthesis.lowering import Menu
from qfmc.synthesis.plan import UNLIMITED

DEFAULT_EFFORT = 24
"""The most circuits that are built once one fits. An oracle seldom takes a third of them."""
_UNFINISHED = 0.5
"""The effort spent on a circuit that is spared the gate passes, being far too wide or the same as an earlier one."""
_RIVALS, _BEHIND = 5, 1.5
"""Routing is slow, so only so many circuits are routed. It multiplies the CXs by 1.5 to 2.5, so one that has this many
times those of the best stays behind."""

Judge = Callable[[Circuit], float]
"""A cost that only the caller can work out, such as that of a circuit once it is routed on a device."""


class Search:
    """The search for one program's best circuit. A plan is judged on what `finish` makes of its gates."""

    def __init__(self, program: Program, menu: Menu, finish: Finish, effort: int = DEFAULT_EFFORT) -> None:
        self.candidates, self.built = Candidates(program, menu), Workshop(program, menu, finish)
        self._effort, self._estimated = effort, 0

    @property
    def statistics(self) -> Statistics:
        """The work so far."""
        return Statistics(max(self._estimated, self.built.started), self.built.started)

    def choose(self, objective: Objective, budget: int | None, judge: Judge | None = None) -> Built:
        """The best circuit within `budget`. Without one the default budget holds, unless nothing fits it.

        With a `judge`, that chooses among the few best.
        """
        room = budget or self.candidates.default_budget
        best = None if objective == "qubits" else self._best(objective, room)
        if best is None:
            least = least_width(self.candidates, self.built)
            if budget is not None and least > budget:
                pins = " with these --lowering choices" if self.candidates.menu.binding else ""
                message = (
                    f"no circuit fits {budget} qubits{pins}; the least that works is --max-qubits {least}"
                )
                raise BudgetError(message, least)
            room = least if objective == "qubits" else max(room, least)
            best = self._best("depth" if objective == "qubits" else objective, room)
        assert best is not None
        return (
            best
            if judge is None
            else min(self._rivals(best, objective, room), key=lambda each: judge(each.circuit))
        )

    def _best(self, objective: Objective, budget: int) -> Built | None:
        """Build candidates until none is forecast to beat the best that fits, or the effort is spent."""
        if self._effort == 1:
            return self._first(objective, budget)
        forecast = Forecast(objective, self.candidates.ports, doubt=self._effort / DEFAULT_EFFORT)
        if (first := self.candidates.first).is_cheap:
            # Wide as it is, it shows what the passes remove.
            self._try(first, kinship(first, -1), forecast, UNLIMITED)
        waiting = Shortlist(self.candidates.series(budget), forecast, budget)
        best, spent = self.built.best(objective, budget), 0.0
        while best is None or spent < self._effort:
            entry = waiting.take(to_beat=None if best is None else score(objective, best.circuit.cost))
            if entry is None:
                break
            finished = self.built.finished
            self._try(entry.candidate, entry.kinship, forecast, _headroom(budget))
            spent += 1 if self.built.finished > finished else _UNFINISHED
            best = self.built.best(objective, budget)
        self._estimated += waiting.estimated
        return best

    def _try(self, candidate: Candidate, kin: Kinship, forecast: Forecast, most_qubits: int) -> None:
        """Build `candidate`, and tell `forecast` what it costs."""
        if costs := [built.circuit.cost for built in self.built.build(candidate, most_qubits)]:
            forecast.learn(
                kin, candidate.estimate, min(costs, key=lambda cost: score(forecast.objective, cost))
            )

    def _first(self, objective: Objective, budget: int) -> Built | None:
        """The first candidate that fits, in the order offered, so that hardly anything has to be estimated."""
        offered = (each for series in self.candidates.series(budget) for step in series for each in step)
        for candidate in chain([self.candidates.first], offered):
            self._estimated += 1
            if int(candidate.estimate.qubits) <= budget:
                self.built.build(candidate, _headroom(budget))
            if best := self.built.best(objective, budget):
                return best
        return None

    def _rivals(self, best: Built, objective: Objective, budget: int) -> list[Built]:
        """`best` and the next few within `budget`: one for each plan of the lead and each count of CXs."""
        most = _BEHIND * measure(objective, best.circuit.cost)
        rivals: dict[Hashable, Built] = {}
        for each in sorted(self.built, key=lambda each: score(objective, each.circuit.cost)):
            if each.circuit.width <= budget and measure(objective, each.circuit.cost) <= most:
                rivals.setdefault(
                    (*(offer.plan for _, offer in each.candidate.offers[-1:]), each.circuit.cost.cx), each
                )
        return list(rivals.values())[:_RIVALS]


def _headroom(budget: int) -> int:
    """How wide a circuit may get while it is written. One that is a little too wide still teaches the forecast."""
    return budget + budget // 2 + 6
