"""Choose a plan by building its circuit and counting, not by a formula."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, get_args

from qfmc.errors import BudgetError, LimitError
from qfmc.ir import Circuit, Cost, Program, limits
from qfmc.passes.lowering.ladder import Shape
from qfmc.passes.lowering.plan import UNLIMITED, Plan
from qfmc.passes.lowering.program import lower
from qfmc.passes.lowering.tape import TooWide

Objective = Literal["depth", "toffoli", "qubits", "cx"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    circuit: Circuit
    budget: int
    """The least budget under which the search accepts it."""


def _score(objective: str, cost: Cost) -> tuple[int, ...]:
    first = {"toffoli": cost.toffolis + cost.t_gates, "cx": cost.cx + 3 * cost.toffolis}.get(
        objective, cost.depth
    )
    return first, cost.depth, cost.qubits, cost.gates


def _headroom(budget: int) -> int:
    """How wide a plan may get before the gate passes have taken out what they can."""
    return budget + budget // 10 + 6


@dataclass
class Search:
    program: Program
    shape: Shape
    families: list[list[Plan]]
    finish: Callable[[Circuit], Circuit]
    """The gate passes. A plan is judged on what comes out of them."""
    _over_limit: list[LimitError] = field(default_factory=list)

    def choose(self, objective: Objective, budget: int | None, thorough: bool) -> Candidate:
        best = None
        if objective != "qubits":
            best = self._best(objective, budget or self.shape.default_budget, thorough)
        if best is not None:
            return best
        narrowest = self._narrowest()
        if budget is not None and narrowest.budget > budget:
            raise BudgetError(
                f"no circuit fits {budget} qubits; the least that works is --max-qubits {narrowest.budget}",
                narrowest.budget,
            )
        return self._best("depth", narrowest.budget, thorough) or narrowest

    def _best(self, objective: str, budget: int, thorough: bool) -> Candidate | None:
        best = None
        best_score: tuple[int, ...] = (UNLIMITED**2, 0)
        for family in self.families:
            for plan in family:
                if best is not None and self._is_hopeless(plan, objective, best):
                    break
                candidate = self._build(plan, budget)
                if candidate is None:
                    continue
                score = _score(objective, candidate.circuit.cost)
                if candidate.budget <= budget and score < best_score:
                    best, best_score = candidate, score
                    if not thorough:
                        return best
                elif not self.shape.is_small and _clearly_worse(score, best_score):
                    break  # the rest of the family is narrower, and so no better
        return best

    def _is_hopeless(self, plan: Plan, objective: str, best: Candidate) -> bool:
        if self.shape.is_small:
            return False
        if objective == "depth" and self.shape.is_no_shallower(plan, best.plan):
            return True
        return self.shape.least_cost(plan).get(objective, 0) > _score(objective, best.circuit.cost)[0]

    def _narrowest(self) -> Candidate:
        best = None
        for family in reversed(self.families):
            for plan in reversed(family if self.shape.is_small else family[-1:]):
                candidate = self._build(plan, best.budget if best else UNLIMITED)
                if candidate is not None and (best is None or candidate.budget < best.budget):
                    best = candidate
        if best is None:
            raise self._over_limit[-1]
        return best

    def _build(self, plan: Plan, budget: int) -> Candidate | None:
        if self.shape.least_width(plan) > _headroom(budget):
            return None
        try:
            lowered = lower(self.program, plan, _headroom(budget))
            limits.require_within("the number of gates", lowered.length, limits.APPLIED_GATES, "repeat less")
            circuit = self.finish(lowered)
        except TooWide:
            return None
        except LimitError as error:
            self._over_limit.append(error)
            return None
        widest = max(lowered.width, self.shape.least_width(plan))
        return Candidate(plan, circuit, max(circuit.width, bisect_left(range(widest), widest, key=_headroom)))


def _clearly_worse(score: tuple[int, ...], best: tuple[int, ...]) -> bool:
    position = int(score[0] == best[0])
    return score[position] > best[position] * 1.02 + 3
