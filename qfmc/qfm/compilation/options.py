"""Which circuit to write and how to compile it, as one checked value."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qfmc.backends.devices import Device, load_device
from qfmc.errors import InputError
from qfmc.passes.options import Options
from qfmc.passes.pipeline import Pipeline
from qfmc.qfm.arguments import MinSupport, Progress, one_of
from qfmc.qfm.mining.options import MAX_CANDIDATES

CIRCUITS = ("search", "oracle", "count", "check", "phase-oracle")
"""The values of `--circuit`."""
LOCAL_QUBITS = 16
"""The budget of a check, and of the example when no data is given: every local simulator runs it in a moment."""
_TAKEN_BY = {
    "iterations": ("search",),
    "exclude": ("search", "oracle", "phase-oracle"),
    "candidate": ("check",),
    "item": ("count",),
    "precision": ("count",),
    "level": ("search", "oracle", "phase-oracle", "check"),
}
"""The circuits that each option means something for. With any other it is refused, not ignored."""

Items = str | Iterable[Hashable]
"""An itemset: its items, or their names with commas between them, quoted as in CSV where need be."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CircuitOptions:
    """The keywords of `qfmc.compile` that decide what the circuit computes."""

    min_support: MinSupport | None = None
    min_utility: MinSupport | None = None
    circuit: str = "search"
    level: int | None = None
    iterations: int | str | None = None
    exclude: Iterable[Items] = ()
    candidate: Items | None = None
    item: Hashable | None = None
    precision: int | None = None
    max_candidates: int = MAX_CANDIDATES
    transaction_ratio: float | None = None
    seed: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        circuit = one_of("--circuit", self.circuit, CIRCUITS)
        exclude = (self.exclude,) if isinstance(self.exclude, str) else tuple(self.exclude)
        object.__setattr__(self, "exclude", exclude)
        for name, circuits in _TAKEN_BY.items():
            given = bool(exclude) if name == "exclude" else getattr(self, name) is not None
            if given and circuit not in circuits:
                raise InputError(
                    f"--{name} does not go with --circuit {circuit}; use --circuit {circuits[0]}"
                )
            if not given and (name, circuit) in (("candidate", "check"), ("item", "count")):
                raise InputError(f"--circuit {circuit} needs --{name}")


@dataclass(frozen=True, kw_only=True, eq=False)
class CompileOptions(CircuitOptions):
    """With those that decide how it becomes gates, and on which device."""

    optimization: int = 2
    objective: str | None = None
    max_qubits: int | None = None
    passes: str | Pipeline | None = None
    lowering: Mapping[str, str | int] = field(default_factory=dict)
    gate_set: str | None = None
    uncompute: str = "unitary"
    device: Any = None
    verbatim: bool = False
    verify_each: bool = False
    measure_passes: bool = False
    default_data: bool = False
    """Whether the database is the example that stands in when no data is given."""

    def __post_init__(self) -> None:
        if self.verbatim and self.device is None:
            raise InputError("--verbatim gives a device's native gates; give --device")
        self.tuning.pipeline()
        super().__post_init__()

    @cached_property
    def chip(self) -> Device | None:
        """`device`, loaded."""
        return None if self.device is None else load_device(self.device)

    @property
    def tuning(self) -> Options:
        """How to optimize. A circuit for hardware aims at few CXs unless it is told otherwise."""
        for_hardware = self.chip is not None or self.circuit == "check"
        return Options(
            self.optimization,
            self.objective or ("cx" if for_hardware else None),
            self.max_qubits,
            self.passes,
            self.lowering,
            self.gate_set or ("cx" if for_hardware else "toffoli"),
            self.uncompute,
        )

    @property
    def stays_local(self) -> bool:
        """Whether `LOCAL_QUBITS` is the budget, as far as any circuit fits it."""
        plain_check = self.circuit == "check" and self.objective is None
        return self.max_qubits is None and (self.default_data or plain_check)
