"""Decode one result: read its counts, name them by the report, and check them against the data."""

import os
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from qfmc.backends.counts import read_qubits
from qfmc.data import Database
from qfmc.data.names import counted
from qfmc.errors import InputError
from qfmc.ir.table import Weights
from qfmc.qfm.arguments import sampled, weighing_utility
from qfmc.qfm.decoding import meaning
from qfmc.qfm.decoding.json_files import Expected, read_json
from qfmc.qfm.decoding.result import Decoded, InSample, Reading
from qfmc.qfm.decoding.saved_report import SavedReport

_WANTED = """counts as JSON, such as {"011": 40, "101": 60}, or a Braket task's results.json"""
"""What an error asks for."""
_RESULT = Expected(_WANTED, 128, 2_000_000, "add the shots up, and give the count of each outcome")
"""A Braket task has up to 100,000 shots. With a hundred qubits and a line for each bit, that is about 100 MB."""


def read_values(result: Any, report: SavedReport, sdk: str | None, keys: str | None) -> dict[int, int]:
    """{measured value: shots} from a file, or from anything that `read_counts` takes."""
    is_file = isinstance(result, str | os.PathLike)
    counts = read_json(result, _RESULT) if is_file else result
    if isinstance(counts, dict) and "format_version" in counts:
        raise InputError(f"the result is a file of qfmc's own; give {_WANTED}")
    values = read_qubits(counts, report.measured, report.all_qubits, sdk or report.sdk, keys)
    if not values:
        raise InputError(f"the result holds no shots; give {_WANTED}")
    return values


def matching(database: Database, report: SavedReport, ratio: float | None, seed: int | None) -> Database:
    """The transactions that the circuit was compiled from, or an error if `database` does not give them.

    For a fitted search they are the whole data, from which the report picks its sample.
    """
    ratio = report.transaction_ratio if ratio is None else ratio
    database = sampled(database, ratio, report.seed if seed is None else seed)
    if report.given_min_utility is not None:
        database = weighing_utility(database)
    stated = report if report.kept is None else report.kept.whole
    if database.transactions != stated.transactions:
        why = f"it has {counted(database.transactions, 'transaction')} and the report {stated.transactions:,}"
    elif stated.fingerprint not in (None, database.fingerprint()):
        why = "its items or transactions differ"
    else:
        return database
    raise InputError(
        f"this is not the data that the circuit was compiled from: {why}; give the same file, "
        "with the same reading options and any --transaction-ratio and --seed"
    )


def decode_values(values: dict[int, int], report: SavedReport, database: Database | None) -> Decoded:
    """The readings of `values`. With the `database` that `matching` gave, each has its exact support."""
    stated = report if report.kept is None else report.kept.whole
    support_of = None if database is None else _counter(database)

    def reading(position: int, shots: int, read: bool | int | None = None) -> Reading:
        names = report.itemsets[position]
        if database is None or support_of is None:
            return Reading(names, shots, read, None, None)
        support = support_of(names)
        items = tuple(database.labels[database.find(name)] for name in names)
        return Reading(
            items, shots, read, support, None if stated.threshold is None else support >= stated.threshold
        )

    if report.kind == "search":
        kept = meaning.on_candidates(values, len(report.itemsets))
        readings = [reading(index, shots) for index, shots in meaning.most_first(kept)]
    elif report.kind == "check":
        readings = [reading(0, shots, bool(flag)) for flag, shots in meaning.most_first(values)]
    else:
        estimates = meaning.by_support(values, report.index_width, len(report.measured), report.total_weight)
        readings = [reading(0, shots, support) for support, shots in meaning.most_first(estimates)]
    return Decoded(
        report.kind,
        tuple(readings),
        sum(values.values()),
        stated.transactions,
        stated.threshold,
        database is not None,
        _in_sample(readings, report, database),
    )


def _in_sample(readings: list[Reading], report: SavedReport, whole: Database | None) -> InSample | None:
    """The figures of the sample of a fitted search, with the supports there if the `whole` data is given."""
    if report.kept is None or report.threshold is None:
        return None
    supports = None
    if whole is not None:
        sample = report.kept.of(whole)
        if sample.fingerprint() != report.fingerprint:
            raise InputError(
                "the report is damaged (its sample is not the one that was compiled); "
                "compile again with the same options and seed"
            )
        supports = tuple(map(_counter(sample), (reading.items for reading in readings)))
    return InSample(len(report.kept.items), report.transactions, report.threshold, supports)


def _counter(database: Database) -> Callable[[Iterable[Hashable]], int]:
    """A function from an itemset to its exact support in `database`."""
    weights = database.weights
    weighting = Weights(np.ones(database.transactions, np.int64) if weights is None else weights)

    def support(items: Iterable[Hashable]) -> int:
        vectors = database.vectors([database.find(item) for item in items])
        return int(weighting.sums(np.bitwise_and.reduce(vectors, keepdims=True))[0])

    return support
