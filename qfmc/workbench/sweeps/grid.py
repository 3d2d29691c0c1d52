"""The settings of a sweep: every combination of the values given, and the default ladder of budgets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import Any

from qfmc.data import Database, threshold
from qfmc.errors import InputError
from qfmc.ir import Cost
from qfmc.passes import Pipeline
from qfmc.passes.pipeline import parse_options
from qfmc.qfm.arguments import MinSupport, required_threshold, sampled, whole
from qfmc.workbench.sweeps.points import Problem, Setting

STEPS = 24
"""Budgets often span a factor of a thousand, and this many steps are then about a third apart."""
_BEYOND = 16
"""Without a budget the search stops at a sensible width. This many times as much finds what lies past it."""
_ROOM = 2
"""A program's ladder climbs to at least this many times its least qubits."""
_LARGEST_BUDGET = 10**9
"""Keeps the last rung within what a 32-bit qubit number can hold."""
_GUESSED_LEAST, _GUESSED_RANGE = 8, 1024
"""Stand in for an end of the ladder that has no circuit: its least qubits, and its top over its bottom."""


def several(option: str, given: Any) -> list[Any]:
    """One value or many, as a list."""
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
    if not values:
        raise InputError(f"{option} has no values; give at least one, or leave it out")
    return values


def problems(
    database: Database, supports: Any, own: MinSupport | None, ratios: Any, seed: int
) -> list[Problem]:
    """Each different pair of a sample and a threshold. `own` is the support that an example comes with."""
    found: dict[tuple[float, int], Problem] = {}
    for ratio in several("--transaction-ratio", 1 if ratios is None else ratios):
        if not isinstance(ratio, Real):
            raise InputError(f"--transaction-ratio is a number above 0 and at most 1, not {ratio!r}")
        sample = sampled(database, float(ratio), seed)
        for support in several("--min-support", supports):
            count = required_threshold(own if support is None else support, sample)
            # Text must give the same threshold again, which that of the float 5 / 6 does not.
            keeps = support is not None and threshold(str(support), sample.total_weight) == count
            weight = None if sample.weights is None else sample.total_weight
            problem = Problem(
                str(support if keeps else count), float(ratio), sample.transactions, count, weight
            )
            found.setdefault((problem.transaction_ratio, count), problem)
    return list(found.values())


def series(asked: Sequence[Problem | None], optimization: Any, passes: Any, lowering: Any) -> list[Setting]:
    """A setting for each problem, pipeline and lowering, still without an objective or a budget."""
    pipelines: list[tuple[int, str | Pipeline | None]] = []
    if optimization is not None or passes is None:
        levels = several("-O", 2 if optimization is None else optimization)
        pipelines += [(whole("-O", level, 0), None) for level in levels]
    for pipeline in [] if passes is None else several("--passes", passes):
        if not isinstance(pipeline, str | Pipeline):
            raise InputError(f"--passes takes a pipeline or its text, not {pipeline!r}")
        pipelines.append((2, pipeline))
    lowerings = map(_pins, several("--lowering", lowering))
    return [
        Setting(problem, *pipeline, pins) for problem, pipeline, pins in product(asked, pipelines, lowerings)
    ]


def _pins(lowering: Any) -> tuple[tuple[str, str], ...]:
    if lowering is None or lowering == "auto":
        return ()
    if not isinstance(lowering, str | Mapping):
        raise InputError(f"--lowering takes choices such as popcount=blocked, or auto; not {lowering!r}")
    pins = parse_options(lowering) if isinstance(lowering, str) else lowering
    return tuple(sorted((str(name), str(value)) for name, value in pins.items()))


def with_budgets(bases: Sequence[Setting], objectives: Sequence[str], budgets: Any) -> list[Setting]:
    """Each of `bases` under each objective and each budget."""
    given = [None if n is None else whole("--max-qubits", n, 1) for n in several("--max-qubits", budgets)]
    return [
        replace(base, objective=objective, max_qubits=budget)
        for base, objective, budget in product(bases, objectives, given)
    ]


def rungs(end: Setting, steps: int, cost_of: Callable[[Setting], Cost | None]) -> list[Setting]:
    """Budgets in equal ratios from the narrowest circuit to `end`, which has none, and one far past it."""
    narrowest, widest = cost_of(replace(end, objective="qubits")), cost_of(end)
    if (narrowest is None and widest is None) or end.objective == "qubits":
        return []
    # An end that has no circuit is guessed at, so that the rungs between are not lost with it.
    least = _GUESSED_LEAST if narrowest is None else narrowest.qubits
    most = _GUESSED_RANGE * least if widest is None else widest.qubits
    if end.problem is None:  # gates that come as they are take more qubits only when given a budget
        most = max(most, _ROOM * least)
    budgets = {round(least * (most / least) ** (step / steps)) for step in range(1, steps)} - {least, most}
    return [replace(end, max_qubits=n) for n in [*sorted(budgets), min(_LARGEST_BUDGET, _BEYOND * most)]]
