"""Which circuit to write and how to compile it, as one checked value."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from qfmc.compiler.options import Options
from qfmc.errors import InputError
from qfmc.qfm.arguments import MinSupport, Progress, one_of, whole
from qfmc.qfm.mining.options import MAX_CANDIDATES

CIRCUITS = ("search", "oracle", "count", "check", "phase-oracle")
"""The values of `--circuit`."""
LOCAL_QUBITS = 16
"""The budget of a check, and of the example when no data is given: every local simulator runs it in a moment."""
FIT_ADVICE = "give --fit to run or compile, to keep as much of the data as fits"
"""The way out that every refusal of a search for its size names."""
_TAKEN_BY = {
    "fit": ("search",),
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
    fit: bool = False
    seed: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        circuit = one_of("--circuit", self.circuit, CIRCUITS)
        exclude = (self.exclude,) if isinstance(self.exclude, str) else tuple(self.exclude)
        object.__setattr__(self, "exclude", exclude)
        for name, circuits in _TAKEN_BY.items():
            given = (
                bool(getattr(self, name)) if name in ("exclude", "fit") else getattr(self, name) is not None
            )
            if given and circuit not in circuits:
                raise InputError(
                    f"--{name} does not go with --circuit {circuit}; use --circuit {circuits[0]}"
                )
            if not given and (name, circuit) in (("candidate", "check"), ("item", "count")):
                raise InputError(f"--circuit {circuit} needs --{name}")
        if self.fit:
            whole("--seed", self.seed, 0)
            if self.transaction_ratio is not None:
                raise InputError("--fit draws a sample of its own; leave out --transaction-ratio")


@dataclass(frozen=True, kw_only=True, eq=False)
class CompileOptions(CircuitOptions, Options):
    """All keywords of `qfmc.compile`, less those that say how to read the data: which circuit, and the compiler's."""

    default_data: bool = False
    """Whether the database is the example that stands in when no data is given."""

    def __post_init__(self) -> None:
        Options.__post_init__(self)
        CircuitOptions.__post_init__(self)

    @property
    def is_for_hardware(self) -> bool:
        """A check is the paper's hardware experiment, so it aims at few CXs even if no device is named."""
        return super().is_for_hardware or self.circuit == "check"

    @property
    def stays_local(self) -> bool:
        """Whether `LOCAL_QUBITS` is the budget, as far as any circuit fits it."""
        plain_check = self.circuit == "check" and self.objective is None
        return self.budget is None and (self.default_data or plain_check)
