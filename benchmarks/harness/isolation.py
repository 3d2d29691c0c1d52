"""Call a function in a process of its own, on one thread, within limits of time and memory.

It needs the standard library alone, so that the process may be of another environment.
"""

import os
import pickle
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[2]
"""The repository, from which an isolated process imports `benchmarks`."""
MEMORY_BYTES = 8 * 10**9
"""A peer that needs more is stopped before it makes the machine swap."""

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS")
"""The variables by which libraries size their pools of threads."""
_ENVIRONMENT = {**dict.fromkeys(_THREADS, "1"), "PYTHONHASHSEED": "0"}
"""One thread for a fair race, and one hash seed so that digests agree between processes."""


@dataclass(frozen=True)
class Stopped:
    """Why a call gave no result."""

    reason: str
    at_limit: bool = True

    def __str__(self) -> str:
        return self.reason


def isolated(
    function: str, *arguments: object, seconds: float, python: Path | None = None, home: Path = ROOT
) -> Any:
    """What `function`, given as `module:name`, returns for `arguments`; or `Stopped`. It gets the qfmc in `home`."""
    with TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange")
        exchange.write_bytes(pickle.dumps((function, arguments)))
        # Not resolved: an environment's interpreter is a link, and following it leaves the environment.
        command = [str(python.absolute()) if python else sys.executable, "-m", __name__, str(exchange)]
        try:
            done = subprocess.run(
                command,
                cwd=home,
                env=os.environ | _ENVIRONMENT | {"PYTHONPATH": str(ROOT)},
                timeout=seconds,
                capture_output=True,
                text=True,
            )
        except subprocess.TimeoutExpired:
            return Stopped(f"over {seconds:g} s")
        if not done.returncode:
            return pickle.loads(exchange.read_bytes())
    if any(sign in done.stderr for sign in ("MemoryError", "bad_alloc", "memory allocation")):
        return Stopped(f"over {MEMORY_BYTES / 1e9:g} GB")
    print(done.stderr, file=sys.stderr)
    return Stopped(f"ended with status {done.returncode}", at_limit=False)


def _serve(exchange: Path) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    function, arguments = pickle.loads(exchange.read_bytes())
    exchange.write_bytes(pickle.dumps(resolve_name(function)(*arguments)))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
