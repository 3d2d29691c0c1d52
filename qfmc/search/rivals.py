"""Choose among the searches for several programs that do the same, such as a circuit raised and as it came."""

from collections.abc import Sequence

from qfmc.errors import BudgetError
from qfmc.ir import Circuit
from qfmc.search.building import Built
from qfmc.search.circuits import CircuitSearch
from qfmc.search.fitting import declared_width
from qfmc.search.objectives import Objective, measure, score
from qfmc.search.search import Judge, Search

_WORTH_TOFFOLIS = 0.98
"""Raising can multiply the Toffolis, which is not done to save less than a fiftieth of the depth."""


def winner(
    searches: Sequence[Search], objective: Objective, budget: int | None, judge: Judge | None
) -> tuple[Search, Built]:
    """The best circuit of any of the `searches`, and its search. The last is for the program as it was given.

    More Toffolis than that one has must buy some depth. Where an imported circuit has no qubit to spare they are not
    taken at all, and the narrowest wins.
    """
    found, refusals = [], []
    for search in searches:
        try:
            found.append((search, search.choose(objective, budget, judge)))
        except BudgetError as refusal:
            refusals.append(refusal)
    if not found:
        raise min(refusals, key=lambda refusal: refusal.least)
    if len(found) == 1:
        return found[0]
    given, as_given = found[-1]
    width = declared_width(given.built.program)
    is_tight = isinstance(given, CircuitSearch) and (budget or width) <= width
    to_beat = 0 if is_tight else _WORTH_TOFFOLIS * as_given.circuit.cost.depth

    def rank(circuit: Circuit) -> tuple[float, ...]:
        is_dearer = measure("toffoli", circuit.cost) > measure("toffoli", as_given.circuit.cost)
        return (
            max(0, circuit.width - width) if is_tight else 0,
            is_dearer and objective == "depth" and circuit.cost.depth > to_beat,
            judge(circuit) if judge else 0,
            *score(objective, circuit.cost),
        )

    return min(found, key=lambda each: rank(each[1].circuit))
