"""The facts about a QPU that compiling for it depends on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, log1p
from statistics import median
from typing import Any, NamedTuple

__all__ = ["DEAD", "Device", "Gate", "Pair", "both_ways"]

DEAD = 0.1
"""A qubit or a coupler whose gates fail at least this often is never used."""

_FRAME_CHANGES = {"rz", "p"}  # done in software: no error and no time

Pair = tuple[int, int]
"""Two physical qubits, in the order that a gate takes them."""


class Gate(NamedTuple):
    """A gate under a device's name for it."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Device:
    """A QPU. Errors are average infidelities, and None stands for a figure that its source does not give."""

    name: str
    description: str
    source: str
    date: str | None
    """The day of the calibration figures."""
    sdk: str
    """The SDK that reaches it, `braket` or `qiskit`. Gates carry that SDK's names."""
    native_gates: tuple[str, ...]
    operations: tuple[str, ...]
    """What it accepts outside a verbatim box."""
    gate_errors: Mapping[int, float | None] = field(repr=False)
    """For each physical qubit, the error of a one-qubit gate."""
    readout_errors: Mapping[int, float | None] = field(repr=False)
    couplers: Mapping[Pair, float | None] = field(repr=False)
    """For each ordered pair of qubits that takes the two-qubit gate, its error."""
    shots: tuple[int, int]
    """The fewest and the most shots of a task."""
    max_gates: int | None = None
    max_two_qubit_gates: int | None = None
    max_program_bytes: int | None = None
    durations: tuple[float, float, float] | None = None
    """Seconds for a one-qubit gate, a two-qubit gate and the readout."""
    shot_price: float | None = None
    """In US dollars, like `task_price`."""
    task_price: float = 0.0
    program_sets: tuple[int, int] | None = None
    """The most circuits, and the most shots in all, of one task; None if a task is always one circuit."""
    average: str = "median"
    """What kind of average `two_qubit_error` is: `mean` if the source gives only one mean for the whole device."""

    @cached_property
    def usable(self) -> tuple[int, ...]:
        """The largest set of working qubits that working couplers join."""
        groups = {qubit: {qubit} for qubit, error in self.gate_errors.items() if (error or 0) < DEAD}
        for (a, b), error in self.couplers.items():
            if (error or 0) < DEAD and a in groups and b in groups and groups[a] is not groups[b]:
                groups[a] |= groups[b]
                groups.update(dict.fromkeys(groups[b], groups[a]))
        return tuple(sorted(max(groups.values(), key=len, default=())))

    @cached_property
    def usable_couplers(self) -> dict[Pair, float | None]:
        """The error of each working coupler between `usable` qubits."""
        usable = set(self.usable)
        return {pair: e for pair, e in self.couplers.items() if (e or 0) < DEAD and usable.issuperset(pair)}

    @property
    def qubits(self) -> int:
        """The qubit budget: the widest circuit that can be placed."""
        return len(self.usable)

    @property
    def fully_connected(self) -> bool:
        """Whether every two usable qubits share a working coupler, so that nothing needs routing."""
        return len(self.usable_couplers) == self.qubits * (self.qubits - 1)

    @property
    def two_qubit_error(self) -> float | None:
        """The median over the usable couplers; None if the source gives no calibration."""
        return _median(self.usable_couplers.values())

    def gate_loss(self, gates: Iterable[Gate]) -> float:
        """-log of the chance that none of `gates` goes wrong. A missing figure counts as the median."""
        typical = {1: _median(self.gate_errors.values()), 2: self.two_qubit_error}
        losses = []
        for name, qubits, _ in gates:
            if name not in _FRAME_CHANGES:
                known = (
                    self.gate_errors[qubits[0]] if len(qubits) == 1 else self.couplers[qubits[0], qubits[1]]
                )
                error = (typical[len(qubits)] or 0) if known is None else known
                # An average infidelity r in dimension d is a chance r (d + 1) / d of a Pauli error.
                losses.append(-log1p(-error * (1 + 0.5 ** len(qubits))))
        return fsum(losses)

    def readout_loss(self, qubits: Iterable[int]) -> float:
        """-log of the chance that all of `qubits` are read right."""
        return -fsum(log1p(-min(self.readout_errors.get(qubit) or 0, 0.5)) for qubit in qubits)

    def shot_seconds(self, gates: Iterable[Gate]) -> float | None:
        """The longest path through `gates`, and the readout, if gates on different qubits run at once."""
        if self.durations is None:
            return None
        clock: dict[int, float] = {}
        for name, qubits, _ in gates:
            if name not in _FRAME_CHANGES:
                end = max(clock.get(qubit, 0.0) for qubit in qubits) + self.durations[len(qubits) - 1]
                clock.update(dict.fromkeys(qubits, end))
        return max(clock.values(), default=0.0) + self.durations[2]

    def price(self, tasks: int, shots: int) -> float | None:
        """US dollars for `tasks` tasks with `shots` shots between them; None if its source gives no price."""
        return (
            None if self.shot_price is None else round(tasks * self.task_price + shots * self.shot_price, 6)
        )

    def as_dict(self) -> dict[str, Any]:
        """A summary for listings and reports, with medians in place of the figures for each qubit."""
        return {
            "name": self.name,
            "description": self.description,
            "sdk": self.sdk,
            "qubits": self.qubits,
            "physical_qubits": len(self.gate_errors),
            "fully_connected": self.fully_connected,
            "native_gates": list(self.native_gates),
            "one_qubit_error": _median(self.gate_errors[qubit] for qubit in self.usable),
            "two_qubit_error": self.two_qubit_error,
            "readout_error": _median(self.readout_errors.get(qubit) for qubit in self.usable),
            "shots": list(self.shots),
            "max_gates": self.max_gates,
            "max_two_qubit_gates": self.max_two_qubit_gates,
            "shot_price_usd": self.shot_price,
            "source": self.source,
            "date": self.date,
        }


def both_ways(errors: Mapping[Pair, float | None]) -> dict[Pair, float | None]:
    """Couplers for a symmetric gate."""
    return {pair: error for (a, b), error in errors.items() for pair in ((a, b), (b, a))}


def _median(figures: Iterable[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return median(known) if known else None
