"""High-utility itemsets from qfmc's engines and from PAMI's EFIM: the same result, in what time and memory."""

import gzip
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness.isolation import isolated
from benchmarks.harness.machine import versions
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, megabytes
from benchmarks.harness.timing import Timed
from benchmarks.inputs.cases import Case
from qfmc.backends.resources import duration_text

_CASES = [Case("foodmart_utility", str(least)) for least in (12_000, 8_000, 4_000)]
"""The threshold of a case is its minimum utility here."""
_MINERS = {
    "qfmc `blocks`": ("with_qfmc", "blocks"),
    "qfmc `gates`": ("with_qfmc", "gates"),
    "PAMI EFIM": ("with_pami",),
}
"""The probe of each column, and what else it takes."""


def tables(run: Run) -> Iterator[Table]:
    """Each miner's time and memory, once their itemsets and utilities agree."""
    table = Table("utility", ("Data", "Minimum utility", "Itemsets", *_MINERS, "Check"))
    for case, source in run.cases(_CASES):
        with TemporaryDirectory() as folder:
            plain = Path(folder, "utilities.txt")
            plain.write_bytes(gzip.decompress(Path(source).read_bytes()))
            results = [
                isolated(
                    f"benchmarks.probes.one_utility_miner:{probe}",
                    str(plain),
                    int(case.support),
                    *more,
                    seconds=run.seconds,
                )
                for probe, *more in _MINERS.values()
            ]
        answers = [result.result for result in results if isinstance(result, Timed)]
        exact = len(answers) == len(results) and all(answer == answers[0] for answer in answers)
        costs = (
            f"{duration_text(result.seconds)}, {megabytes(result.peak_bytes)}"
            if isinstance(result, Timed)
            else result
            for result in results
        )
        check = run.check(exact, f"mining {case}", "exact")
        table.add(case.data, int(case.support), len(answers[0]) if answers else "", *costs, check)
    table.note = f"With {versions('pami')}."
    yield table
