"""`qfmc.estimate`: what a circuit or a whole mining run would take on a future machine."""

from dataclasses import dataclass, fields
from time import perf_counter
from typing import Any

import numpy as np

from qfmc.backends import resources
from qfmc.data import Database
from qfmc.errors import InputError
from qfmc.ir import Cost
from qfmc.ir.pairs import index_width
from qfmc.passes import optimize
from qfmc.qfm.circuits import programs
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.mining.result import Itemsets

REPORT_VERSION = 1
"""Of `Estimate.as_dict`; it rises when a key changes its meaning."""
_T_PER_TOFFOLI = 4
"""The T gates of a Toffoli that may have a relative phase or use a measured work qubit."""


@dataclass(frozen=True)
class Estimate:
    """Counted, estimated and measured figures, kept apart."""

    subject: str
    cost: Cost
    fault_tolerant: resources.FaultTolerant
    gate_duration: resources.GateDuration
    classical_seconds: float
    """Measured on this machine."""
    classical_task: str
    assumptions: tuple[str, ...]

    @property
    def t_count(self) -> int:
        """The T gates, with those that the Toffolis stand for."""
        return self.cost.t_gates + _T_PER_TOFFOLI * self.cost.toffolis

    def as_dict(self) -> dict[str, Any]:
        """As JSON values, under `counted`, `estimated` and `measured`."""
        return {
            "format_version": REPORT_VERSION,
            "kind": "estimate",
            "subject": self.subject,
            "counted": self.cost.as_dict() | {"t_count": self.t_count, "assumptions": list(self.assumptions)},
            "estimated": {
                "error_corrected": self.fault_tolerant.as_dict(),
                "gate_duration": self.gate_duration.as_dict(),
            },
            "measured": {"classical_seconds": self.classical_seconds, "task": self.classical_task},
        }

    def __str__(self) -> str:
        cost = self.cost
        sections = [
            (
                f"counted: {cost.qubits:,} logical qubits, depth {cost.depth:,}, {cost.toffolis:,} Toffolis, "
                f"T count {self.t_count:,}, {cost.rotations:,} rotations",
                self.assumptions,
            ),
            (str(self.fault_tolerant), self.fault_tolerant.assumptions),
            (str(self.gate_duration), self.gate_duration.assumptions),
            (
                f"measured on this machine: {resources.duration_text(self.classical_seconds)}",
                (self.classical_task,),
            ),
        ]
        return "\n\n".join([self.subject, *("\n  - ".join([head, *notes]) for head, notes in sections)])


def estimate(
    subject: Compiled | Itemsets,
    *,
    qubit_model: str = resources.QUBIT_MODELS[0],
    error_budget: float = 1e-3,
    layer_seconds: float = resources.LAYER_SECONDS,
) -> Estimate:
    """Estimate one shot of a compiled circuit, or every shot of a run mined with `circuit_costs=True`."""
    assumptions = [f"a Toffoli counts as {_T_PER_TOFFOLI} T gates, and uncomputation is included"]
    if isinstance(subject, Compiled):
        title, cost, readouts = (
            f"one shot of {subject.summary()}",
            subject.cost,
            len(subject.circuit.measured),
        )
        size = 1 if subject.level is None else subject.level.size
    else:
        title, (cost, readouts), size = (
            f"a whole run: {subject.summary()[0]}",
            _run_cost(subject),
            len(subject.levels),
        )
        assumptions += [
            "each level's oracle calls, as counted in a simulated run, times one oracle and one reflection",
            "all calls run one after another on one machine, as wide as the widest level",
            "every counting oracle costs what the first item's does",
            "exclusion blocks, Fourier transforms and classical checks are left out, so this is a lower bound",
        ]
    seconds = _classical_seconds(subject.database, subject.threshold or 1, size)
    return Estimate(
        title,
        cost,
        resources.fault_tolerant(
            cost, qubit_model=qubit_model, error_budget=error_budget, measurements=readouts
        ),
        resources.gate_duration(cost, layer_seconds),
        seconds,
        f"a classical scan of bit vectors, in NumPy, finds all itemsets up to size {size} in the same data",
        tuple(assumptions),
    )


def _run_cost(run: Itemsets) -> tuple[Cost, int]:
    totals, readouts = dict.fromkeys((field.name for field in fields(Cost)), 0), 0
    for level in run.levels:
        if not level.calls.shots:
            continue
        if level.cost is None:
            raise InputError(
                f"level {level.size} has no compiled circuit; mine with circuit_costs=True, or less data"
            )
        over_transactions = level.size == 1 or run.settings["variant"] == "qarm"
        width = index_width(run.database.transactions if over_transactions else level.candidates)
        readouts += width * level.calls.shots
        for part in level.cost, optimize(programs.reflection(width)).cost:
            for name, value in part.as_dict().items():
                totals[name] = (
                    max(totals[name], value) if name == "qubits" else totals[name] + value * level.calls.total
                )
    return Cost(**totals), readouts


def _classical_seconds(database: Database, threshold: int, max_size: int) -> float:
    start = perf_counter()
    items = np.flatnonzero(database.supports() >= threshold)
    if max_size > 1 and len(items) > 1:
        encoding, parents = Encoding.of(database, items), items[:, None]
        while parents.shape[1] < max_size and (level := Level(encoding, parents, threshold)).pairs.count:
            parents = level.candidates(np.flatnonzero(level.check(np.arange(level.pairs.count)) >= threshold))
    return perf_counter() - start
