"""What each level of a mining run took. Every figure is a count; none is a time."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass
from math import sqrt
from operator import add
from typing import Any

from qfmc.ir import Cost

TABLES = "tables"
"""In place of an engine's name: the marks of counting oracles were read from the tables that they would load."""
NO_COST = Cost(0, 0, 0, 0, 0)
"""That of a block which is left out."""


def mean_cost(costs: Sequence[Cost | None], calls: Sequence[int]) -> Cost | None:
    """The greatest width of `costs`, and the mean of their other figures over so many `calls`; None if any is."""
    figures = [cost.as_dict() for cost in costs if cost is not None]
    if len(figures) < len(costs):
        return None
    totals = {
        name: sum(n * each[name] for n, each in zip(calls, figures, strict=True)) for name in figures[0]
    }
    means = {name: round(total / max(1, sum(calls))) for name, total in totals.items()}
    return Cost(**means | {"qubits": max(each["qubits"] for each in figures)})


def joined_engines(names: Iterable[str | None]) -> str | None:
    """The different ones of these values of `ran_on` as one, such as `gates+tables`."""
    return "+".join(sorted({each for name in names if name for each in name.split("+")})) or None


@dataclass
class Calls:
    """Oracle calls by what they were for, and the work around them."""

    estimation: int = 0
    """Pruning, quantum counting, or the doubling before the first hit."""
    listing: int = 0
    termination: int = 0
    """After the last hit, to make sure that nothing is left."""
    shots: int = 0
    classical_checks: int = 0
    """Supports counted exactly, each from a pair of vectors."""

    @property
    def total(self) -> int:
        """All oracle calls."""
        return self.estimation + self.listing + self.termination

    def __add__(self, other: "Calls") -> "Calls":
        return Calls(*map(add, astuple(self), astuple(other)))


@dataclass(frozen=True)
class LevelReport:
    """One level: the size of its itemsets, how many went in and came out, and the work between."""

    size: int
    parents: int
    candidates: int
    frequent: int
    calls: Calls
    cost: Cost | None = None
    """Of one oracle call, where a circuit was compiled."""
    parts: int = 1
    """The oracles that the candidates were split among, each searched by itself."""
    exclusion: Cost | None = None
    """Of the block that keeps the found candidates out of a search, as the mean over all oracle calls."""
    ran_on: str | None = None
    """What decided the oracles' marks: an engine, or `TABLES`. None if there was no oracle, or it is not known."""

    @staticmethod
    def of_parts(reports: Sequence["LevelReport"], parents: int) -> "LevelReport":
        """The sum of a level's parts. Its cost has their greatest width, and the mean of the rest over calls."""
        calls = [max(1, part.calls.total) for part in reports]
        return LevelReport(
            reports[0].size,
            parents,
            sum(part.candidates for part in reports),
            sum(part.frequent for part in reports),
            sum((part.calls for part in reports), Calls()),
            mean_cost([part.cost for part in reports], calls),
            len(reports),
            mean_cost([part.exclusion for part in reports], calls),
            joined_engines(part.ran_on for part in reports),
        )

    @property
    def paper_calls(self) -> float:
        """The paper's bound without its constant: sqrt(C * max(1, L))."""
        return sqrt(self.candidates * max(1, self.frequent))

    @property
    def search_helps(self) -> bool:
        """Whether oracle calls and classical checks together are fewer than the checks of a classical scan."""
        return self.calls.total + self.calls.classical_checks < self.candidates

    def as_dict(self) -> dict[str, Any]:
        """As JSON values, the way that reports and checkpoints hold it."""
        calls = asdict(self.calls)
        return {
            "size": self.size,
            "parents": self.parents,
            "candidates": self.candidates,
            "frequent": self.frequent,
            "shots": calls.pop("shots"),
            "classical_checks": calls.pop("classical_checks"),
            "oracle_calls": {**calls, "total": self.calls.total},
            "paper_sqrt_cl": round(self.paper_calls, 1),
            "classical_scan_checks": self.candidates,
            "search_helps": self.search_helps,
            "cost": None if self.cost is None else self.cost.as_dict(),
            "exclusion_cost": None if self.exclusion is None else self.exclusion.as_dict(),
            "ran_on": self.ran_on,
        } | ({"parts": self.parts} if self.parts > 1 else {})

    @staticmethod
    def from_dict(entry: dict[str, Any]) -> "LevelReport":
        """The inverse of `as_dict`."""
        by_purpose = (entry["oracle_calls"][purpose] for purpose in ("estimation", "listing", "termination"))
        calls = Calls(*by_purpose, entry["shots"], entry["classical_checks"])  # type: ignore[call-arg]
        cost, exclusion = (
            None if entry.get(name) is None else Cost(**entry[name]) for name in ("cost", "exclusion_cost")
        )
        return LevelReport(
            entry["size"],
            entry["parents"],
            entry["candidates"],
            entry["frequent"],
            calls,
            cost,
            entry.get("parts", 1),
            exclusion,
            entry.get("ran_on"),
        )

    def __str__(self) -> str:
        return (
            f"level {self.size}: {self.frequent:,} of {self.candidates:,} candidates frequent, "
            f"{self.calls.total:,} oracle calls, {self.calls.classical_checks:,} classical checks"
            + (f", in {self.parts:,} parts" if self.parts > 1 else "")
        )


def accounting_line(levels: Sequence[LevelReport]) -> str:
    """What all `levels` took, beside a classical scan of their candidates, and whether searching saved steps."""
    calls = sum((level.calls for level in levels), Calls())
    pruning = sum(level.calls.total for level in levels if level.size == 1)
    line = (
        f"in all: {calls.total:,} oracle calls ({pruning:,} at level 1) and {calls.classical_checks:,} classical "
        f"checks, against {sum(level.candidates for level in levels):,} checks for a classical scan; "
    )
    if calls.total + calls.classical_checks < sum(level.candidates for level in levels):
        return f"{line}search took fewer steps"
    helped = sorted({level.size for level in levels if level.search_helps})
    return line + (
        f"search took fewer steps at level {', '.join(map(str, helped))}, but not in all"
        if helped
        else "search saved nothing here"
    )
