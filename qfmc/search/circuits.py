"""The search for a circuit from elsewhere: plain gates, and any number of blocks among them."""

from collections.abc import Iterator

from qfmc.search.building import Built
from qfmc.search.fitting import Fitter, declared_width
from qfmc.search.objectives import Objective
from qfmc.search.search import Judge, Search

_GATES_PER_EFFORT = 500
"""An effort of 1 finishes circuits of so many gates in all, which takes the slow passes about a tenth of a second."""
_PARTS = (1, 2, 4, 8)
"""A block is offered all the free qubits, and then shares of them, with which several blocks can run side by side."""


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
        gates = 0
        for spare, parts in _trials(max(0, room - width)):
            widest = max((built.circuit.width for built in self.built), default=None)
            if self.built.best(aim, room) and gates > self._effort * _GATES_PER_EFFORT - _GATES_PER_EFFORT:
                break
            if widest is not None and parts == 1 and widest <= min(room, width + spare):
                continue  # the first circuit did not use more, so this would be the same
            known = {id(built.circuit) for built in self.built}
            candidate = fitter.candidate(program, spare, parts)
            circuits = {id(built.circuit): built.circuit for built in self.built.build(candidate)}
            gates += sum(circuit.length for key, circuit in circuits.items() if key not in known)
            if not candidate.offers:
                break
        if not (widths := [built.circuit.width for built in self.built]):
            assert self.built.refusal is not None
            raise self.built.refusal
        self._require_within(min(widths), budget)
        return self._judged(aim, min(widths) if objective == "qubits" else max(room, min(widths)), judge)


def _trials(spare: int) -> Iterator[tuple[int, int]]:
    """Numbers of further qubits, each with the parts that they are shared out in, the most hopeful first."""
    yield from ((spare, parts) for parts in _PARTS)
    yield from ((fewer, 1) for fewer in fewer_spare(spare))


def fewer_spare(spare: int) -> list[int]:
    """The powers of two below `spare`, and 0. Every budget tries those below it, so a larger one only adds circuits."""
    return [fewer for power in range(spare.bit_length(), -1, -1) if (fewer := 1 << power >> 1) < spare]
