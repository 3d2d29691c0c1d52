"""Time and memory of reading retail.dat.gz, ten times that file, and its one-hot frames.

Run as `QFMC_DATA=FOLDER python benchmarks/reading.py`. Exits with status 1 if a target is missed.
"""

import gzip
import os
import sys
import tempfile
import time
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from mlxtend.preprocessing import TransactionEncoder

from qfmc.data import read, threshold

RUNS = 3
"""The best of this many is taken, since one run says little on a shared machine."""
COPIES = 10
"""The larger input is this many copies of the file."""
MOST_SECONDS = 1.0
"""A slower reading of the file fails the run."""
MOST_GROWTH = 12
"""So does more than this for the copies: linear growth in time and memory, with a fifth to spare."""


@dataclass(frozen=True)
class Cost:
    """The best times of several runs, and the peak of allocated memory."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def load(data: object) -> None:
    """Do what mining at 1% needs first: read, then make the vectors of the frequent items."""
    database = read(data)
    database.vectors(np.flatnonzero(database.supports() >= threshold("1%", database.transactions)))


def measure(name: str, data: object) -> Cost:
    """Measure and print one row of the table. Tracing slows a run, so memory has a run of its own."""
    wall, cpu = [], []
    for _ in range(RUNS):
        started, started_cpu = time.perf_counter(), time.process_time()
        load(data)
        wall.append(time.perf_counter() - started)
        cpu.append(time.process_time() - started_cpu)
    tracemalloc.start()
    load(data)
    cost = Cost(min(wall), min(cpu), tracemalloc.get_traced_memory()[1] / 1e6)
    tracemalloc.stop()
    print(f"| {name} | {cost.seconds:.3f} s | {cost.cpu_seconds:.3f} s | {cost.megabytes:.0f} MB |")
    return cost


def main() -> int:
    """Print the table, and return the exit status."""
    if "QFMC_DATA" not in os.environ:
        sys.exit("set QFMC_DATA to the folder that holds retail.dat.gz and groceries.csv")
    retail, groceries = (Path(os.environ["QFMC_DATA"], name) for name in ("retail.dat.gz", "groceries.csv"))
    print("| Input | Wall time | CPU time | Peak memory |\n| --- | --- | --- | --- |")
    once = measure(retail.name, retail)
    with tempfile.TemporaryDirectory() as folder:
        longer = Path(folder, retail.name)
        longer.write_bytes(gzip.compress(gzip.decompress(retail.read_bytes()) * COPIES, compresslevel=6))
        many = measure(f"{retail.name}, {COPIES} times over", longer)
    measure(groceries.name, groceries)

    encoder = TransactionEncoder()
    dense = encoder.fit_transform(read(groceries).rows())
    measure("groceries as a dense one-hot frame", pd.DataFrame(dense, columns=encoder.columns_))
    sparse = encoder.fit_transform(read(retail).rows(), sparse=True)
    measure(
        "retail as a sparse one-hot frame",
        pd.DataFrame.sparse.from_spmatrix(sparse, columns=encoder.columns_),
    )

    slower, larger = many.cpu_seconds / once.cpu_seconds, many.megabytes / once.megabytes
    print(
        f"\n{COPIES} times the file takes {slower:.1f} times the CPU time and {larger:.1f} times the memory."
    )
    return int(once.seconds >= MOST_SECONDS or max(slower, larger) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
