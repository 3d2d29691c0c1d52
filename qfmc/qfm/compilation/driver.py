"""Compile one circuit: write its program, run the passes within the budget, and place it on a device."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from qfmc.backends.devices import Placed, place
from qfmc.backends.devices.placement import loss
from qfmc.data import Database
from qfmc.errors import BudgetError
from qfmc.ir import Circuit
from qfmc.passes.pipeline import Outcome
from qfmc.qfm.arguments import whole
from qfmc.qfm.circuits import linking
from qfmc.qfm.compilation.options import LOCAL_QUBITS, CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.source_program import build


def compile_database(database: Database, options: CompileOptions) -> Compiled:
    """`qfmc.compile` for data that has been read."""
    source, chip = build(database, options), options.chip

    def finished(circuit: Circuit) -> Circuit:
        return circuit if source.index is None else linking.at_index(circuit, source.index)

    @cache
    def placed_on_chip(circuit: Circuit) -> Placed:
        return place(finished(circuit), chip, options.verbatim, whole("--seed", options.seed, 0))

    def run(budget: int | None) -> Outcome:
        # With an objective of their own, users want that; else what the device is likeliest to get right.
        judge = (
            (lambda circuit: loss(placed_on_chip(circuit)))
            if chip and options.tuning.objective == "cx"
            else None
        )
        pipeline = replace(options.tuning, max_qubits=budget).pipeline()
        return pipeline.run(
            source.program, measure=options.measure_passes, verify_each=options.verify_each, judge=judge
        )

    if chip is not None:
        outcome = _on_device(run, options.max_qubits, chip.name, chip.qubits)
    elif options.stays_local:
        outcome = _within_or_narrowest(run, LOCAL_QUBITS)
    else:
        outcome = run(options.max_qubits)
    assert outcome.circuit is not None
    gates = finished(outcome.circuit)
    written, optimized = source.finished(source.program), source.finished(outcome.program)
    placed = None if chip is None else placed_on_chip(outcome.circuit)
    sample = None
    if source.database is not database:
        sample = float(options.transaction_ratio or 1), whole("--seed", options.seed, 0)
    return Compiled(
        source.kind, gates, written, optimized, outcome, source.database, source.threshold, source.level,
        source.details, placed, sample,
    )  # fmt: skip


def _within_or_narrowest(run: Callable[[int], Outcome], budget: int) -> Outcome:
    try:
        return run(budget)
    except BudgetError as error:
        return run(error.least)


def _on_device(run: Callable[[int], Outcome], max_qubits: int | None, name: str, qubits: int) -> Outcome:
    try:
        return run(min(qubits, max_qubits or qubits))
    except BudgetError as error:
        if error.least <= qubits:
            raise
        raise BudgetError(
            f"{name} has {qubits} qubits and the narrowest circuit needs {error.least}; "
            "use fewer transactions or a higher --min-support",
            error.least,
        ) from None
