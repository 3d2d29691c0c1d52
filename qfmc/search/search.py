"""Choose the plans: build the most hopeful candidates, count what they cost, and stop when no other can do better."""

from collections.abc import Callable, Hashable
from itertools import chain

from qfmc import watching
from qfmc.errors import BudgetError
from qfmc.ir import Circuit, Program
from qfmc.search.building import Built, Finish, Workshop
from qfmc.search.candidates import Candidates
from qfmc.search.forecast import Forecast
from qfmc.search.narrowest import has_dead_gates, least_width
from qfmc.search.objectives import Objective, measure, score
from qfmc.search.shortlist import Shortlist
from qfmc.search.statistics import Statistics
from qfmc.synthesis.lowering import Menu, steps

DEFAULT_EFFORT = 24
"""The most circuits that are built for a budget, once one fits it. An oracle seldom takes a third of them."""
_RUNGS_PER_EFFORT = 8
"""On a ladder of budgets, so many share one effort. Each also has the circuits of those before it."""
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
        aim = "depth" if objective == "qubits" else objective
        room, climbs = budget or self.candidates.default_budget, self._defies_estimates()
        if objective != "qubits" and not climbs:
            self._improve(aim, room, self._effort)
        if not self.built.best(aim, room) or objective == "qubits" or climbs:
            least = self._least_within(budget)
            room = least if objective == "qubits" else max(room, least)
            if climbs:
                for rung in self._ladder(least, min(room, self.candidates.default_budget)):
                    self._improve(aim, rung, self._effort / _RUNGS_PER_EFFORT)
            else:
                self._improve(aim, room, self._effort)
        return self._judged(aim, room, judge)

    def _judged(self, objective: Objective, budget: int, judge: Judge | None) -> Built:
        """The best circuit that has been built within `budget`, or the choice of `judge` among the few best."""
        best = self.built.best(objective, budget)
        assert best is not None
        return (
            min(self._rivals(best, objective, budget), key=lambda each: judge(each.circuit))
            if judge
            else best
        )

    def _improve(self, objective: Objective, budget: int, effort: float) -> None:
        """Build candidates until none is forecast to beat the best that fits, or `effort` circuits have been built."""
        if self._effort == 1:
            self._first_that_fits(budget)
            return
        forecast = Forecast(objective, self.candidates.ports, doubt=self._effort / DEFAULT_EFFORT)
        for built in self.built:
            forecast.learn(built.candidate.estimate, built.circuit.cost)
        waiting = Shortlist(self.candidates.series(budget), forecast, budget)
        best, stop = self.built.best(objective, budget), self.built.work + effort
        with watching.task(effort) as begin:
            while best is None or self.built.work < stop:
                entry = waiting.take(to_beat=best.circuit.cost if best else None)
                if entry is None:
                    break
                begin()
                if costs := [built.circuit.cost for built in self.built.build(entry.candidate, budget)]:
                    cost = min(costs, key=lambda cost: score(objective, cost))
                    forecast.learn(entry.candidate.estimate, cost, entry.kinship)
                    best = self.built.best(objective, budget)
        self._estimated += waiting.estimated

    def _first_that_fits(self, budget: int) -> None:
        """Build candidates in the order offered until one fits, so that hardly any has to be estimated."""
        offered = (each for series in self.candidates.series(budget) for step in series for each in step)
        for candidate in chain([self.candidates.first], offered):
            self._estimated += 1
            if int(candidate.estimate.qubits) <= budget:
                self.built.build(candidate, budget)
            if self.built.best("depth", budget):
                return

    def _defies_estimates(self) -> bool:
        """Whether the program is so small that blocks which overlap, or dead gates, outweigh what plans differ by."""
        if self._effort == 1 or not self.candidates.is_cheap:
            return False
        return not self.candidates.is_mostly_lead or has_dead_gates(self.candidates, self.built)

    def _ladder(self, least: int, most: int) -> list[int]:
        """Rising budgets from `least` to the first that reaches `most`.

        A larger `most` climbs the same ladder further, so it has every circuit that a smaller one has. Well above the
        widest circuit so far, the rungs would all offer the same plans, and only the last is kept.
        """
        roomy = 2 * max(built.circuit.width for built in self.built)
        *lower, last = (least + spare for spare in [0, *steps(1, most - least)])
        return [*(rung for rung in lower if rung <= roomy), last]

    def _least_within(self, budget: int | None) -> int:
        """The least budget that works. Raises `BudgetError` if that is more than `budget`."""
        least = least_width(self.candidates, self.built)
        self._require_within(least, budget)
        return least

    def _require_within(self, least: int, budget: int | None) -> None:
        if budget is not None and least > budget:
            pins = " with these --lowering choices" if self.candidates.menu.binding else ""
            message = f"no circuit fits {budget} qubits{pins}; the least that works is --max-qubits {least}"
            raise BudgetError(message, least)

    def _rivals(self, best: Built, objective: Objective, budget: int) -> list[Built]:
        """`best` and the next few within `budget`: one for each plan of the lead and each count of CXs."""
        most = _BEHIND * measure(objective, best.circuit.cost)
        rivals: dict[Hashable, Built] = {}
        for each in sorted(self.built, key=lambda each: score(objective, each.circuit.cost)):
            if each.circuit.width <= budget and measure(objective, each.circuit.cost) <= most:
                lead = [offer.plan for _, offer in each.candidate.offers[-1:]]
                rivals.setdefault((*lead, each.circuit.cost.cx), each)
        return list(rivals.values())[:_RIVALS]
