"""Choose the plans by building circuits and counting. Bounds only say which to build first, and which not at all."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Literal, NamedTuple, get_args

from qfmc.errors import BudgetError, LimitError
from qfmc.ir import Block, Circuit, Cost, limits
from qfmc.ir.circuit import stored_runs
from qfmc.search.candidates import Candidate, Candidates
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.program import lower
from qfmc.synthesis.tape import TooWide

Objective = Literal["depth", "toffoli", "qubits", "cx"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)

_CX_PER_TOFFOLI = 3
"""What a Toffoli inside a mirror takes, with relative phases."""
_NOISE, _SLACK = 0.015, 3
"""The share and the amount by which a like plan with a higher bound may still be better, as scheduling is greedy."""
_T_PER_ROTATION = 50
"""About what a rotation takes to an error of 1e-5, at 3 log2(1 / error) (Ross and Selinger, arXiv 1403.2975)."""
_PROMISING, _MOST_RIVALS = 1.5, 5
"""Routing multiplies the CXs by 1.5 to 2.5, so a plan with more than this factor more stays behind; and it is slow."""
_CHEAP = 1000
"""Up to this many gates, the other objectives' searches cost next to nothing."""
_COSTLY = 5000
"""Past this many gates they take seconds, and the objectives' best plans lie too far apart to be mistaken."""
_CRAMPED = 2
"""A circuit this many times as deep as a wider plan's bound is one of many near rivals, and not plainly the best."""


@dataclass(frozen=True)
class Built:
    """A candidate's circuit."""

    candidate: Candidate
    default: Plan
    plans: Mapping[Block, Plan]
    circuit: Circuit
    variant: int
    """Which of the circuits that the gate passes gave."""
    budget: int
    """The least budget under which the search accepts it."""


def measure(objective: str, cost: Cost | Bound) -> float:
    """The figure that `objective` makes least."""
    if objective == "toffoli":
        return cost.toffolis + (
            cost.t_gates + _T_PER_ROTATION * cost.rotations if isinstance(cost, Cost) else 0
        )
    return cost.cx + _CX_PER_TOFFOLI * cost.toffolis if objective == "cx" else cost.depth


def _score(objective: str, cost: Cost) -> tuple[float, ...]:
    return (
        cost.qubits if objective == "qubits" else measure(objective, cost),
        cost.depth,
        cost.qubits,
        cost.gates,
    )


def _headroom(budget: int) -> int:
    """How wide a plan may get before the gate passes have taken out what they can."""
    return budget + budget // 10 + 6


def _twins(candidate: Candidate) -> tuple[Hashable, Hashable]:
    """What the candidate has in common with the rest of its series, and with one that has another adder."""
    others = tuple(offer.lowering.name for _, offer in candidate.others)
    choices = candidate.lead.choices.items() if candidate.lead else ()
    return others, (others, *sorted(choice for choice in choices if choice[0] != "adder"))


class _Witness(NamedTuple):
    """A plan that has been built, which shows how far its bound was from its cost."""

    bound: Bound
    cost: Cost


@dataclass
class Search:
    """The search among `candidates`."""

    candidates: Candidates
    finish: Callable[[Circuit], Sequence[Circuit]]
    """The gate passes, with and without those that trade one cost for another. A plan is judged on the result."""
    built: dict[Hashable, list[Built]] = field(default_factory=dict)
    """All that has been built, by its plans."""
    _by_gates: dict[Hashable, Sequence[Circuit]] = field(default_factory=dict)
    _over_limit: list[LimitError] = field(default_factory=list)

    def choose(self, objective: Objective, budget: int | None) -> Built:
        """The best circuit within `budget`, or within the default budget if that holds one."""
        best = (
            None
            if objective == "qubits"
            else self._fairly(objective, budget or self.candidates.default_budget)
        )
        if best is not None:
            return best
        narrowest = self._narrowest()
        if budget is not None and narrowest.budget > budget:
            pins = " with these --lowering choices" * bool(self.candidates.menu.pins.keys() - {"adder"})
            raise BudgetError(
                f"no circuit fits {budget} qubits{pins}; the least that works is --max-qubits {narrowest.budget}",
                narrowest.budget,
            )
        return self._fairly(objective, narrowest.budget) or narrowest

    def rivals(self, best: Built, objective: Objective, budget: int | None) -> list[Built]:
        """`best`, and the next few circuits within `budget` that are not far behind it."""
        ranked = sorted(
            self.within(budget or best.budget), key=lambda each: _score(objective, each.circuit.cost)
        )
        most = _PROMISING * _score(objective, best.circuit.cost)[0]
        rivals = {(best.candidate.lead and best.candidate.lead.plan, best.circuit.cost.cx): best}
        for (
            each
        ) in ranked:  # the first of each plan of the lead, and of each count of CXs that the others add
            if _score(objective, each.circuit.cost)[0] <= most and len(rivals) < _MOST_RIVALS:
                rivals.setdefault(
                    (each.candidate.lead and each.candidate.lead.plan, each.circuit.cost.cx), each
                )
        return list(rivals.values())

    def within(self, budget: int) -> list[Built]:
        """All that has been built and fits `budget`."""
        return [each for builds in self.built.values() for each in builds if each.budget <= budget]

    def _fairly(self, objective: Objective, budget: int) -> Built | None:
        """The best of what every objective's search builds, so that none loses at its own measure to another.

        The other searches are left out for a circuit of some size that is plainly the shallowest or has all the room
        it wants, and where they would take seconds. `cx` always has them, since its measure counts Toffolis too.
        """
        is_free = objective == "toffoli" and budget >= self.candidates.default_budget
        if self.candidates.gates > (_CHEAP if is_free else _COSTLY) and objective != "cx":
            return self._best("depth" if objective == "qubits" else objective, budget)[0]
        best, shallowest = self._best("depth", budget) if objective in ("depth", "qubits") else (None, 0.0)
        if best and objective == "depth":
            is_plain = self.candidates.gates > _CHEAP and best.candidate.bound.depth < _CRAMPED * shallowest
            if is_plain or self.candidates.menu.quick:
                return best
        for other in ("depth", "toffoli", "cx") if objective != "qubits" else ():
            if other == objective or not (self.candidates.menu.quick or self.candidates.is_small):
                self._best(other, budget)
        return min(self.within(budget), key=lambda built: _score(objective, built.circuit.cost), default=None)

    def _best(self, objective: str, budget: int) -> tuple[Built | None, float]:
        """The best that one objective's search finds, and the least depth bound that it saw at any width."""
        best: Built | None = None
        witnesses: dict[Hashable, _Witness] = {}
        queue = _Queue(self.candidates, objective, budget)
        for number, candidate in queue:
            others, twin = _twins(candidate)
            witness = witnesses.get((number, others)) or witnesses.get(twin)
            if (
                best
                and not self.candidates.is_small
                and self._is_hopeless(candidate, witness, objective, best)
            ):
                continue
            queue.go_on(number)
            builds = sorted(
                self._build(candidate, budget), key=lambda built: _score(objective, built.circuit.cost)
            )
            if builds:
                witnesses[number, others] = witnesses[twin] = _Witness(
                    candidate.bound, builds[0].circuit.cost
                )
            fitting = (built for built in [best, *builds] if built and built.budget <= budget)
            best = min(fitting, key=lambda built: _score(objective, built.circuit.cost), default=None)
            if best and self.candidates.menu.quick:
                break
        return best, queue.shallowest

    def _is_hopeless(
        self, candidate: Candidate, witness: _Witness | None, objective: str, best: Built
    ) -> bool:
        """Whether the candidate's bound, or what a like plan cost above its own, shows that it cannot win."""
        figure, cost = partial(measure, objective), best.circuit.cost
        least, least_of_best = (
            max(map(figure, self.candidates.shares(each))) for each in (candidate, best.candidate)
        )
        # The gate passes can beat a bound, as a measured uncomputation does. They then do so for every plan.
        scale = min(1.0, figure(cost) / max(1, least_of_best))
        if scale * least > figure(cost):
            return True
        if witness is None:
            return False
        further = figure(candidate.bound) - figure(witness.bound)
        if objective != "depth" and not further:  # a like count, so the depth decides
            deeper = witness.cost.depth + candidate.bound.depth - witness.bound.depth
            return figure(witness.cost) > figure(cost) or deeper > cost.depth * (1 + _NOISE) + _SLACK
        return figure(witness.cost) + scale * further > figure(cost) * (1 + _NOISE) + _SLACK

    def _narrowest(self) -> Built:
        every = [[each for step in series for each in step] for series in self.candidates.series(None)]
        if (
            not self.candidates.is_small
        ):  # the last offer of each series, with each way to lower the other blocks
            every = [[each for each in series if each.lead is series[-1].lead] for series in every]
        best = None
        for candidate in sorted(
            (each for series in every for each in series), key=lambda each: each.bound.qubits
        ):
            if best and not self.candidates.is_small and candidate.bound.qubits > best.budget:
                break
            for built in self._build(candidate, best.budget if best else UNLIMITED):
                best = built if best is None or built.budget < best.budget else best
        if best is None:
            raise self._over_limit[-1]
        # Where dead gates made a circuit far narrower than its bound, what it takes is still the least that works.
        for builds in self.built.values():
            builds[:] = [replace(each, budget=each.circuit.width) for each in builds]
        return min(self.within(best.budget), key=lambda each: each.budget)

    def _build(self, candidate: Candidate, budget: int) -> list[Built]:
        """The candidate's circuits, or none if it is plainly too wide. A small program's are built in any case."""
        is_small = self.candidates.is_small
        if candidate.bound.qubits >= budget + 1 and not is_small:
            return []
        default, plans = self.candidates.plans(candidate)
        key = default, *plans.values()
        if key not in self.built:
            try:
                lowered = lower(
                    self.candidates.program, default, UNLIMITED if is_small else _headroom(budget), plans
                )
                limits.require_within(
                    "the number of gates", lowered.length, limits.APPLIED_GATES, "repeat less"
                )
                circuits = self._finished(lowered)
            except TooWide:
                return []
            except LimitError as error:
                self._over_limit.append(error)
                return self.built.setdefault(key, [])
            needed = max(
                int(candidate.bound.qubits), bisect_left(range(lowered.width), lowered.width, key=_headroom)
            )
            self.built[key] = [
                Built(
                    candidate, default, plans, circuit, variant, max(circuit.width, needed * (not is_small))
                )
                for variant, circuit in enumerate(circuits)
            ]
        return self.built[key]

    def _finished(self, lowered: Circuit) -> Sequence[Circuit]:
        """`finish`, but once for each circuit: on a small program, many plans give the same gates."""
        if not self.candidates.is_small:
            return self.finish(lowered)
        key = (
            lowered.width,
            *(gates.qubits.tobytes() + gates.ops.tobytes() for gates in stored_runs(lowered.body)),
        )
        if key not in self._by_gates:
            self._by_gates[key] = self.finish(lowered)
        return self._by_gates[key]


class _Queue:
    """The candidates that may fit, by their bound on the objective, each with the number of its series.

    A series is read while its bounds fall or the budget rules out some candidates. Past that it is read only if one
    of its last candidates was worth building, for what follows has higher bounds.
    """

    def __init__(self, candidates: Candidates, objective: str, budget: int) -> None:
        self._candidates, self._objective, self._budget = candidates, objective, budget
        self._heap: list[tuple[tuple[float, float], int, int, Candidate]] = []
        self._arrivals = count()
        self._unread: dict[int, Iterator[list[Candidate]]] = {}
        self._last_read: dict[int, int] = {}
        """For each series, the arrival from which its candidates are those of the last offer that was read."""
        self._popped = 0
        self.shallowest = float(UNLIMITED)
        """The least depth bound so far, whether or not its candidate fits."""
        self._seen: set[Plan] = set()

    def __iter__(self) -> Iterator[tuple[int, Candidate]]:
        for number, series in enumerate(self._candidates.series(self._budget)):
            if self._candidates.menu.quick:  # in the order offered
                yield from ((number, each) for step in series for each in sorted(step, key=self._key))
            else:
                self._unread[number] = series
                self._read(number)
        while self._heap:
            _, self._popped, number, candidate = heappop(self._heap)
            yield number, candidate

    def go_on(self, number: int) -> None:
        """Say that the candidate that has just had its turn, of series `number`, was worth building."""
        if number in self._unread and self._popped >= self._last_read[number]:
            self._read(number)

    def _key(self, candidate: Candidate) -> tuple[float, float]:
        return measure(self._objective, candidate.bound), candidate.bound.depth

    def _read(self, number: int) -> None:
        last = None
        for step in self._unread[number]:
            self.shallowest = min(self.shallowest, *(each.bound.depth for each in step))
            fitting = [
                each for each in step if self._candidates.is_small or each.bound.qubits < self._budget + 1
            ]
            if not fitting or (step[0].lead and step[0].lead.plan in self._seen):
                continue
            self._seen |= {step[0].lead.plan} if step[0].lead else set()
            self._last_read[number] = next(self._arrivals)
            for candidate in fitting:
                heappush(self._heap, (self._key(candidate), next(self._arrivals), number, candidate))
            least = min(map(self._key, fitting))
            if last is not None and least > last and len(fitting) == len(step):
                return
            last = least
        del self._unread[number]
