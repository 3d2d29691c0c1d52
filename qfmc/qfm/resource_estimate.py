"""`qfmc.estimate`: what a circuit or a whole mining run would take on a future machine."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from qfmc.backends import resources
from qfmc.data import Database
from qfmc.errors import InputError
from qfmc.ir import Cost
from qfmc.ir.forms import Code, as_circuit
from qfmc.ir.pairs import index_width
from qfmc.notebook import html_table
from qfmc.passes import optimize
from qfmc.qfm.accounting import NO_COST, Calls, LevelReport
from qfmc.qfm.break_even import BreakEven, Work
from qfmc.qfm.circuits import programs
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.splitting import Split
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.ending import ending
from qfmc.qfm.mining.options import FAILURE_PROBABILITY
from qfmc.qfm.mining.result import Itemsets, least_value
from qfmc.qfm.mining.scope import Scope

REPORT_VERSION = 1
"""Of `Estimate.as_dict`; it rises when a key changes its meaning."""
_T_PER_TOFFOLI = 4
"""The T gates of a Toffoli that may have a relative phase or use a measured work qubit."""
_REPEATED_SCAN_SECONDS = 2.0
"""A scan shorter than this is timed again, since its first run may have been spent loading kernels."""


@dataclass(frozen=True)
class Estimate:
    """Counted, estimated and measured figures, kept apart."""

    subject: str
    cost: Cost
    fault_tolerant: resources.FaultTolerant
    gate_duration: resources.GateDuration
    classical_seconds: float | None
    """Measured on this machine; None for a program, which has no classical miner to compare with."""
    classical_task: str
    assumptions: tuple[str, ...]
    break_even: BreakEven | None = None
    """None where nothing is searched: in a count, a check, or a run that made no oracle call past level 1."""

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
                "break_even": None if self.break_even is None else self.break_even.as_dict(),
            },
            "measured": {"classical_seconds": self.classical_seconds, "task": self.classical_task},
        }

    def conclusion(self) -> str:
        """What the figures come to, in a sentence."""
        corrected, time = self.fault_tolerant, resources.duration_text
        found = (
            f"In short: with error correction this would take an estimated {time(corrected.seconds)} "
            f"on {corrected.physical_qubits:,} physical qubits"
        )
        if self.classical_seconds is None:
            return f"{found}."
        scan = f"a classical scan, measured here, took {time(self.classical_seconds)}"
        if corrected.seconds >= self.classical_seconds:
            return f"{found}, and {scan}, so the scan is faster."
        return f"{found}, and {scan}; that shows no speed-up, as the estimate covers only part of the scan's job."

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
        ]
        if self.classical_seconds is not None:
            measured = resources.duration_text(self.classical_seconds)
            sections.append((f"measured on this machine: {measured}", (self.classical_task,)))
        if self.break_even is not None:
            sections.append((str(self.break_even), self.break_even.assumptions))
        listed = ("\n  - ".join([head, *notes]) for head, notes in sections)
        return "\n\n".join([self.subject, *listed, self.conclusion()])

    def _repr_html_(self) -> str:
        cost, corrected, time = self.cost, self.fault_tolerant, resources.duration_text
        scan = [] if self.classical_seconds is None else [time(self.classical_seconds)]
        rows = [
            ["logical qubits", f"{cost.qubits:,}", "", ""],
            ["depth", f"{cost.depth:,}", "", ""],
            ["Toffolis", f"{cost.toffolis:,}", "", ""],
            ["T count", f"{self.t_count:,}", "", ""],
            ["physical qubits", "", f"{corrected.physical_qubits:,}", ""],
            ["code distance", "", f"{corrected.code_distance}", ""],
            ["time with error correction", "", time(corrected.seconds), ""],
            ["time on perfect qubits", "", time(self.gate_duration.seconds), ""],
            *(["time of a classical scan", "", "", seconds] for seconds in scan),
        ]
        head = ["figure", "counted", "estimated", "measured"]
        return html_table(f"{self.subject}. {self.conclusion()}", head, rows, text=["figure"])


def estimate(
    subject: Code | Itemsets,
    *,
    qubit_model: str = resources.QUBIT_MODELS[0],
    error_budget: float = 1e-3,
    layer_seconds: float = resources.LAYER_SECONDS,
) -> Estimate:
    """Estimate one shot of a compiled circuit, or every shot of a run mined with `circuit_costs=True`.

    A program is compiled first, with the default options. Only what was compiled or mined from certain data has a
    classical scan to be compared with.
    """
    assumptions = [f"a Toffoli counts as {_T_PER_TOFFOLI} T gates, and uncomputation is included"]
    if not isinstance(subject, Compiled | Itemsets):
        circuit = as_circuit(subject)
        cost, readouts = circuit.cost, len(circuit.measured)
        corrected = resources.fault_tolerant(
            cost, qubit_model=qubit_model, error_budget=error_budget, measurements=readouts
        )
        ideal, title = (
            resources.gate_duration(cost, layer_seconds),
            f"one shot of a program: {circuit.summary()}",
        )
        return Estimate(title, cost, corrected, ideal, None, "", tuple(assumptions))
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
            _run_cost(subject, [*subject.earlier, *subject.levels]),
            len(subject.levels),
        )
        assumptions += [
            "each level's oracle calls, as counted in a simulated run, times one oracle, one exclusion block "
            "and one reflection",
            "all calls run one after another on one machine, as wide as the widest level",
            "every counting oracle costs what the first item's does",
            "Fourier transforms and classical checks are left out, so this is a lower bound",
        ]
        if any(level.exclusion is None and level.parents for level in subject.levels) and _searches(subject):
            assumptions.append("so are exclusion blocks where a level was mined without circuit_costs")
    corrected = resources.fault_tolerant(
        cost, qubit_model=qubit_model, error_budget=error_budget, measurements=readouts
    )
    ideal = resources.gate_duration(cost, layer_seconds)
    if subject.database.is_uncertain:  # the scan counts bits, and so could not find expected supports
        return Estimate(title, cost, corrected, ideal, None, "", tuple(assumptions))
    database, threshold, task = subject.database, int(subject.threshold or 1), "all itemsets"
    if isinstance(subject, Itemsets):
        database, threshold = Scope(database, subject.wanted).searched, int(least_value(subject))
        if subject.has_utilities:
            task = "all itemsets of enough transaction-weighted utility"
        if subject.wanted.raises_threshold:
            assumptions.append(
                "the classical scan is given the threshold that the search for the top came to"
            )
    scan = _scan(database, threshold, size)
    if scan.seconds < _REPEATED_SCAN_SECONDS:
        scan = min(scan, _scan(database, threshold, size))
    return Estimate(
        title,
        cost,
        corrected,
        ideal,
        scan.seconds,
        f"a classical scan of bit vectors, in NumPy{' and Numba' if scan.packs else ''}, "
        f"finds {task} up to size {size} in the same data",
        tuple(assumptions),
        _break_even(subject, scan, layer_seconds, corrected.seconds / max(1, _toffolis(cost))),
    )


class _Scan(NamedTuple):
    seconds: float
    checking: list[float]
    """Of those, the ones spent on the candidates of each level from 2 on."""
    packs: bool


def _toffolis(cost: Cost) -> int:
    """With T gates counted as the Toffolis that they stand for."""
    return cost.toffolis + cost.t_gates // _T_PER_TOFFOLI


def _break_even(
    subject: Compiled | Itemsets, scan: _Scan, per_layer: float, per_toffoli: float
) -> BreakEven | None:
    if isinstance(subject, Itemsets):
        levels, seconds = subject.levels[1:], sum(scan.checking)
        cost, scope = _run_cost(subject, levels)[0], "the calls are those of this run, from level 2 on"
        calls = sum((level.calls for level in levels), Calls())
        candidates = sum(level.candidates for level in levels)
        work = Work(candidates, calls.total, calls.classical_checks, cost.depth, _toffolis(cost))
    else:
        level, rounds = subject.level, subject.details.get("iterations", 1)
        if level is None or subject.kind == "check" or not rounds:
            return None
        shots, seconds = ending(1 << level.index_width, FAILURE_PROBABILITY), sum(scan.checking[-1:])
        scope = "the calls are the fewest that any listing takes: those which show that nothing is left"
        depth, toffolis = (
            sum(shots) * each // rounds for each in (subject.cost.depth, _toffolis(subject.cost))
        )
        work = Work(level.count, sum(shots), min(level.count, len(shots)), depth, toffolis)
    return BreakEven.of(work, seconds, per_layer, per_toffoli, scope) if work.depth and seconds else None


def _searches(run: Itemsets) -> bool:
    """Whether the levels from 2 on have oracles over candidates, and not one over transactions for each."""
    return bool(run.settings["variant"] != "qarm")


def _run_cost(run: Itemsets, levels: Sequence[LevelReport]) -> tuple[Cost, int]:
    totals, readouts = dict.fromkeys((field.name for field in fields(Cost)), 0), 0
    for level in levels:
        if not level.calls.shots:
            continue
        if level.cost is None:
            raise InputError(
                f"level {level.size} has no compiled circuit; mine with circuit_costs=True, or less data"
            )
        over_transactions = level.size == 1 or not _searches(run)
        width = index_width(
            run.database.transactions if over_transactions else -(-level.candidates // level.parts)
        )
        readouts += width * level.calls.shots
        for part in level.cost, level.exclusion or NO_COST, optimize(programs.reflection(width)).cost:
            for name, value in part.as_dict().items():
                totals[name] = (
                    max(totals[name], value) if name == "qubits" else totals[name] + value * level.calls.total
                )
    return Cost(**totals), readouts


def _scan(database: Database, threshold: int, max_size: int) -> _Scan:
    """Check every candidate of every level, on the same vectors that mining builds."""
    start, checking, packs = perf_counter(), [], False
    supports = database.supports()
    items = np.flatnonzero(supports >= threshold)
    if max_size > 1 and len(items) > 1:
        encoding, parents, supports = Encoding.of(database, items), items[:, None], supports[items]
        while parents.shape[1] < max_size and len(parents) > 1:
            split = Split.of(database, encoding, parents, supports, threshold, may_pack=True)
            if not split.candidates:
                break
            itemsets, counts, seconds = [], [], 0.0
            for part in map(split.part, split.pieces()):
                part.check(np.arange(1))  # builds the vectors, which a search needs too
                started, checked = perf_counter(), part.check(np.arange(part.count))
                seconds += perf_counter() - started
                itemsets.append(part.candidates(np.flatnonzero(checked >= threshold)))
                counts.append(checked[checked >= threshold])
            (parents, supports), packs = split.joined(itemsets, counts), packs or split.packs
            checking.append(seconds)
    return _Scan(perf_counter() - start, checking, packs)
