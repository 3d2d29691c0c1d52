"""`qfmc.compile`: from data and options to one circuit."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from qfmc.backends.devices import load_device, place
from qfmc.errors import BudgetError, InputError
from qfmc.passes.options import Options
from qfmc.passes.pipeline import Outcome, Pipeline
from qfmc.qfm.arguments import MinSupport, whole
from qfmc.qfm.circuits import linking
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.source_program import Items, build
from qfmc.qfm.mining.level_loop import MAX_CANDIDATES

LOCAL_QUBITS = 16
"""The budget of a check, and of the example when no data is given: every local simulator runs it in a moment."""


def compile(
    data: Any = None,
    min_support: MinSupport | None = None,
    *,
    level: int | None = None,
    circuit: str = "search",
    iterations: int | None = None,
    exclude: Iterable[Items] = (),
    candidate: Items | None = None,
    item: Hashable | None = None,
    precision: int | None = None,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str | None = None,
    uncompute: str = "unitary",
    device: Any = None,
    verbatim: bool = False,
    verify_each: bool = False,
    measure_passes: bool = False,
    max_candidates: int = MAX_CANDIDATES,
    transaction_ratio: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    **read_options: Any,
) -> Compiled:
    """Compile the circuit for one level of mining `data`; lower levels are mined first.

    The options are those of `qfmc compile`. Without data, a built-in example is compiled within
    `LOCAL_QUBITS`. `measure_passes` records the cost after each pass in `outcome.steps`.
    """
    if verbatim and device is None:
        raise InputError("--verbatim gives a device's native gates; give --device")
    chip = None if device is None else load_device(device)
    for_hardware = chip is not None or circuit == "check"
    options = Options(
        optimization,
        objective or ("cx" if for_hardware else None),
        max_qubits,
        passes,
        lowering or {},
        gate_set or ("cx" if for_hardware else "toffoli"),
        uncompute,
    )
    options.pipeline()
    source = build(
        data, min_support, circuit=circuit, level=level, iterations=iterations, exclude=exclude,
        candidate=candidate, item=item, precision=precision, max_candidates=max_candidates,
        transaction_ratio=transaction_ratio, seed=seed, progress=progress, **read_options,
    )  # fmt: skip

    def run(budget: int | None) -> Outcome:
        return (
            replace(options, max_qubits=budget)
            .pipeline()
            .run(source.program, measure=measure_passes, verify_each=verify_each)
        )

    if chip is not None:
        outcome = _on_device(run, max_qubits, chip.name, chip.qubits)
    elif max_qubits is None and (data is None or (circuit == "check" and objective is None)):
        outcome = _within_or_narrowest(run, LOCAL_QUBITS)
    else:
        outcome = run(max_qubits)
    assert outcome.circuit is not None
    gates = outcome.circuit if source.index is None else linking.at_index(outcome.circuit, source.index)
    written, optimized = source.finished(source.program), source.finished(outcome.program)
    placed = None if chip is None else place(gates, chip, verbatim, whole("--seed", seed, 0))
    return Compiled(
        circuit, gates, written, optimized, outcome, source.database, source.threshold, source.level,
        source.details, placed,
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
