"""What it would take for a search to beat the classical scan that was measured."""

from dataclasses import asdict, dataclass
from math import ceil, sqrt
from typing import Any

from qfmc.backends.resources import duration_text

_ASSUMPTIONS = (
    "the search pays for its oracle calls and for its classical checks, at the scan's time for each",
    "pruning items, building vectors, compiling and loading circuits are free on both sides",
    "with more candidates, the scan grows in proportion and the oracle calls as the square root",
    "the frequent candidates and the cost of a call stay as they are, though a real oracle grows with its parents",
    "the scan is qfmc's own, on one core; a dedicated miner can be several times faster",
)
"""Nearly all of them favour the search, so the figures are the least that it would take."""


@dataclass(frozen=True)
class Work:
    """The counts of a search, over the levels from 2 on."""

    candidates: int
    oracle_calls: int
    classical_checks: int
    depth: int
    toffolis: int
    """Like `depth`, over all the calls."""


@dataclass(frozen=True)
class BreakEven:
    """Where an estimated search would draw level with a measured scan. Each figure changes one thing alone."""

    candidates: int
    oracle_calls: int
    scan_seconds: float
    """Measured: the time to check each of those candidates once."""
    layer_seconds: float | None
    """The longest that a layer of logical gates may take; None if the search checks every candidate anyway."""
    toffoli_seconds: float | None
    """The same for a logical Toffoli, where they run one after another, as under error correction."""
    candidates_error_corrected: int
    candidates_gate_duration: int
    """How many candidates it would take on each of the two estimated machines."""
    assumptions: tuple[str, ...]

    @staticmethod
    def of(work: Work, scan_seconds: float, per_layer: float, per_toffoli: float, scope: str) -> "BreakEven":
        """For the times of a layer on the ideal machine and of a Toffoli on the error-corrected one."""
        checking = work.classical_checks / work.candidates
        spare = scan_seconds * (1 - checking)

        def candidates(search_seconds: float) -> int:
            # With g times the candidates, and in units of the scan: slower * sqrt(g) + checking = g.
            slower = search_seconds / scan_seconds
            return ceil(work.candidates * ((slower + sqrt(slower**2 + 4 * checking)) / 2) ** 2)

        return BreakEven(
            work.candidates,
            work.oracle_calls,
            scan_seconds,
            spare / work.depth if spare > 0 else None,
            spare / max(1, work.toffolis) if spare > 0 else None,
            candidates(work.toffolis * per_toffoli),
            candidates(work.depth * per_layer),
            (scope, *_ASSUMPTIONS),
        )

    def as_dict(self) -> dict[str, Any]:
        """The fields by name, for a JSON report."""
        return asdict(self)

    def __str__(self) -> str:
        speed = "no gate is fast enough, since the search checks every candidate classically too"
        if self.layer_seconds is not None and self.toffoli_seconds is not None:
            speed = (
                f"a logical layer in {duration_text(self.layer_seconds)} or, "
                f"one after another, a Toffoli in {duration_text(self.toffoli_seconds)}"
            )
        return (
            f"estimated break-even of {self.oracle_calls:,} oracle calls with a scan of {self.candidates:,} "
            f"candidates, measured at {duration_text(self.scan_seconds)}:\n"
            f"  by speed: {speed}\n"
            f"  by size: {self.candidates_error_corrected:.2g} candidates with error correction, "
            f"or {self.candidates_gate_duration:.2g} without"
        )
