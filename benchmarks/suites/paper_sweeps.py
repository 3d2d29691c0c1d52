"""The paper's sweeps over the transaction ratio and the support, for QFM, its ablations and qARM."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure
from benchmarks.inputs import published
from benchmarks.inputs.cases import Case
from benchmarks.probes.qfmc_oracle import warm_up
from qfmc.backends.resources import duration_text

_RATIO_SUPPORTS = {"mushroom": "20%", "tic-tac-toe": "10%", "nursery": "10%", "car": "10%"}
"""The paper does not give the support of its sweep over the transaction ratio."""
_ABLATED = ("mushroom", "nursery")
"""The data sets on which each stage is left out in turn."""
_ABLATIONS = {"no-qpr": "Without QPR", "no-qsv": "Without QSV", "no-qil": "Without QIL"}
"""The heading of each such variant."""
_SEQUENTIAL_CELLS = 10**7
"""Without QSV a circuit has several gates for each parent and transaction; larger levels are not compiled."""


@dataclass(frozen=True)
class _Point:
    case: Case
    ratio: int
    quoted: Sequence[float]
    """The paper's times for QFM and for qARM."""
    mined: qfmc.Itemsets
    estimates: dict[str, qfmc.Estimate]

    def seconds(self, variant: str) -> float:
        return self.estimates[variant].gate_duration.seconds

    @property
    def classical_seconds(self) -> float:
        """Each estimate times the same scan, so this is the best of several runs."""
        return min(estimate.classical_seconds for estimate in self.estimates.values())

    @property
    def search_calls(self) -> int:
        return sum(level.calls.total for level in self.mined.levels[1:])

    @property
    def search_steps(self) -> int:
        return self.search_calls + sum(level.calls.classical_checks for level in self.mined.levels[1:])

    @property
    def candidates(self) -> int:
        return sum(level.candidates for level in self.mined.levels[1:])


def tables(run: Run) -> Iterator[Table]:
    """Each sweep, beside the paper's figures."""
    warm_up()
    by_ratio, by_support = [], []
    for case, source in run.cases(Case(*setting) for setting in _RATIO_SUPPORTS.items()):
        database = qfmc.read(source)
        for ratio, *quoted in zip(published.RATIOS, *published.SECONDS_BY_RATIO[case.data], strict=True):
            by_ratio.append(_point(run, case, database, ratio, quoted))
    for data, times in published.SECONDS_BY_SUPPORT.items():
        for support, *quoted in zip(published.SUPPORTS, *times, strict=True):
            for case, source in run.cases([Case(data, f"{support}%")]):
                by_support.append(_point(run, case, qfmc.read(source), 100, quoted))
    yield _sweep("ratio-sweep", by_ratio)
    yield _sweep("support-sweep", by_support)
    yield _ablations(by_ratio + by_support)
    yield _findings(by_ratio + by_support)


def _point(run: Run, case: Case, database: qfmc.Database, ratio: int, quoted: Sequence[float]) -> _Point:
    def mine(variant: str) -> qfmc.Itemsets:
        return qfmc.mine(
            database,
            case.support,
            engine="blocks",
            variant=variant,
            transaction_ratio=ratio / 100,
            circuit_costs=True,
        )

    mined = mine("qfm")
    variants = ["qarm", *(_ABLATIONS if case.data in _ABLATED else ())]
    if max(level.parents for level in mined.levels) * mined.database.transactions > _SEQUENTIAL_CELLS:
        variants = [variant for variant in variants if variant != "no-qsv"]
    estimates = {"qfm": qfmc.estimate(mined)}
    for variant in variants:
        other = mine(variant)
        run.check(_same_itemsets(mined, other), f"{variant} on {ratio}% of {case}", "")
        estimates[variant] = qfmc.estimate(other)
    return _Point(case, ratio, quoted, mined, estimates)


def _same_itemsets(first: qfmc.Itemsets, second: qfmc.Itemsets) -> bool:
    return first.by_size == second.by_size and all(
        np.array_equal(one.itemsets, other.itemsets)
        for one, other in zip(first.found, second.found, strict=False)
    )


def _sweep(name: str, points: list[_Point]) -> Table:
    counted = (
        f"Counted: {what}" for what in ("itemsets", "calls, level 1", "calls, later", "candidates, later")
    )
    estimated = (f"Estimated: {what}" for what in ("QFM", "qARM", "QFM, error-corrected"))
    table = Table(
        name, ("Case", "Ratio", *counted, *estimated, "Measured: classical", "Quoted: QFM", "Quoted: qARM")
    )
    for point in points:
        counts = len(point.mined), point.mined.levels[0].calls.total, point.search_calls, point.candidates
        times = point.seconds("qfm"), point.seconds("qarm"), point.estimates["qfm"].fault_tolerant.seconds
        durations = map(duration_text, (*times, point.classical_seconds, *point.quoted))
        table.add(point.case, f"{point.ratio}%", *counts, *durations)
    return table


def _ablations(points: list[_Point]) -> Table:
    table = Table("ablations", ("Case", "Ratio", *_ABLATIONS.values()))
    for point in points:
        if point.case.data in _ABLATED:
            shares = (
                figure(point.seconds(variant) / point.seconds("qfm"))
                if variant in point.estimates
                else "left out"
                for variant in _ABLATIONS
            )
            table.add(point.case, f"{point.ratio}%", *shares)
    return table


def _findings(points: list[_Point]) -> Table:
    table = Table(
        "findings", ("Ratio", "Settings", "Least", "Median", "Greatest", "Settings where it is below 1")
    )

    def add(name: str, ratio: Callable[[_Point], float], among: Callable[[_Point], object] = bool) -> None:
        if values := [ratio(point) for point in points if among(point)]:
            spread = map(figure, (min(values), median(values), max(values)))
            table.add(name, len(values), *spread, sum(value < 1 for value in values))

    add("QFM's estimate ÷ the paper's time", lambda p: p.seconds("qfm") / p.quoted[0])
    add("QFM's estimate ÷ qARM's", lambda p: p.seconds("qfm") / p.seconds("qarm"))
    add("QFM's estimate ÷ the measured classical scan", lambda p: p.seconds("qfm") / p.classical_seconds)
    add(
        "QFM's error-corrected estimate ÷ that scan",
        lambda p: p.estimates["qfm"].fault_tolerant.seconds / p.classical_seconds,
    )
    add(
        "Oracle calls and classical checks ÷ candidates, from level 2 on",
        lambda p: p.search_steps / p.candidates,
        lambda p: p.candidates,
    )
    add(
        "Those oracle calls ÷ the sum of √(C max(1, L))",
        lambda p: p.search_calls / sum(level.paper_calls for level in p.mined.levels[1:]),
        lambda p: p.candidates,
    )
    return table
