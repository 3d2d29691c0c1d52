"""Time the `qfmc` command from start to exit.

A child's peak memory starts at its parent's size, so this runs in an isolated process and imports little.
"""

import os
import resource
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.harness.timing import Timed


def timed_command(arguments: list[str], cache: str | None) -> Timed[None]:
    """Run with Numba's cache in the folder `cache`, or without one, in a new and empty folder."""

    with TemporaryDirectory() as empty:
        environment, start = os.environ | {"NUMBA_CACHE_DIR": cache or empty}, perf_counter()
        subprocess.run([sys.executable, "-m", "qfmc", *arguments], env=environment, check=True)
        seconds = perf_counter() - start
    return Timed(
        result=None, seconds=seconds, peak_bytes=1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    )
