"""The search for a circuit from elsewhere: plain gates, and any number of blocks among them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import TypeVar

from qfmc.search.building import Built
from qfmc.search.fitting import Fitter, declared_width
from qfmc.search.objectives import Objective, measure
from qfmc.search.search import Judge, Search
from qfmc.synthesis.plan import UNLIMITED

T = TypeVar("T")

_GATES_PER_EFFORT = 500
"""Each unit of effort past the first finishes so many more gates, so a long circuit is built only once."""
_PARTS = (1, 2, 4, 8)
"""A block is offered all the free qubits, and then shares of them, with which several blocks can run side by side."""
_HOPELESS = 1.25
"""The gate passes seldom make up for an estimate that is so many times the best."""


class CircuitSearch(Search):
    """Each block gets the best lowering that fits the spare qubits, for a few numbers of those.

    Without a budget there are none, so the circuit gets no wider than it must.
    """

    def choose(self, objective: Objective, budget: int | None, judge: Judge | None = None) -> Built:
        """The best circuit within `budget`. With a `judge`, that chooses among the few best."""
        aim = "depth" if objective == "qubits" else objective
        program, fitter = self.built.program, Fitter(self.built.menu, aim)
        width = declared_width(program)
        room = width if budget is None or objective == "qubits" else budget
        spare = max(0, room - width)

        @cache
        def estimate(trial: tuple[int, int]) -> float:
            return measure(aim, fitter.cost(program, *trial))

        def is_done() -> bool:
            gates = sum(circuit.length for circuit in {built.circuit for built in self.built})
            return self.built.best(aim, room) is not None and gates > (self._effort - 1) * _GATES_PER_EFFORT

        whole = fitter.candidate(program, spare)
        used = max((built.circuit.width for built in self.built.build(whole)), default=room) - width
        if (
            len(whole.offers) > 1 and spare and not is_done()
        ):  # each block takes what the one before has given back
            self.built.build(whole._replace(shares=True))
        shared = [(spare, parts) for parts in _PARTS if len(whole.offers) > 1]
        fewer = [(count, 1) for count in (spare, *fewer_spare(min(spare, used))) if whole.offers]
        for trials in shared, fewer:
            hopeful = while_hopeful(trials, estimate)
            while not is_done() and (trial := next(hopeful, None)):
                self.built.build(fitter.candidate(program, *trial))
        if not self.built.best(aim, room):  # the program's own work registers have taken some of the room
            self.built.build(fitter.candidate(program, 0, UNLIMITED))
        if not (widths := [built.circuit.width for built in self.built]):
            assert self.built.refusal is not None
            raise self.built.refusal
        self._require_within(min(widths), budget)
        return self._judged(aim, min(widths) if objective == "qubits" else max(room, min(widths)), judge)


def fewer_spare(spare: int) -> list[int]:
    """The powers of two below `spare`, and 0. Every budget tries those below it, so a larger one only adds circuits."""
    return [fewer for power in range(spare.bit_length(), -1, -1) if (fewer := 1 << power >> 1) < spare]


def while_hopeful(trials: Iterable[T], estimate: Callable[[T], float]) -> Iterator[T]:
    """`trials`, which go from wide to narrow, up to the first whose estimate is far worse than one before it."""
    best = float("inf")
    for trial in trials:
        cost = estimate(trial)
        if cost > _HOPELESS * best:
            return
        best = min(best, cost)
        yield trial
