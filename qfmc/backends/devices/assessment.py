"""The check before anyone pays: limits, the chance of a clean shot, and the price."""

from dataclasses import asdict, dataclass
from math import exp, log
from typing import Any

from qfmc.backends.devices.placed import Placed
from qfmc.backends.on_chip import placement_of
from qfmc.errors import InputError
from qfmc.ir.forms import Result

__all__ = ["NOISE_BELOW", "Assessment", "assess"]

NOISE_BELOW = 0.1
"""A result counts as noise if a shot has less than this chance to be free of errors."""


@dataclass(frozen=True)
class Assessment:
    """One task on one device. The chance, the time and the price are estimates from the device's figures."""

    device: str
    figures_date: str | None
    verbatim: bool
    qubits: int
    max_qubits: int
    gates: int
    """Those submitted or the native ones, whichever are more."""
    max_gates: int | None
    two_qubit_gates: int
    native_gates: dict[str, int]
    shots: int
    shot_range: tuple[int, int]
    error_free_chance: float | None
    """Gate and readout errors only. Idle qubits decay too, so the true chance is lower."""
    workable_two_qubit_gates: int | None
    """The most that a circuit like this one can have before its result is noise."""
    shot_seconds: float | None
    price_usd: float | None
    problems: tuple[str, ...]
    """Why the device would reject the task, each with the way out."""

    @property
    def fits(self) -> bool:
        """Whether the device would accept the task."""
        return not self.problems

    @property
    def is_noise(self) -> bool:
        """Whether the chance of an error-free shot is known to be below `NOISE_BELOW`."""
        return self.error_free_chance is not None and self.error_free_chance < NOISE_BELOW

    @property
    def warning(self) -> str | None:
        """What to tell the user if the result would be noise."""
        if not self.is_noise:
            return None
        size = "no circuit that measures this many qubits would work"
        if self.workable_two_qubit_gates:
            size = f"up to about {self.workable_two_qubit_gates:,} would work"
        return (
            f"the result on {self.device} would be noise: the circuit has {self.two_qubit_gates:,} two-qubit "
            f"gates, and {size}; use fewer transactions, items or --iterations, or --circuit check"
        )

    def as_dict(self) -> dict[str, Any]:
        """The fields by name, with `fits` and `is_noise`, for a JSON report."""
        return asdict(self) | {"fits": self.fits, "is_noise": self.is_noise}

    def lines(self) -> list[str]:
        """The same for a person to read."""
        least, most = self.shot_range
        limit = "" if self.max_gates is None else f" of at most {self.max_gates:,}"
        counts = ", ".join(f"{count:,} {name}" for name, count in self.native_gates.items())
        dated = f", figures of {self.figures_date}" if self.figures_date else ""
        lines = [
            f"{self.device}{dated}: {self.qubits} of {self.max_qubits} qubits, {self.gates:,} gates{limit}, "
            f"{self.shots:,} shots (from {least:,} to {most:,})",
            f"native gates{'' if self.verbatim else ' expected once Braket compiles it'}: {counts or 'none'}",
            f"estimated chance of an error-free shot: {_share(self.error_free_chance)}",
        ]
        if self.price_usd is not None:
            lines.append(f"estimated price: {self.price_usd:,.2f} USD")
        lines += [f"the device would reject this task: {problem}" for problem in self.problems]
        return lines if self.warning is None else [*lines, self.warning]

    def __str__(self) -> str:
        return "\n".join(self.lines())


def assess(placed: Placed | Result, shots: int) -> Assessment:
    """What to expect of running `placed` for `shots` shots. A task that would fail raises nothing.

    See `fits` and `is_noise`. `placed` is what `place` returns, or a result that was compiled for a device.
    """
    placed = placement_of(placed) or placed
    if not isinstance(placed, Placed):
        raise InputError("only a circuit on a device can be assessed; call place(circuit, device) first")
    device, native = placed.device, placed.native
    gates, pairs = max(len(placed.program.gates), len(native.gates)), native.two_qubit_gates
    size = placed.program_bytes if device.max_program_bytes else 0
    problems = [
        f"{used:,} {what} are past its limit of {limit:,}; use less data or fewer --iterations"
        for used, limit, what in (
            (gates, device.max_gates, "gates"),
            (pairs, device.max_two_qubit_gates, "two-qubit gates"),
            (size, device.max_program_bytes, "bytes"),
        )
        if limit is not None and used > limit
    ]
    least, most = device.shots
    if not least <= shots <= most:
        problems.append(f"it takes from {least:,} to {most:,} shots, not {shots:,}; change --shots")

    chance = workable = None
    if device.two_qubit_error is not None:
        in_gates, in_readout = device.gate_loss(native.gates), device.readout_loss(native.measured)
        chance = exp(-in_gates - in_readout)
        if pairs and in_gates:
            workable = max(0, int(pairs * (-log(NOISE_BELOW) - in_readout) / in_gates))
    return Assessment(
        device=device.name,
        figures_date=device.date,
        verbatim=placed.verbatim,
        qubits=len(native.qubits),
        max_qubits=device.qubits,
        gates=gates,
        max_gates=device.max_gates,
        two_qubit_gates=pairs,
        native_gates=placed.gate_counts,
        shots=shots,
        shot_range=device.shots,
        error_free_chance=chance,
        workable_two_qubit_gates=workable,
        shot_seconds=device.shot_seconds(native.gates),
        price_usd=device.price(1, shots),
        problems=tuple(problems),
    )


def _share(chance: float | None) -> str:
    if chance is None:
        return "unknown, as the device gives no error rates"
    return f"{chance:.1%}" if chance >= 0.001 else "below 0.1%"
