"""Estimates of what a cost would mean on a future machine. Nothing here is a measurement."""

from dataclasses import asdict, dataclass
from math import isfinite
from typing import Any

from qfmc.backends.surface_code import Machine, Operations, PhysicalQubit, smallest_machine
from qfmc.errors import InputError, LimitError
from qfmc.ir.cost import Cost

__all__ = [
    "LAYER_SECONDS",
    "QUBIT_MODELS",
    "FaultTolerant",
    "GateDuration",
    "duration_text",
    "fault_tolerant",
    "gate_duration",
]

_QUBITS = {
    "qubit_gate_ns_e3": PhysicalQubit(gate_ns=50, measurement_ns=100, error=1e-3, t_error=1e-3),
    "qubit_gate_ns_e4": PhysicalQubit(gate_ns=50, measurement_ns=100, error=1e-4, t_error=1e-4),
    "qubit_gate_us_e3": PhysicalQubit(gate_ns=100_000, measurement_ns=100_000, error=1e-3, t_error=1e-6),
    "qubit_gate_us_e4": PhysicalQubit(gate_ns=100_000, measurement_ns=100_000, error=1e-4, t_error=1e-6),
}
"""The figures that `qdk.estimator` has under these names. Its successor `qdk.qre` takes figures and has no names."""
QUBIT_MODELS = tuple(_QUBITS)
"""The gate-based qubits: nanosecond or microsecond gates, with errors of 1e-3 or 1e-4."""

LAYER_SECONDS = 25e-9
"""The paper states no gate time; this is the default in its authors' experiment script."""

_MAX_COUNT = 10**17  # the estimator counts in 64 bits, and wraps around without an error


@dataclass(frozen=True)
class FaultTolerant(Machine):
    """A run under error correction, as Microsoft's resource estimator sees it."""

    assumptions: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """The fields by name, for a JSON report."""
        return asdict(self)

    def __str__(self) -> str:
        return (
            f"estimated with error correction: {self.physical_qubits:,} physical qubits, "
            f"{duration_text(self.seconds)}, code distance {self.code_distance}"
        )


@dataclass(frozen=True)
class GateDuration:
    """A run on perfect qubits: depth times the time of a layer."""

    seconds: float
    layer_seconds: float
    assumptions: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """The fields by name, for a JSON report."""
        return asdict(self)

    def __str__(self) -> str:
        return f"estimated from gate durations, without error correction: {duration_text(self.seconds)}"


def fault_tolerant(
    cost: Cost, *, qubit_model: str = QUBIT_MODELS[0], error_budget: float = 1e-3, measurements: int = 1
) -> FaultTolerant:
    """Physical qubits and run time for `cost`, with `measurements` qubits read out in all.

    For a whole mining run, give the greatest width and the sums of the other figures.
    """
    if qubit_model not in QUBIT_MODELS:
        raise InputError(f"unknown qubit model {qubit_model!r}; choose one of {', '.join(QUBIT_MODELS)}")
    if not 0 < error_budget < 1:
        raise InputError(f"the error budget is a chance above 0 and below 1, not {error_budget}")
    # A run takes at least one logical cycle, so a Clifford circuit is charged a measurement even if it has none.
    readouts = cost.measured_ands + max(measurements, 1)
    counts = [int(count) for count in (cost.toffolis, cost.t_gates, cost.rotations, readouts)]
    if max(cost.qubits, *counts) > _MAX_COUNT:
        raise LimitError(f"the estimator counts up to {_MAX_COUNT:.0e} gates; estimate one level at a time")
    qubit = _QUBITS[qubit_model]
    machine = smallest_machine(max(int(cost.qubits), 1), Operations(*counts), qubit, error_budget)
    if machine is None:
        raise InputError(
            f"the estimator found no machine that runs this with a chance of failure of {error_budget:g}; "
            "raise the error budget, or choose a qubit model that ends in e4"
        )
    gate, measurement = (duration_text(ns / 1e9) for ns in (qubit.gate_ns, qubit.measurement_ns))
    return FaultTolerant(
        **asdict(machine),
        assumptions=(
            f"Microsoft's resource estimator, surface code, qubit model {qubit_model}",
            f"gates of {gate} and measurements of {measurement}, with errors of {qubit.error:g}",
            f"a chance of at most {error_budget:g} that anything in the whole run fails",
            "Toffolis, T gates and rotations run one after another, so a lower depth saves no time",
            "Clifford gates take no time, and a Toffoli takes four T states",
            f"{readouts:,} logical measurements, and no time for classical work",
        ),
    )


def gate_duration(cost: Cost, layer_seconds: float = LAYER_SECONDS) -> GateDuration:
    """The time of `cost.depth` layers, which is how the paper arrives at its times."""
    if not (layer_seconds > 0 and isfinite(layer_seconds)):
        raise InputError(f"the time of a layer is a number of seconds above 0, not {layer_seconds}")
    assumptions = (
        f"each layer of gates, Toffolis included, takes {duration_text(layer_seconds)}",
        "any qubits can interact, and none ever fails",
        "no time for measurement, reset, classical work or loading circuits",
    )
    return GateDuration(cost.depth * layer_seconds, layer_seconds, assumptions)


def duration_text(seconds: float) -> str:
    """`seconds` to about three digits, in the unit that suits it."""
    units = {"years": 31_557_600, "days": 86_400, "h": 3_600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6}
    unit, size = next(
        ((unit, size) for unit, size in units.items() if seconds >= 0.9995 * size), ("ns", 1e-9)
    )
    amount = seconds / size
    return f"{amount:,.0f} {unit}" if amount >= 100 else f"{amount:.3g} {unit}"
