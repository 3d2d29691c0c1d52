"""qfmc's engines beside classical miners: the same itemsets, in what time and memory."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.machine import versions
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure, megabytes
from benchmarks.harness.timing import Timed
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import skewed, sparse_baskets, write_baskets, write_fimi
from benchmarks.probes.one_miner import Answer
from benchmarks.probes.qfmc_oracle import coverage
from qfmc.backends.resources import duration_text

_SUPPORTS = {
    "tic-tac-toe": (10, 20),
    "car": (10, 20),
    "nursery": (10, 20),
    "mushroom": (10, 20, 30, 50),
    "chess": (60, 70, 80),
    "connect": (90, 95),
    "skin": (10,),
    "bike": (0.2, 5, 10),
    "retail": (0.1, 1),
    "BMS2": (0.1,),
    "groceries": (0.1, 1),
}
"""The minimum supports, in percent, at which each data set is mined."""
_CASES = [Case(data, f"{share}%") for data, shares in _SUPPORTS.items() for share in shares]
_LARGE = Case("synthetic", "50%")
"""A made-up case that is larger than any of the public files."""
_LARGE_SHAPE = 340_000, 470, 34
"""Its transactions, its items, and the mean items of a transaction."""
_SPARSE, _SPARSE_SIZES = Case("sparse", "0.1%"), (50_000, 500_000)
"""Made-up sparse baskets, and the transactions that they are mined at. No basket is a copy of another."""

MINERS = {
    "qfmc `blocks`": ("qfmc", "blocks"),
    "qfmc `gates`": ("qfmc", "gates"),
    "mlxtend FP-growth": ("mlxtend", "fpgrowth"),
    "pyfim Eclat": ("pyfim", "eclat"),
    "pyfim FP-growth": ("pyfim", "fpgrowth"),
}
"""The package and the engine or algorithm of each column."""
_BLOCKS, _GATES, *_ = MINERS

Results = dict[str, Timed[Answer] | Stopped]
"""For one case, by miner."""


def tables(run: Run) -> Iterator[Table]:
    """Each miner's time and memory, once their itemsets agree."""
    table = Table("mining", ("Case", "Itemsets", *MINERS, "Check"))
    for case, source in run.cases(_CASES):
        table.add(case, *_cells(run, case, _mine(run, case, source, MINERS)))
    large = Table("large-compile", ("Case", "Qubits", "Depth", "Gates", "Time", "Peak memory", "Verified on"))
    if run.wants(str(_LARGE)):
        with TemporaryDirectory() as folder:
            source = write_fimi(skewed(*_LARGE_SHAPE), Path(folder, _LARGE.file))
            table.add(_LARGE, *_cells(run, _LARGE, _mine(run, _LARGE, source, MINERS)))
            _compile(run, large, source)
    table.note = f"With {versions(*sorted({package for package, _ in MINERS.values()} - {'qfmc'}))}."
    yield from (table, large, _growth(run))


def _growth(run: Run) -> Table:
    miners = [_BLOCKS, _GATES, "pyfim Eclat"]
    table, runs = Table("mining-growth", ("Transactions", "Itemsets", *miners, "Check")), []
    if not run.wants(str(_SPARSE)):
        return table
    for size in _SPARSE_SIZES:
        with TemporaryDirectory() as folder:
            runs.append(
                _mine(run, _SPARSE, write_baskets(sparse_baskets(size), Path(folder, _SPARSE.file)), miners)
            )
        table.add(size, *_cells(run, _SPARSE, runs[-1]))
    ratios = [
        f"{figure(last.seconds / first.seconds)}, {figure(last.peak_bytes / first.peak_bytes)}"
        if isinstance(first, Timed) and isinstance(last, Timed)
        else ""
        for first, last in zip(runs[0].values(), runs[-1].values(), strict=True)
    ]
    table.add("Ratio", "", *ratios)
    return table


def _mine(run: Run, case: Case, source: str, miners: Iterable[str]) -> Results:
    return {
        name: isolated(
            f"benchmarks.probes.one_miner:with_{MINERS[name][0]}",
            source,
            case.support,
            MINERS[name][1],
            seconds=run.seconds,
        )
        for name in miners
    }


def _cells(run: Run, case: Case, results: Results) -> list[object]:
    answers = {name: result.result for name, result in results.items() if isinstance(result, Timed)}
    crashed = any(isinstance(result, Stopped) and not result.at_limit for result in results.values())
    exact = not crashed and agree(answers, _expected(run, case))
    costs = [
        result
        if isinstance(result, Stopped)
        else f"{duration_text(result.seconds)}, {megabytes(result.peak_bytes)}"
        for result in results.values()
    ]
    count = sum(answers[_BLOCKS].by_size) if _BLOCKS in answers else ""
    return [count, *costs, run.check(exact, f"mining {case}", "exact")]


def agree(answers: dict[str, Answer], expected: list[tuple[list[int], int]]) -> bool:
    """Whether qfmc finished, some other miner did too, and all that finished found the same."""
    packages = {MINERS[name][0] for name in answers}
    totals = [(a.by_size, a.support_sum) for name, a in answers.items() if MINERS[name][0] != "pyfim"]
    return (
        packages > {"qfmc"}
        and len({answer.digest for answer in answers.values()}) == 1
        and all(total == totals[0] for total in totals + expected)
    )


def _expected(run: Run, case: Case) -> list[tuple[list[int], int]]:
    """The totals that the data folder records for `case`, if it has an expected.json."""
    if run.data is None or not (path := run.data / "expected.json").is_file():
        return []
    return [
        (row["by_size"], row["support_sum"])
        for row in json.loads(path.read_text())
        if (row["file"], row["min_support"]) == (case.file, case.support)
    ]


def _compile(run: Run, table: Table, source: str) -> None:
    timing = isolated("benchmarks.probes.qfmc_oracle:timed_oracle", source, _LARGE, {}, seconds=run.seconds)
    if isinstance(timing, Stopped):
        table.add(_LARGE, run.check(False, f"compiling {_LARGE}: {timing}", ""))
        return
    cost, verdict, _ = timing.result
    table.add(
        _LARGE,
        *(cost.qubits, cost.depth, cost.gates, duration_text(timing.seconds), megabytes(timing.peak_bytes)),
        run.check(verdict, f"{_LARGE}: {verdict}", coverage(verdict)),
    )
