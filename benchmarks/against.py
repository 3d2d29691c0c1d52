"""`python -m benchmarks.against COMMIT`: the oracles' warm compile time and cost, beside those of an earlier commit.

It prints its table and renews no page. The two sides of a row are timed in turn, so that they meet the same machine.
"""

import argparse
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness.isolation import ROOT, Stopped, isolated
from benchmarks.harness.tables import Table, figure
from benchmarks.inputs.cases import BUDGETS, Case
from benchmarks.suites import budgets, oracle_cost
from qfmc.backends.resources import duration_text

_SECONDS = 300
"""The time limit of one process. The first of each side also compiles the kernels."""


def oracles() -> Iterator[tuple[Case, dict[str, Any]]]:
    """Every oracle whose cost the benchmark page gives for a data set, with its options."""
    yield Case("paper", "2"), {}
    for case in (*budgets.CASES, *budgets.OTHERS):
        yield from ((case, {"max_qubits": budget}) for budget in BUDGETS)
    for objective, budget in budgets.FRUGAL:
        yield budgets.CASES[-1], {"objective": objective, "max_qubits": budget}
    yield from ((case, {"max_qubits": budget}) for case, budget in oracle_cost.WIDE.items())
    yield from ((case, {"objective": "toffoli"}) for case in oracle_cost.WIDE)
    yield from ((case, {"objective": "qubits"}) for case in oracle_cost.NARROW)


def compared(earlier: Path, data: Path | None, only: list[str]) -> Table:
    """A row for each oracle whose data is at hand, with the figures of the qfmc in `earlier` before today's."""
    table = Table("against", ("Case", "Options", "Qubits", "Depth", "Toffolis", "Time", "Ratio"))
    for case, options in oracles():
        source = case.source(data)
        if source is None or (only and not any(text in str(case) for text in only)):
            continue
        then, now = (
            isolated(
                "benchmarks.probes.qfmc_oracle:timed_cost", source, case, options, seconds=_SECONDS, home=home
            )
            for home in (earlier, ROOT)
        )
        named = " ".join(f"{name}={value}" for name, value in options.items() if value)
        if isinstance(then, Stopped) or isinstance(now, Stopped):
            table.add(case, named, then if isinstance(then, Stopped) else now)
            continue
        costs = (f"{then.result[key]:,} → {now.result[key]:,}" for key in ("qubits", "depth", "toffolis"))
        times = f"{duration_text(then.seconds)} → {duration_text(now.seconds)}"
        table.add(case, named, *costs, times, figure(now.seconds / then.seconds))
    return table


def main() -> None:
    """Unpack the commit's package into a scratch folder, and print the table."""
    parser = argparse.ArgumentParser("python -m benchmarks.against", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument(
        "--only", action="append", default=[], metavar="TEXT", help="the cases whose name holds TEXT"
    )
    options = parser.parse_args()
    data = Path(os.environ["QFMC_DATA"]).absolute() if os.environ.get("QFMC_DATA") else None
    archive = subprocess.run(["git", "archive", "--", options.commit, "qfmc"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        parser.error(f"cannot read commit {options.commit}: {archive.stderr.decode().strip()}")
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        print(compared(Path(folder), data, options.only))


if __name__ == "__main__":
    main()
