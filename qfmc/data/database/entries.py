"""What every reader gives, and the one step from there to a `Database`."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.data import limits
from qfmc.data.database.transactions import Database
from qfmc.data.doubts import warn
from qfmc.data.limits import check_cells, check_items
from qfmc.data.names import listed, name_of, natural_key, printable, quoted
from qfmc.errors import InputError, LimitError


@dataclass(frozen=True)
class Entries:
    """Transaction `rows[k]` holds `labels[codes[k]]`. Entries may repeat and come in any order."""

    transactions: int
    rows: Indices
    codes: Indices
    labels: Sequence[Hashable]
    layout: str
    weights: Numbers | None = None
    """One for each transaction."""
    utilities: Numbers | None = None
    """One for each entry. Those of an entry that repeats add up."""
    utility_fault: str = ""
    """Why the utilities that the file has are left out."""
    utility_decimals: int = 0
    """With 2 here, a utility of 2.5 is given as 250."""
    probabilities: Reals | None = None
    """One for each entry. An entry with 0 is absent, and one that repeats has the highest of its own."""

    def noting(self, *notes: str) -> "Entries":
        """Return these entries with more said on how they were read."""
        return replace(self, layout=", ".join([self.layout, *notes]))


def assemble(entries: Entries, merge_case: bool = False) -> Database:
    """Name and order the items that occur, and drop missing values and repeats."""
    check_items(len(entries.labels))
    check_cells(max(entries.transactions, len(entries.codes)))
    if entries.probabilities is not None:
        kept = entries.probabilities > 0
        entries = replace(
            entries,
            rows=entries.rows[kept],
            codes=entries.codes[kept],
            probabilities=entries.probabilities[kept],
        )
    uses = np.bincount(entries.codes, minlength=len(entries.labels))
    names = {code: name for code in np.flatnonzero(uses).tolist() if (name := name_of(entries.labels[code]))}
    if not names:
        raise InputError("there are no items in the data" if entries.transactions else "the data is empty")
    longest = max(names.values(), key=len)
    if len(longest) > limits.MAX_NAME_CHARACTERS:
        raise LimitError(
            f"the item {quoted(longest)} is longer than {limits.MAX_NAME_CHARACTERS:,} characters, "
            "the limit; if it is a list of items, give --delimiter or --item-separator"
        )
    spelling = _spellings(names, uses, merge_case)
    labels = {name: entries.labels[code] for code, name in reversed(names.items())}
    order = sorted(set(spelling.values()), key=natural_key)
    numbers = {name: number for number, name in enumerate(order)}

    # One sort of (item, transaction) keys groups by item and brings repeats together. Missing values go last.
    item_of = np.full(len(entries.labels), len(order), dtype=np.int64)
    item_of[list(names)] = [numbers[spelling[name]] for name in names.values()]
    keys = (item_of << 32)[entries.codes]
    keys |= entries.rows
    utilities = probabilities = None
    if entries.utilities is not None:
        utilities = np.bincount(np.unique(keys, return_inverse=True)[1], entries.utilities).astype(np.int64)
    if entries.probabilities is not None:
        different, places = np.unique(keys, return_inverse=True)
        probabilities = np.zeros(len(different))
        np.maximum.at(probabilities, places, entries.probabilities)
    keys.sort()
    fresh = np.concatenate([[True], keys[1:] != keys[:-1]])
    if not fresh.all():
        keys = keys[fresh]
    starts = np.searchsorted(keys, np.arange(len(order) + 1, dtype=np.int64) << 32)
    members = keys[: starts[-1]].astype(np.int32)
    database = Database(
        entries.transactions,
        tuple(order),
        tuple(labels[name] for name in order),
        printable(entries.layout),
        starts,
        members,
        _utilities=None if utilities is None else utilities[: len(members)],
        _utility_fault=entries.utility_fault,
        utility_decimals=entries.utility_decimals,
        _probabilities=None if probabilities is None else probabilities[: len(members)],
    )
    return database if entries.weights is None else database.weighted(entries.weights)


def _spellings(names: dict[int, str], uses: Numbers, merge_case: bool) -> dict[str, str]:
    """Map each name to itself or, when merging, to the commonest name that differs from it in case alone."""
    counts: Counter[str] = Counter()
    for code, name in names.items():
        counts[name] += int(uses[code])
    groups: dict[str, list[str]] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        groups.setdefault(name.casefold(), []).append(name)
    if merge_case:
        return {name: group[0] for group in groups.values() for name in group}
    if clashes := [group for group in groups.values() if len(group) > 1]:
        more = f" (and {len(clashes) - 1:,} more like them)" if len(clashes) > 1 else ""
        warn(
            f"the items {listed(clashes[0])} differ only in letter case{more}; "
            "they are counted apart, and --merge-case counts them as one"
        )
    return {name: name for name in counts}
