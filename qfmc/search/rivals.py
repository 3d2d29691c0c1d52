"""Choose among the searches for several programs that do the same, such as a circuit raised and as it came."""

from collections.abc import Sequence
from math import inf

from qfmc.errors import BudgetError
from qfmc.ir import Circuit
from qfmc.search.building import Built
from qfmc.search.circuits import CircuitSearch
from qfmc.search.fitting import declared_width
from qfmc.search.objectives import Objective, measure, score
from qfmc.search.search import Judge, Search


def winner(
    searches: Sequence[Search], objective: Objective, budget: int | None, judge: Judge | None
) -> tuple[Search, Built]:
    """The best circuit of any of the `searches`, and its search. The last is for the program as it was given.

    Where an imported circuit has no qubit to spare, the narrowest wins, and none that has more Toffolis than that last.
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
    most_toffolis = measure("toffoli", as_given.circuit.cost) if is_tight and objective != "cx" else inf

    def rank(circuit: Circuit) -> tuple[float, ...]:
        return (
            max(0, circuit.width - width) if is_tight else 0,
            measure("toffoli", circuit.cost) > most_toffolis,
            judge(circuit) if judge else 0,
            *score(objective, circuit.cost),
        )

    return min(found, key=lambda each: rank(each[1].circuit))
