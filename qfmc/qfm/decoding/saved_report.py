"""The parts of a compile report that give counts their meaning."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from qfmc.errors import InputError
from qfmc.files import PathLike
from qfmc.ir import limits
from qfmc.qfm.decoding.json_files import Expected, read_json
from qfmc.qfm.decoding.kept import Kept, Whole
from qfmc.qfm.decoding.meaning import require_measurement

T = TypeVar("T")

REPORT_VERSION = 1
"""Of `Compiled.report`; it rises when a key changes its meaning."""
FITTED_REPORT_VERSION = 2
"""Of a report with `fit`. Its `transactions`, `threshold` and `data` are those of a sample, which a reader of version
1 would take for the data's."""
_WANTED = "the JSON file that qfmc compile --report wrote"
"""What an error asks for."""
_REPORT = Expected(_WANTED, 1024, limits.CANDIDATES, f"give {_WANTED}")
"""It has a list for each candidate, and the size limit of a file of data."""


@dataclass(frozen=True)
class SavedReport:
    """A checked report. The fields that may be None are missing from the reports of early releases."""

    kind: str
    transactions: int
    threshold: int | None
    itemsets: Sequence[tuple[str, ...]]
    """A search's candidates in index order, or the one itemset that a check or a count is about."""
    index_width: int
    measured: Sequence[int]
    """The qubit behind each measured bit: a physical one, if the circuit was placed."""
    all_qubits: Sequence[int]
    """What a measurement of all qubits would read."""
    sdk: str | None
    """The one that reaches the device."""
    fingerprint: str | None
    transaction_ratio: float | None
    seed: int
    total_weight: int
    """The transactions, unless they have weights."""
    min_utility: int | None
    """If it is given, transactions weigh their utility, and a support is a transaction-weighted utility."""
    kept: Kept | None
    """What `--fit` kept, if it left anything out. The fields above are then about that sample."""

    @property
    def given_min_utility(self) -> int | None:
        """The least utility in the data that the user gave, whether or not a sample was taken of it."""
        return self.min_utility if self.kept is None else self.kept.whole.min_utility


def load_report(report: PathLike | Mapping[str, Any]) -> SavedReport:
    """The report in a file, or in the dictionary that `Compiled.report` gave."""
    name = "the report" if isinstance(report, Mapping) else str(report)
    if not isinstance(report, Mapping | str | os.PathLike):
        raise InputError(f"{type(report).__name__} is no report; give the result of report(), or {_WANTED}")
    entries = report if isinstance(report, Mapping) else read_json(report, _REPORT)
    if not isinstance(entries, Mapping) or entries.get("kind") != "compile":
        raise InputError(f"{name} is not the report of a compiled circuit; give {_WANTED}")
    version = FITTED_REPORT_VERSION if "fit" in entries else REPORT_VERSION
    if entries.get("format_version") != version:
        raise InputError(
            f"{name} has format version {entries.get('format_version')!r}, and this qfmc reads version "
            f"{version}; upgrade qfmc"
        )
    try:
        return _read(entries)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{name} is damaged ({cause}); compile again with the same options and seed"
        ) from error


def _read(entries: Mapping[str, Any]) -> SavedReport:
    kind, device, data = _one(str, entries["circuit"]), entries.get("device"), entries.get("data", {})
    require_measurement(kind)
    if kind == "count":
        itemsets = [[entries["item"]]]
    else:
        candidates = _each(list, entries["candidates"])
        itemsets = [candidates[entries["candidate_index"]]] if kind == "check" else candidates
    measured = _each(int, (device or entries)["measured"])
    transactions, ratio = _one(int, entries["transactions"]), data.get("transaction_ratio")
    if transactions < 1 or not itemsets or not all(itemsets):
        raise TypeError("it has no transactions or no candidates")
    return SavedReport(
        kind,
        transactions,
        None if kind == "count" and entries["threshold"] is None else _one(int, entries["threshold"]),
        [tuple(_each(str, items)) for items in itemsets],
        len(entries["registers"]["index"]),
        measured,
        _each(int, device.get("all_qubits", sorted(measured)))
        if device
        else range(entries["cost"]["qubits"]),
        device.get("sdk") if device else None,
        data.get("fingerprint"),
        None if ratio is None else _one(float, ratio),
        _one(int, data.get("seed", 0)),
        _one(int, entries.get("total_weight", transactions)),
        _one(int, entries["min_utility"]) if "min_utility" in entries else None,
        _kept(entries["fit"]) if "fit" in entries else None,
    )


def _kept(entries: Mapping[str, Any]) -> Kept:
    whole, numbers = entries["whole"], _each(int, entries["transactions"])
    transactions = _one(int, whole["transactions"])
    if not numbers or numbers != sorted(set(numbers)) or not 0 <= numbers[0] <= numbers[-1] < transactions:
        raise TypeError("its sample is not a list of the data's transactions")
    return Kept(
        tuple(_each(str, entries["items"])),
        tuple(numbers),
        None if entries["weights"] is None else tuple(_each(int, entries["weights"])),
        Whole(
            transactions,
            _one(int, whole["threshold"]),
            _one(str, whole["fingerprint"]),
            None if whole["min_utility"] is None else _one(int, whole["min_utility"]),
        ),
    )


def _one(kind: type[T], value: Any) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"it has {type(value).__name__} in place of {kind.__name__}")
    return value


def _each(kind: type[T], values: Any) -> list[T]:
    return [_one(kind, value) for value in _one(list, values)]
