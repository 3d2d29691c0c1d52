"""The options of a mining run, as one checked value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from qfmc.backends import Noise
from qfmc.compiler.options import Options
from qfmc.errors import InputError
from qfmc.files import PathLike
from qfmc.passes.pipeline import Pipeline
from qfmc.qfm.arguments import MinSupport, Progress, one_of, whole
from qfmc.qfm.listing import BOUNDARIES
from qfmc.qfm.mining.progress import LevelProgress

VARIANTS = ("qfm", "no-qpr", "no-qsv", "no-qil", "qarm")
"""QFM, QFM without each of its three stages, and the earlier qARM that the paper compares it with."""
MAX_CANDIDATES = 2_000_000
"""The default limit on the candidates of one circuit. Mining splits a level, and so has none."""
FAILURE_PROBABILITY = 1e-6
"""The default chance of missing any itemset. Oracle calls grow only with its logarithm, so it can be small."""
_LEAST_FAILURE_PROBABILITY = 1e-300
"""A level's share of anything less could round to zero."""
_WITHOUT_QSV = "fuse_loads,fuse_compare,lower{popcount=sequential},propagate_constants,reuse_qubits"
"""Support is counted one transaction at a time, in depth that is linear in their number."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MiningOptions:
    """The keywords of `qfmc.mine`, less those that say how to read the data."""

    min_support: MinSupport | None = None
    min_utility: MinSupport | None = None
    closed: bool = False
    maximal: bool = False
    max_size: int | None = None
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
    after_part: Callable[[LevelProgress], None] | None = None
    """Called after each part of a split level, for a progress bar."""

    def __post_init__(self) -> None:
        one_of("--variant", self.variant, VARIANTS)
        one_of("--boundary", self.boundary, BOUNDARIES)
        # A NumPy integer becomes a plain one, which JSON can hold.
        object.__setattr__(self, "seed", whole("--seed", self.seed, 0))
        if self.max_candidates is not None:
            object.__setattr__(self, "max_candidates", whole("--max-candidates", self.max_candidates, 1))
        if self.closed and self.maximal:
            raise InputError("every maximal itemset is closed; give --closed or --maximal, not both")
        if self.max_size is not None:
            object.__setattr__(self, "max_size", whole("--max-size", self.max_size, 1))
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
    def last_level(self) -> int | None:
        """The last level to mine. Whether an itemset is closed or maximal shows only in larger ones."""
        if self.max_size is None or (self.maximal and self.min_utility is not None):
            return None
        return self.max_size + 1 if self.closed or self.maximal else self.max_size

    @property
    def compacts(self) -> bool:
        """Whether equal transactions are merged before the second level, and sparse levels are packed."""
        return self.merge and self.optimization > 0 and self.variant != "no-qsv"
