"""From data and the choice of a circuit to its program, block for block as in the paper."""

import csv
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qfmc.data import DEFAULT_EXAMPLE, Database, printable, threshold
from qfmc.errors import InputError
from qfmc.ir import Program
from qfmc.ir.gates import Array
from qfmc.ir.pairs import index_width
from qfmc.qfm.arguments import MinSupport, one_of, own_threshold, read_sample, required_threshold, whole
from qfmc.qfm.circuits import linking, programs
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.mining.driver import mine
from qfmc.qfm.mining.level_loop import MAX_CANDIDATES, require_room
from qfmc.qfm.pruning import pruning_precision

CIRCUITS = ("search", "oracle", "count", "check")
_DEFAULT_PRECISION = 5
_MOST_PRECISION = 24

Items = str | Iterable[Hashable]
"""An itemset: its items, or their names with commas between them, quoted as in CSV where need be."""


@dataclass(frozen=True, eq=False)
class Source:
    """A program before any pass, with what it was made from."""

    kind: str
    program: Program
    """For a check, the oracle alone, so that the passes give every candidate the same logic."""
    database: Database
    threshold: int | None
    level: Level | None
    details: dict[str, Any]
    index: int | None
    """The candidate that a check prepares."""

    def finished(self, program: Program) -> Program:
        """`program` with a check's preparation and measurement."""
        return program if self.index is None else linking.program_at_index(program, self.index)


def build(
    data: Any,
    min_support: MinSupport | None,
    *,
    circuit: str,
    level: int | None = None,
    iterations: int | None = None,
    exclude: Iterable[Items] = (),
    candidate: Items | None = None,
    item: Hashable | None = None,
    precision: int | None = None,
    max_candidates: int = MAX_CANDIDATES,
    transaction_ratio: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    **read_options: Any,
) -> Source:
    """Read the data, mine the lower levels, and write the program, with the options of `qfmc.compile`."""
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
    data = f"example:{DEFAULT_EXAMPLE}" if data is None else data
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
    return Source(circuit, program, database, sigma, stage, details, index)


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


def _count_program(
    database: Database, item: Hashable, sigma: int | None, precision: int | None, details: dict[str, Any]
) -> Program:
    number, width = database.find(item), index_width(database.transactions)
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
            f"level {size} has no candidates at threshold {sigma:,}: {why}; "
            f"lower --min-support{' or --level' * (size > 2)}"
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
