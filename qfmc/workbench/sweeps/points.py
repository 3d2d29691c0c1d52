"""One setting of a sweep, and what came of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from qfmc.ir import Cost
from qfmc.passes import Pipeline

Status = Literal["verified", "wrong", "refused", "failed"]
"""What came of a setting; see `Point.status`."""


@dataclass(frozen=True)
class Problem:
    """What a circuit must compute. Costs are compared only within one problem."""

    min_support: str
    transaction_ratio: float
    transactions: int
    threshold: int
    total_weight: int | None = None
    """What the threshold is a part of, if the transactions have weights."""

    def __str__(self) -> str:
        ratio = f" (ratio {self.transaction_ratio:g})" if self.transaction_ratio != 1 else ""
        weight = "" if self.total_weight is None else f"a weight of {self.total_weight:,} in "
        return f"threshold {self.threshold:,} of {weight}{self.transactions:,} transactions{ratio}"


@dataclass(frozen=True)
class Setting:
    """The options that a sweep varies."""

    problem: Problem | None
    """None for a program, which says by itself what it computes."""
    optimization: int
    passes: str | Pipeline | None
    lowering: tuple[tuple[str, str], ...]
    objective: str = "depth"
    max_qubits: int | None = None

    @property
    def pins(self) -> str:
        """The pinned choices, as `--lowering` takes them."""
        return ",".join(f"{name}={value}" for name, value in self.lowering)

    @property
    def pipeline(self) -> str:
        """The pipeline, as `--passes` takes it."""
        return f"O{self.optimization}" if self.passes is None else str(self.passes)

    def tuning(self) -> dict[str, Any]:
        """The options that change the circuit and not its meaning, as `qfmc.compile` takes them."""
        return {
            "optimization": self.optimization,
            "passes": self.passes,
            "lowering": dict(self.lowering),
            "objective": self.objective,
            "max_qubits": self.max_qubits,
        }

    def __str__(self) -> str:
        budget = "" if self.max_qubits is None else f"within {self.max_qubits:,} qubits"
        return ", ".join(
            filter(None, [str(self.problem or ""), self.pipeline, self.pins, self.objective, budget])
        )


@dataclass(frozen=True)
class Point:
    """A setting with its result, and whether that is on the Pareto front."""

    setting: Setting
    command: str
    """The `qfmc compile` or `qfmc opt` command that rebuilds the circuit."""
    status: Status
    """`wrong` if the verifier found a fault, `refused` if no circuit exists for the setting, and `failed` if
    compiling raised an exception or ended its process."""
    note: str
    """The verifier's verdict, or why there is no circuit."""
    cost: Cost | None = None
    plan: str | None = None
    on_front: bool = False
    proved: bool = False
    """Whether the verdict covers every input."""

    @property
    def verified(self) -> bool:
        """Whether there is a circuit, and the verifier found no fault in it."""
        return self.status == "verified"

    @property
    def standing(self) -> str:
        """The status as it is shown to people, to whom a verdict that only samples is not called verified."""
        return "sampled" if self.verified and not self.proved else self.status

    @property
    def figures(self) -> tuple[int, ...]:
        """The qubits, the depth and the Toffolis, or T gates where those replace them; nothing without a circuit."""
        cost = self.cost
        return () if cost is None else (cost.qubits, cost.depth, cost.toffolis or cost.t_gates)


def costly_gates(points: Sequence[Point]) -> str:
    """What the last of the points' figures counts."""
    return (
        "T gates"
        if any(point.cost and point.cost.t_gates and not point.cost.toffolis for point in points)
        else "Toffolis"
    )


def mark_front(points: Sequence[Point]) -> list[Point]:
    """Mark each verified point unless one of the same problem is better in a figure and worse in none."""

    def beats(rival: Point, point: Point) -> bool:
        comparable = rival.verified and rival.setting.problem == point.setting.problem
        return (
            comparable
            and rival.figures != point.figures
            and all(map(int.__le__, rival.figures, point.figures))
        )

    return [
        replace(point, on_front=point.verified and not any(beats(rival, point) for rival in points))
        for point in points
    ]
