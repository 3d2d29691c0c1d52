"""Read a Qiskit backend's `Target`."""

import sys
from itertools import permutations
from statistics import median
from typing import Any

from qfmc.backends.devices import quotas
from qfmc.backends.devices.device import Device
from qfmc.errors import InputError

__all__ = ["from_backend"]

_ENTANGLERS = ("cz", "ecr", "cx", "iswap", "rxx", "rzz")
"""The two-qubit gates that routing can use. The first that is there is taken."""
_PULSES = ("sx", "x", "rx", "ry", "r", "u", "h")  # the first that is there gives the error and the time
_PHASES = ("rz", "p")


def from_backend(backend: Any) -> Device:
    """The device that a Qiskit backend's `Target` describes."""
    target = backend.target
    entangler = next((name for name in _ENTANGLERS if name in target), None)
    pulses = [name for name in _PULSES if name in target]
    if entangler is None or not pulses or not target.num_qubits:
        raise InputError(
            f"the backend {backend.name} has no fixed set of qubits and standard gates; "
            f"it needs one of {', '.join(_ENTANGLERS)} and one of {', '.join(_PULSES)}"
        )
    qubits = range(target.num_qubits)
    single, double, readout = (_sites(target, name) for name in (pulses[0], entangler, "measure"))
    times = [[time for _, time in sites.values() if time] for sites in (single, double, readout)]
    gates = (entangler, *pulses, *(name for name in _PHASES if name in target))
    ibm = type(backend).__module__.startswith("qiskit_ibm_runtime")
    return Device(
        backend.name,
        f"the Qiskit backend {backend.name}",
        source="its Qiskit Target",
        date=None,
        sdk="qiskit",
        native_gates=gates,
        operations=gates,
        gate_errors={q: single[q,][0] if (q,) in single and (q,) in readout else 1.0 for q in qubits},
        readout_errors={qubit: error for (qubit,), (error, _) in readout.items()},
        couplers={(a, b): error for (a, b), (error, _) in double.items()},
        shots=(1, quotas.IBM_MAX_SHOTS if ibm else getattr(backend, "max_shots", None) or sys.maxsize),
        max_two_qubit_gates=quotas.IBM_MAX_TWO_QUBIT_GATES if ibm else None,
        durations=(median(times[0]), median(times[1]), median(times[2])) if all(times) else None,
    )


def _sites(target: Any, name: str) -> dict[tuple[int, ...], tuple[float | None, float | None]]:
    """(error, seconds) for each tuple of qubits that takes the instruction."""
    sites = dict(target.get(name) or {})
    if None in sites:  # it is allowed anywhere
        size = target.operation_from_name(name).num_qubits
        sites = dict.fromkeys(permutations(range(target.num_qubits), size), sites[None])
    return {site: (None, None) if p is None else (p.error, p.duration) for site, p in sites.items()}
