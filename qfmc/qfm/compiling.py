"""`qfmc.compile`: from data and options to one circuit."""

import csv
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qfmc.backends.devices import load_device, place
from qfmc.data import DEFAULT_EXAMPLE, Database, printable, threshold
from qfmc.errors import BudgetError, InputError
from qfmc.ir import Program
from qfmc.ir.gates import Array
from qfmc.passes.options import Options
from qfmc.passes.pipeline import Outcome, Pipeline
from qfmc.qfm import linking, programs
from qfmc.qfm.arguments import MinSupport, one_of, own_threshold, read_sample, required_threshold, whole
from qfmc.qfm.compiled import Compiled
from qfmc.qfm.encoding import Encoding
from qfmc.qfm.estimation import pruning_precision
from qfmc.qfm.level import Level
from qfmc.qfm.miner import MAX_CANDIDATES, require_room
from qfmc.qfm.mining import mine

CIRCUITS = ("search", "oracle", "count", "check")
EXAMPLE_QUBITS = 16
"""The budget of the built-in example when no data is given: every local simulator runs it in a moment."""
_DEFAULT_PRECISION = 5
_MOST_PRECISION = 24

Items = str | Iterable[Hashable]
"""An itemset: its items, or their names with commas between them, quoted as in CSV where need be."""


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
    `EXAMPLE_QUBITS`. `measure_passes` records the cost after each pass in `outcome.steps`.
    """
    one_of("--circuit", circuit, CIRCUITS)
    exclude = [exclude] if isinstance(exclude, str) else list(exclude)
    _require_fitting(
        circuit,
        iterations=iterations,
        exclude=exclude or None,
        candidate=candidate,
        item=item,
        precision=precision,
        level=level,
    )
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
    is_example = data is None
    data = f"example:{DEFAULT_EXAMPLE}" if is_example else data

    database = read_sample(data, read_options, transaction_ratio, seed)
    details: dict[str, Any] = {}
    stage, sigma, index = None, None, None
    if circuit == "count":
        min_support = own_threshold(data, min_support)
        sigma = None if min_support is None else threshold(min_support, database.transactions)
        program = _count_program(database, item, sigma, precision, details)
    else:
        sigma = required_threshold(data, min_support, database)
        named = None if candidate is None else _numbers(database, candidate)
        size = whole("--level", (2 if named is None else len(named)) if level is None else level, 2)
        stage = _level(database, sigma, size, whole("--max-candidates", max_candidates, 1), seed, progress)
        excluded = sorted({_index(database, stage, _numbers(database, items)) for items in exclude})
        marking, width = programs.frequent(stage, excluded), stage.pairs.index_width
        details |= {"excluded": excluded} if excluded else {}
        if circuit == "search":
            details["iterations"] = whole("--iterations", 1 if iterations is None else iterations, 0)
            program = programs.search(marking, width, details["iterations"])
        else:
            program = programs.oracle(marking, width)
        if named is not None:
            details["candidate_index"] = index = _index(database, stage, named)

    def run(budget: int | None) -> Outcome:
        return (
            replace(options, max_qubits=budget)
            .pipeline()
            .run(program, measure=measure_passes, verify_each=verify_each)
        )

    if chip is not None:
        outcome = _on_device(run, max_qubits, chip.name, chip.qubits)
    elif max_qubits is None and (is_example or (circuit == "check" and objective is None)):
        outcome = _within_or_narrowest(run, EXAMPLE_QUBITS if circuit != "check" else _CHECK_QUBITS)
    else:
        outcome = run(max_qubits)
    assert outcome.circuit is not None
    gates, optimized = outcome.circuit, outcome.program
    if index is not None:  # added last, so that every candidate gets the same logic
        gates = linking.at_index(gates, index)
        program, optimized = (linking.program_at_index(blocks, index) for blocks in (program, optimized))
    placed = None if chip is None else place(gates, chip, verbatim, whole("--seed", seed, 0))
    return Compiled(circuit, gates, program, optimized, outcome, database, sigma, stage, details, placed)


_CHECK_QUBITS = 8
"""The width of the paper's hardware experiment, which a check keeps to if it can."""
_TAKEN_BY = {
    "iterations": ("search",),
    "exclude": ("search", "oracle"),
    "candidate": ("check",),
    "item": ("count",),
    "precision": ("count",),
    "level": ("search", "oracle", "check"),
}


def _require_fitting(circuit: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None and circuit not in _TAKEN_BY[name]:
            raise InputError(
                f"--{name} does not go with --circuit {circuit}; use --circuit {_TAKEN_BY[name][0]}"
            )
        if value is None and (name, circuit) in (("candidate", "check"), ("item", "count")):
            raise InputError(f"--circuit {circuit} needs --{name}")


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


def _count_program(
    database: Database, item: Hashable, sigma: int | None, precision: int | None, details: dict[str, Any]
) -> Program:
    number, width = database.find(item), programs.index_width(database.transactions)
    if precision is None:
        precision = _DEFAULT_PRECISION if sigma is None else pruning_precision(sigma, 1 << width)
    if whole("--precision", precision, 1) > _MOST_PRECISION:
        raise InputError(
            f"--precision {precision} would take 2^{precision} oracle calls; use {_MOST_PRECISION} or less"
        )
    details |= {"item": database.names[number], "precision": precision}
    return programs.estimation(
        programs.contains(database.vectors([number]), database.transactions), width, precision
    )


def _level(
    database: Database,
    sigma: int,
    size: int,
    max_candidates: int,
    seed: int,
    progress: Callable[[str], None] | None,
) -> Level:
    """Mine the levels below `size`, and pair their largest itemsets."""
    items = np.flatnonzero(database.supports() >= sigma)
    parents = items[:, None]
    if size > 2:
        below = mine(
            database, sigma, max_size=size - 1, engine="blocks", variant="no-qpr", failure_probability=1e-12,
            max_candidates=max_candidates, seed=seed, progress=progress,
        ).found  # fmt: skip
        parents = below[-1].itemsets if len(below) == size - 1 else parents[:0]
    level = Level(Encoding.of(database, items), parents, sigma)
    if not level.pairs.count:
        why = (
            "fewer than two items are frequent"
            if size == 2
            else f"no two frequent itemsets of size {size - 1} share a prefix"
        )
        raise InputError(
            f"level {size} has no candidates at threshold {sigma:,}: {why}; lower --min-support{' or --level' * (size > 2)}"
        )
    require_room(level, max_candidates)
    return level


def _numbers(database: Database, items: Items) -> Array:
    if isinstance(items, str):
        try:
            items = [name.strip() for name in next(csv.reader([items], skipinitialspace=True), [])]
        except csv.Error:
            raise InputError(f"cannot read the itemset {items!r}; write its items as A,B") from None
    numbers = np.unique([database.find(name) for name in items]).astype(np.int64)
    if len(numbers) < 2:
        raise InputError("a candidate has two or more different items; write them as A,B")
    return numbers


def _index(database: Database, level: Level, items: Array) -> int:
    index = level.index_of(items) if len(items) == level.size else None
    if index is None:
        names = printable(", ".join(database.names[number] for number in items))
        why = (
            "one of its parents is not frequent" if len(items) == level.size else f"it has {len(items)} items"
        )
        raise InputError(
            f"{names} is not a candidate of level {level.size}: {why}; the report lists the candidates"
        )
    return index
