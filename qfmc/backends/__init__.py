"""From the gate IR to SDKs, files and devices, and from their counts back. Importing this loads no SDK."""

from qfmc.backends.backend import Backend
from qfmc.backends.counts import read_counts
from qfmc.backends.noise import Noise
from qfmc.backends.runners import ENGINES, Runner, runner
from qfmc.backends.targets import BACKENDS, MAX_OBJECT_GATES, MAX_TEXT_GATES, emit, source, write
from qfmc.backends.transpiler import qiskit_pass

__all__ = [
    "BACKENDS",
    "ENGINES",
    "MAX_OBJECT_GATES",
    "MAX_TEXT_GATES",
    "Backend",
    "Noise",
    "Runner",
    "emit",
    "qiskit_pass",
    "read_counts",
    "runner",
    "source",
    "write",
]
