"""The command line that the benchmarks and the paper's sweeps share."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks.harness.isolation import ROOT
from benchmarks.harness.machine import describe_machine
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, renew
from benchmarks.inputs.cases import missing_data_notice

Suite = Callable[[Run], Iterable[Table]]
"""Measures what a run asks for, and gives its tables."""


def main(module: str, suites: Mapping[str, Suite], page: str, argv: Sequence[str] | None = None) -> int:
    """Run the chosen suites. The exit status is 1 if a result of qfmc was wrong or missing."""
    parser = _parser(module, suites, page)
    options = parser.parse_args(argv)
    if unknown := set(options.suites) - set(suites):
        parser.error(f"there is no suite {min(unknown)!r}; choose from {', '.join(suites)}")
    if options.peers_python and not options.peers_python.is_file():
        parser.error(f"there is no interpreter at {options.peers_python}")
    data = Path(os.environ["QFMC_DATA"]).absolute() if os.environ.get("QFMC_DATA") else None
    missing: set[str] = set()
    failures: list[str] = []
    for name in options.suites or suites:
        run = Run(
            data, options.only, options.seconds, options.peers_python, options.peers_cache, options.docs
        )
        started, blocks = time.perf_counter(), {}
        for table in suites[name](run):
            blocks[table.name] = str(table)
            if table.rows:
                print(f"## {table.name}\n\n{table}\n", flush=True)
        # A page never holds a part of a table, nor figures from a run that gave a wrong answer.
        if run.is_whole:
            renew(options.docs / page, blocks | {"machine": describe_machine()})
        outcome = "renewed" if run.is_whole else "left as it is, since the run was partial or failed"
        print(f"{name} took {time.perf_counter() - started:.0f} s; {page} {outcome}", file=sys.stderr)
        missing |= run.missing
        failures += run.failures
    if missing:
        print(missing_data_notice(missing), file=sys.stderr)
    for failure in failures:
        print(f"failed: {failure}", file=sys.stderr)
    return int(bool(failures))


def _parser(module: str, suites: Iterable[str], page: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"python -m {module}",
        description=f"Print tables, and renew those in {page} after a whole suite. "
        "QFMC_DATA names the folder of public data.",
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(suites)}; all by default")
    add("--only", action="append", default=[], metavar="TEXT", help="run the cases whose name holds TEXT")
    add("--seconds", type=float, default=75, help="the time limit of one timed process (%(default)s)")
    add("--peers-python", type=Path, metavar="PATH", help="the interpreter of the peers' environment")
    add("--peers-cache", action="store_true", help="keep the peers' results, and reuse those that were kept")
    add("--docs", type=Path, default=ROOT / "docs", metavar="FOLDER", help=f"the folder that holds {page}")
    return parser
