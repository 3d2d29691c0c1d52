"""High-utility and uncertain itemsets from qfmc's engines and from PAMI: the same result, in what time and memory."""

import gzip
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import qfmc
from benchmarks.harness.isolation import isolated
from benchmarks.harness.machine import versions
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, megabytes
from benchmarks.harness.timing import Timed
from benchmarks.inputs.cases import Case
from benchmarks.probes.one_file_miner import Values
from qfmc.backends.resources import duration_text

_UTILITY_CASES = [Case("foodmart_utility", str(least)) for least in (12_000, 8_000, 4_000)]
"""The threshold of a case is its minimum utility here."""
_UNCERTAIN_CASES = [
    Case("tic-tac-toe", "20"),
    Case("groceries", "40"),
    Case("groceries", "20"),
    Case("car", "10"),
]
"""The threshold of a case is its least expected support here, as a count, which is how PAMI takes it exactly.
On dense data such as chess, PAMI takes too long to give an answer to compare with."""
_PERCENTS = range(30, 101)
"""The made-up probabilities. With lower ones, hardly any itemset of three would be frequent."""
_TOLERANCE = 1e-6
"""Two expected supports agree if they differ by no more. qfmc rounds its own, and PAMI does not."""
_ENGINES = ("blocks", "gates")
"""qfmc's columns."""


def utility_tables(run: Run) -> Iterator[Table]:
    """Each miner's time and memory, once their itemsets and utilities agree."""
    table = _table("utility", "Minimum utility", "PAMI EFIM")
    for case, source in run.cases(_UTILITY_CASES):
        _add(run, table, case, gzip.decompress(Path(source).read_bytes()).decode())
    yield table


def uncertain_tables(run: Run) -> Iterator[Table]:
    """The same for expected supports, on public transactions whose items are given seeded probabilities."""
    table = _table("uncertain", "Minimum expected support", "PAMI PUF-growth")
    for case, source in run.cases(_UNCERTAIN_CASES):
        database, random, lines = qfmc.read(source), np.random.default_rng(0), []
        for row in database.rows():
            chances = (f"{percent / 100:g}" for percent in random.choice(_PERCENTS, len(row)))
            lines.append(f"{' '.join(str(database.find(name)) for name in row)}:{' '.join(chances)}\n")
        _add(run, table, case, "".join(lines))
    yield table


def _table(name: str, threshold: str, peer: str) -> Table:
    table = Table(
        name, ("Data", threshold, "Itemsets", *(f"qfmc `{each}`" for each in _ENGINES), peer, "Check")
    )
    table.note = f"With {versions('pami')}."
    return table


def _add(run: Run, table: Table, case: Case, text: str) -> None:
    """Add the row of a case whose file holds `text`. The table's name says which probes mine it."""
    probe = f"benchmarks.probes.one_file_miner:{table.name}"
    with TemporaryDirectory() as folder:
        plain = Path(folder, "data.txt")
        plain.write_text(text)
        job = str(plain), int(case.support)
        results = [isolated(f"{probe}_with_qfmc", *job, engine, seconds=run.seconds) for engine in _ENGINES]
        results.append(isolated(f"{probe}_with_pami", *job, seconds=run.seconds))
    answers = [result.result for result in results if isinstance(result, Timed)]
    exact = len(answers) == len(results) and all(_agree(answer, answers[0]) for answer in answers)
    costs = (
        f"{duration_text(result.seconds)}, {megabytes(result.peak_bytes)}"
        if isinstance(result, Timed)
        else result
        for result in results
    )
    check = run.check(exact, f"mining {case}", "exact")
    table.add(case.data, int(case.support), len(answers[0]) if answers else "", *costs, check)


def _agree(one: Values, other: Values) -> bool:
    return one.keys() == other.keys() and all(
        isclose(value, other[items], rel_tol=0, abs_tol=_TOLERANCE) for items, value in one.items()
    )
