"""The time and the peak memory of work in this process. Linux only."""

import gc
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Generic, TypeVar

T = TypeVar("T")

_RUNS = 5
"""The best of this many is taken, since one run says little on a shared machine."""
_REPEAT_SECONDS = 3.0
"""No further run starts after this long."""


@dataclass(frozen=True)
class Timed(Generic[T]):
    """A result, with the time and the peak memory that it took."""

    result: T
    seconds: float
    peak_bytes: int


def timed(work: Callable[[], T]) -> Timed[T]:
    """The best of a few runs, and the most that the process held meanwhile: imports and input included."""
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak of preparing the input
    times: list[float] = []
    while True:
        started = perf_counter()
        result = work()
        times.append(perf_counter() - started)
        if len(times) == _RUNS or sum(times) > _REPEAT_SECONDS:
            kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
            return Timed(result, min(times), 1024 * int(kilobytes))
        del result  # or the next run's peak would hold two results
