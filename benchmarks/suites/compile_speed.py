"""How long qfmc takes to compile: in a warm process, and as a command."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import qfmc
from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, megabytes
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import one_hot, varied_copies, write_fimi
from benchmarks.probes.qfmc_oracle import coverage
from qfmc.backends.resources import duration_text

_CASE = Case("mushroom", "20%")
"""The case whose compile is timed."""
_COPIES = 10
"""The longer input is this many copies of it."""
_FLIP = 0.02
"""The share of the copies' cells that is flipped, or merging equal transactions would undo the copying."""
_LAUNCHES = 7
"""One launch says little on a shared machine."""


def tables(run: Run) -> Iterator[Table]:
    """Compile times in a warm process, and of whole commands."""
    warm = Table(
        "compile-time",
        ("Input", "Rows", "Distinct rows", "Gates", "Time", "Peak memory", "Verified on"),
    )
    command = Table("command-time", ("Command", "Median time", "Least", "Greatest", "Peak memory"))
    sweep = Table("sweep-time", ("Case", "Points", "On the front", "Qubits", "Depth", "Time"))
    with TemporaryDirectory() as folder:
        for case, source in run.cases([_CASE]):
            _time_warm(run, warm, case, source, Path(folder))
            _time_to_file(run, command, case, source, Path(folder))
            _time_sweep(run, sweep, case, source)
    if run.wants("help"):
        _time_command(run, command, "`qfmc --help`", ["--help"], None)
    yield from (warm, command, sweep)


def _time_warm(run: Run, table: Table, case: Case, source: str, folder: Path) -> None:
    rows = one_hot(qfmc.read(source))
    longer = varied_copies(rows, _COPIES, _FLIP)
    inputs = {
        str(case): (rows, source),
        f"{_COPIES} times the rows": (longer, write_fimi(longer, folder / "longer.dat")),
    }
    for name, (bits, path) in inputs.items():
        timing = isolated("benchmarks.probes.qfmc_oracle:timed_oracle", path, case, {}, seconds=run.seconds)
        if isinstance(timing, Stopped):
            table.add(name, run.check(False, f"{name}: {timing}", ""))
            return
        cost, verdict, _ = timing.result
        distinct = len(np.unique(np.packbits(bits, axis=1), axis=0))
        verified = run.check(verdict, f"{name}: {verdict}", coverage(verdict))
        seconds, memory = duration_text(timing.seconds), megabytes(timing.peak_bytes)
        table.add(name, len(bits), distinct, cost.gates, seconds, memory, verified)


def _time_to_file(run: Run, table: Table, case: Case, source: str, folder: Path) -> None:
    arguments = ["compile", source, "--min-support", case.support, "--target", "qasm3"]
    arguments += ["-o", str(folder / "circuit.qasm")]
    cache, name = str(folder / "numba"), f"{case}, file to OpenQASM file"
    isolated(
        "benchmarks.probes.one_command:timed_command", arguments, cache, seconds=run.seconds
    )  # fills the cache
    _time_command(run, table, f"{name}, Numba's cache filled", arguments, cache)
    _time_command(run, table, f"{name}, Numba's cache empty", arguments, None)


def _time_sweep(run: Run, table: Table, case: Case, source: str) -> None:
    start = perf_counter()
    sweep = qfmc.workbench.explore(source, min_support=case.support)
    seconds = perf_counter() - start
    run.check(not sweep.faults, f"{case}: {sweep.summary()}", "")
    front = sorted((point.cost.qubits, point.cost.depth) for point in sweep.front if point.cost)
    narrowest, shallowest = front[0], min(front, key=lambda point: point[1])
    spans = (f"{first:,} to {last:,}" for first, last in zip(narrowest, shallowest, strict=True))
    table.add(case, len(sweep), len(front), *spans, duration_text(seconds))


def _time_command(run: Run, table: Table, name: str, arguments: list[str], cache: str | None) -> None:
    times, peak = [], 0
    for _ in range(_LAUNCHES):
        timing = isolated(
            "benchmarks.probes.one_command:timed_command", arguments, cache, seconds=run.seconds
        )
        if isinstance(timing, Stopped):
            table.add(name, run.check(False, f"{name}: {timing}", ""))
            return
        times.append(timing.seconds)
        peak = max(peak, timing.peak_bytes)
    table.add(name, *map(duration_text, (median(times), min(times), max(times))), megabytes(peak))
