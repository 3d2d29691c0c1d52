"""The options of a mining run, as one checked value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qfmc.backends import Noise
from qfmc.compiler.options import Options
from qfmc.errors import InputError
from qfmc.files import PathLike
from qfmc.passes.pipeline import Pipeline
from qfmc.qfm.arguments import MinSupport, Progress, one_of, whole
from qfmc.qfm.listing import BOUNDARIES

VARIANTS = ("qfm", "no-qpr", "no-qsv", "no-qil", "qarm")
"""QFM, QFM without each of its three stages, and the earlier qARM that the paper compares it with."""
ORDERS = ("size", "support", "utility")
"""How itemsets can be sorted: the smallest first, or from the greatest support or utility down."""
MAX_CANDIDATES = 2_000_000
"""The default limit on the candidates of one circuit. Mining splits a level, and so has none."""
FAILURE_PROBABILITY = 1e-6
"""The default chance of missing any itemset. Oracle calls grow only with its logarithm, so it can be small."""
_LEAST_FAILURE_PROBABILITY = 1e-300
"""A level's share of anything less could round to zero."""
_WITHOUT_QSV = "fuse_loads,fuse_compare,lower{popcount=sequential},propagate_constants,reuse_qubits"
"""Support is counted one transaction at a time, in depth that is linear in their number."""


def check_order(order: str, has_utilities: bool) -> None:
    """Refuse a `--sort` that the itemsets cannot have."""
    if one_of("--sort", order, ORDERS) == "utility" and not has_utilities:
        raise InputError("--sort utility needs utilities to be mined; give --min-utility")


@dataclass(frozen=True, kw_only=True, eq=False)
class MiningOptions:
    """The keywords of `qfmc.mine`, less those that say how to read the data."""

    min_support: MinSupport | None = None
    min_utility: MinSupport | None = None
    closed: bool = False
    maximal: bool = False
    min_size: int | None = None
    max_size: int | None = None
    top: int | None = None
    contains: Any = None
    sort: str | None = None
    engine: Any = "gates"
    transaction_ratio: float | None = None
    seed: int = 0
    variant: str = "qfm"
    boundary: str = "doubling"
    failure_probability: float = FAILURE_PROBABILITY
    max_candidates: int | None = None
    checkpoint: PathLike | None = None
    optimization: int = 2
    objective: str | None = None
    max_qubits: int | None = None
    effort: int | None = None
    passes: str | Pipeline | None = None
    lowering: Mapping[str, str | int] = field(default_factory=dict)
    merge: bool = True
    circuit_costs: bool = False
    noise: str | float | Noise | None = None
    device: Any = None
    max_tasks: int | None = None
    allow_noise: bool = False
    scheduler: Any = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        one_of("--variant", self.variant, VARIANTS)
        one_of("--boundary", self.boundary, BOUNDARIES)
        # A NumPy integer becomes a plain one, which JSON can hold.
        object.__setattr__(self, "seed", whole("--seed", self.seed, 0))
        for name in "max_candidates", "min_size", "max_size", "top":
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole(f"--{name.replace('_', '-')}", given, 1))
        if self.closed and self.maximal:
            raise InputError("every maximal itemset is closed; give --closed or --maximal, not both")
        if self.min_size is not None and self.max_size is not None and self.min_size > self.max_size:
            raise InputError(
                f"--min-size {self.min_size} is above --max-size {self.max_size}; change one of them"
            )
        if self.top is not None and self.maximal and self.min_support is None and self.min_utility is None:
            raise InputError(
                "which itemsets are maximal depends on the threshold; give --min-support beside --top"
            )
        if self.sort is not None:
            check_order(self.sort, has_utilities=self.min_utility is not None)
        if not _LEAST_FAILURE_PROBABILITY <= self.failure_probability < 1:
            raise InputError(
                f"--failure-probability must be above 0 and below 1, not {self.failure_probability}"
            )
        _ = self.tuning  # making the compiler's options checks them

    @property
    def tuning(self) -> Options:
        """How the circuits are optimized, before an engine adds its own needs."""
        passes = _WITHOUT_QSV if self.variant == "no-qsv" else self.passes
        return Options(
            optimization=self.optimization,
            objective=self.objective,
            max_qubits=self.max_qubits,
            effort=self.effort,
            passes=passes,
            lowering=self.lowering,
            merge=self.merge,
        )

    @property
    def noise_model(self) -> Noise | None:
        """`noise`, parsed if it was given as text or as a number."""
        noise = self.noise
        return noise if noise is None or isinstance(noise, Noise) else Noise.parse(str(noise))

    @property
    def compacts(self) -> bool:
        """Whether equal transactions are merged before the second level, and sparse levels are packed."""
        return self.merge and self.optimization > 0 and self.variant != "no-qsv"
