"""From a database and the choice of a circuit to its program, block for block as in the paper."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from qfmc.arrays import Indices
from qfmc.data import Database, printable, threshold
from qfmc.errors import InputError, LimitError
from qfmc.ir import Circuit, Program
from qfmc.ir.pairs import index_width
from qfmc.qfm.arguments import by_utility, require_certain, required_threshold, sampled, whole
from qfmc.qfm.circuits import linking, programs
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.compilation import rounds
from qfmc.qfm.compilation.options import CircuitOptions, Items
from qfmc.qfm.mining.driver import mine_database
from qfmc.qfm.mining.one_level import require_room
from qfmc.qfm.mining.options import MiningOptions
from qfmc.qfm.pruning import pruning_precision
from qfmc.sim import marks
from qfmc.sim.sampling import Amplifier

_DEFAULT_PRECISION = 5
"""The phase qubits of a count that has no threshold to size them by: 31 oracle calls."""
_MOST_PRECISION = 24
"""Each phase qubit doubles the oracle calls, and this many already take 16 million."""
_MOST_COUNTED_WEIGHT = 1 << 24
"""The table of a count has a row for each unit of weight, and lowering one this long takes about a gigabyte."""
_MISSED_PARENT = 1e-12
"""The chance that mining the lower levels misses a parent, and so that the circuit depends on the seed."""


class NoCandidates(InputError):
    """Too few itemsets of the level below are frequent to make any candidate."""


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

    def finished_circuit(self, circuit: Circuit) -> Circuit:
        """The same for the gates that `program` was compiled to."""
        return circuit if self.index is None else linking.at_index(circuit, self.index)


def build(database: Database, options: CircuitOptions) -> Source:
    """Mine the lower levels, and write the program."""
    require_certain(database)
    database = sampled(database, options.transaction_ratio, options.seed)
    if options.min_utility is not None:
        weighted, least = as_counted(database, options)
        source = build(
            weighted, replace(options, min_support=least, min_utility=None, transaction_ratio=None)
        )
        return replace(source, details=source.details | {"min_utility": least})
    if options.circuit == "count":
        return _count(database, options)
    sigma = required_threshold(options.min_support, database)
    named = None if options.candidate is None else _numbers(database, options.candidate)
    size = (2 if named is None else len(named)) if options.level is None else options.level
    level = level_of(database, sigma, whole("--level", size, 2), options)
    excluded = sorted({_index(database, level, _numbers(database, items)) for items in options.exclude})
    source = of_level(database, level, excluded, options)
    if named is None:
        return source
    index = _index(database, level, named)
    return replace(source, details=source.details | {"candidate_index": index}, index=index)


def as_counted(database: Database, options: CircuitOptions) -> tuple[Database, int]:
    """The data as an oracle counts it, which for `min_utility` is by utility, and the threshold in that unit."""
    require_certain(database)
    if options.min_utility is None:
        return database, required_threshold(options.min_support, database)
    weighted = by_utility(database, options.min_utility)
    if options.min_support is not None:
        raise InputError("an oracle compares with one threshold; give --min-support or --min-utility")
    return weighted


def of_level(database: Database, level: Level, excluded: list[int], options: CircuitOptions) -> Source:
    """The search or the oracle for the candidates of `level`, with the indices `excluded` left unmarked."""
    marking, width = programs.frequent(level, excluded), level.pairs.index_width
    details: dict[str, Any] = {"excluded": excluded} if excluded else {}
    if options.circuit == "search":
        details |= _rounds(level, excluded, options)
        program = programs.search(marking, width, details["iterations"])
    else:
        program = programs.oracle(marking, width, phase=options.circuit == "phase-oracle")
    return Source(options.circuit, program, database, level.threshold, level, details, None)


def _rounds(level: Level, excluded: Sequence[int], options: CircuitOptions) -> dict[str, Any]:
    """The details that give a search's `iterations`, and for `auto` the `counting` run that chose them."""
    iterations = 1 if options.iterations is None else options.iterations
    if not isinstance(iterations, str):
        return {"iterations": whole("--iterations", iterations, 0)}
    if iterations != rounds.AUTO:
        raise InputError(
            f"--iterations must be a whole number, 0 or more, or {rounds.AUTO}, not {iterations!r}"
        )
    count = count_frequent(level, excluded, options.seed)
    best = rounds.best_rounds(count.estimated_frequent, 1 << level.index_width)
    return {"iterations": best, "counting": asdict(count)}


def count_frequent(level: Level, excluded: Sequence[int], seed: int) -> rounds.Count:
    """A simulated run of quantum counting on the oracle of `level`, which shows only its measured phases."""
    oracle = programs.oracle(programs.frequent(level, excluded), level.index_width)
    random = np.random.default_rng(whole("--seed", seed, 0))
    return rounds.count_marked(Amplifier(marks(oracle), random), level.index_width)


def _count(database: Database, options: CircuitOptions) -> Source:
    sigma = None if options.min_support is None else threshold(options.min_support, database.total_weight)
    number, width = database.find(options.item), index_width(database.total_weight)
    if database.weights is not None and database.total_weight > _MOST_COUNTED_WEIGHT:
        raise LimitError(
            f"a count has an index for each unit of weight, and {database.total_weight:,} is past the limit of "
            f"{_MOST_COUNTED_WEIGHT:,}; use a larger unit"
        )
    precision = options.precision
    if precision is None:
        precision = _DEFAULT_PRECISION if sigma is None else pruning_precision(sigma, 1 << width)
    if whole("--precision", precision, 1) > _MOST_PRECISION:
        raise InputError(
            f"--precision {precision} would take 2^{precision} oracle calls; use {_MOST_PRECISION} or less"
        )
    marking = programs.contains(database.vectors([number]), database.transactions, database.weights)
    details = {"item": database.names[number], "precision": precision}
    return Source(
        "count", programs.estimation(marking, width, precision), database, sigma, None, details, None
    )


def level_of(database: Database, sigma: int, size: int, options: CircuitOptions) -> Level:
    """Mine the levels below `size`, and pair their largest itemsets."""
    max_candidates = whole("--max-candidates", options.max_candidates, 1)
    items = np.flatnonzero(database.supports() >= sigma)
    parents = items[:, None]
    if size > 2:
        lower_levels = MiningOptions(
            min_support=sigma,
            max_size=size - 1,
            engine="blocks",
            variant="no-qpr",
            failure_probability=_MISSED_PARENT,
            max_candidates=max_candidates,
            seed=options.seed,
            progress=options.progress,
        )
        below = mine_database(database, lower_levels).found
        parents = below[-1].itemsets if len(below) == size - 1 else parents[:0]
    level = Level(Encoding.of(database, items), parents, sigma)
    if not level.pairs.count:
        why = (
            "fewer than two items are frequent"
            if size == 2
            else f"no two frequent itemsets of size {size - 1} share a prefix"
        )
        raise NoCandidates(
            f"level {size} has no candidates at threshold {sigma:,}: {why}; "
            f"lower --min-support{' or --level' if size > 2 else ''}"
        )
    require_room(level, max_candidates)
    return level


def indices_among(database: Database, level: Level, itemsets: Iterable[Items]) -> list[int]:
    """The indices of those `itemsets` that are candidates of `level`, in ascending order."""
    numbered = (_numbers(database, items) for items in itemsets)
    found = {level.index_of(numbers) for numbers in numbered if len(numbers) == level.size}
    return sorted(index for index in found if index is not None)


def _numbers(database: Database, items: Items) -> Indices:
    if isinstance(items, str):
        try:
            items = [name.strip() for name in next(csv.reader([items], skipinitialspace=True), [])]
        except csv.Error:
            raise InputError(f"cannot read the itemset {items!r}; write its items as A,B") from None
    numbers = np.unique([database.find(name) for name in items]).astype(np.int64)
    if len(numbers) < 2:
        raise InputError("a candidate has two or more different items; write them as A,B")
    return numbers


def _index(database: Database, level: Level, items: Indices) -> int:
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
