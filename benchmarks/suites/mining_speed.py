"""qfmc's engines beside classical miners: the same itemsets, in what time and memory."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.machine import versions
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure, goal, megabytes
from benchmarks.harness.timing import Timed
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import skewed, write_fimi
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
    "bike": (5, 10),
    "retail": (1,),
    "groceries": (1,),
}
"""The minimum supports, in percent, at which each data set is mined."""
_CASES = [Case(data, f"{share}%") for data, shares in _SUPPORTS.items() for share in shares]
_LARGE = Case("synthetic", "50%")
"""A made-up case that is larger than any of the public files."""
_LARGE_SHAPE = 340_000, 470, 34
"""Its transactions, its items, and the mean items of a transaction."""

MINERS = {
    "qfmc `blocks`": ("qfmc", "blocks"),
    "qfmc `gates`": ("qfmc", "gates"),
    "mlxtend FP-growth": ("mlxtend", "fpgrowth"),
    "pyfim Eclat": ("pyfim", "eclat"),
    "pyfim FP-growth": ("pyfim", "fpgrowth"),
}
"""The package and the engine or algorithm of each column."""
_BLOCKS, _GATES, _MLXTEND, *_ = MINERS
_GATES_GOAL_CASES = (Case("mushroom", "20%"), Case("chess", "70%"), Case("connect", "90%"))
"""The cases on which the `gates` engine has a goal for its time."""
_MOST_BYTES, _MOST_BYTES_LARGE = 2e9, 4e9
"""The goals for peak memory, on the public data and on the large case."""

Results = dict[str, Timed[Answer] | Stopped]
"""For one case, by miner."""


def tables(run: Run) -> Iterator[Table]:
    """Each miner's time and memory, once their itemsets agree."""
    table = Table("mining", ("Case", "Itemsets", *MINERS, "Check", "Goal"))
    for case, source in run.cases(_CASES):
        results = _mine(run, case, source)
        table.add(case, *_cells(run, case, results), _goals(case, results))
    large = Table(
        "large-compile", ("Case", "Qubits", "Depth", "Gates", "Time", "Peak memory", "Verified on", "Goal")
    )
    if run.wants(str(_LARGE)):
        with TemporaryDirectory() as folder:
            source = write_fimi(skewed(*_LARGE_SHAPE), Path(folder, _LARGE.file))
            results = _mine(run, _LARGE, source)
            within = all(_fits(results[name], _MOST_BYTES_LARGE) for name in (_BLOCKS, _GATES))
            table.add(_LARGE, *_cells(run, _LARGE, results), goal(within, "both engines under 4 GB"))
            _compile(run, large, source)
    table.note = f"With {versions(*sorted({package for package, _ in MINERS.values()} - {'qfmc'}))}."
    yield from (table, large)


def _mine(run: Run, case: Case, source: str) -> Results:
    return {
        name: isolated(
            f"benchmarks.probes.one_miner:with_{package}", source, case.support, choice, seconds=run.seconds
        )
        for name, (package, choice) in MINERS.items()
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


def _fits(result: Timed[Answer] | Stopped, most_bytes: float) -> bool:
    return isinstance(result, Timed) and result.peak_bytes < most_bytes


def _goals(case: Case, results: Results) -> str:
    peer, goals = results[_MLXTEND], []
    if isinstance(peer, Stopped):
        return ""
    for name, applies, most in (_BLOCKS, peer.seconds > 0.2, 1), (_GATES, case in _GATES_GOAL_CASES, 5):
        if applies:
            result = results[name]
            share = result.seconds / peer.seconds if isinstance(result, Timed) else float("inf")
            met = share < most and _fits(result, _MOST_BYTES)
            goals.append(goal(met, f"`{MINERS[name][1]}` {figure(share)}, under {most}"))
    return "; ".join(goals)


def _compile(run: Run, table: Table, source: str) -> None:
    timing = isolated("benchmarks.probes.qfmc_oracle:timed_oracle", source, _LARGE, {}, seconds=run.seconds)
    if isinstance(timing, Stopped):
        table.add(_LARGE, run.check(False, f"compiling {_LARGE}: {timing}", ""))
        return
    cost, verdict = timing.result
    table.add(
        _LARGE,
        *(cost.qubits, cost.depth, cost.gates, duration_text(timing.seconds), megabytes(timing.peak_bytes)),
        run.check(verdict, f"{_LARGE}: {verdict}", coverage(verdict)),
        goal(_fits(timing, _MOST_BYTES_LARGE), "under 4 GB"),
    )
