"""Warn when the chosen layout gives an implausible database, and name options that give a plausible one.

Each *symptom* is a sign of a misread. A file that has one is read again in a few other ways, and the first of those
that is free of it is proposed.
"""

import re
import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qfmc.data.database.min_support import threshold
from qfmc.data.database.transactions import Database
from qfmc.data.doubts import warn
from qfmc.data.layout.basket_cells import COLLECTION, OFTEN_MARKED
from qfmc.data.names import quoted
from qfmc.data.options import SEPARATOR_NAMES, ReadOptions
from qfmc.errors import InputError

_NEARLY_ALL = 0.9
"""Real baskets have many rare items, and not this share of them."""
_FEWEST_ITEMS = 10
"""Among fewer items, or half as many transactions, all may occur once by chance."""
_MOST_ENTRIES = 2_000_000
"""Data with more items over all its transactions takes too long to read several times."""
_FEWEST_UNSHARED = 4
"""Fewer transactions may well have no item in common."""
_PRINTED = re.compile(
    rf"""\\["']                         # an escaped quote
    | ["'],\ ?["']                      # quotes between two items
    | ^(["']).*\1[)\]}}]*$              # quotes around one, and perhaps the end of its list
    | (^|=)[\w.]*[(\[{{]+["']           # the start of a list of quoted items
    | (^|=){COLLECTION}[(\[{{].*,       # a list of bare items in its wrapper
    """,
    re.VERBOSE,
)
"""What a printed list leaves in a name."""
_COMMON = 0.25
"""What is in this share of the transactions is common. A misread list mars its whole column, and so more."""
_FEWEST_USES = 3
"""In a few rows, any value may occur twice."""
_JOINED = re.compile(r"\w ?[^\w\s'.-]+ ?\w|\w-+>|\w - \w")
"""Words with a mark between them, which may be several items."""


def look_again(
    database: Database, options: ReadOptions, min_support: Any, read: Callable[[ReadOptions], Database]
) -> None:
    """Warn if names hold pieces of lists, if nearly every item occurs once, or if no item reaches `min_support`.

    The last may only mean that the threshold is high, so it gets a warning only if another reading does better, or
    if no threshold could give a pair. `read` reads the same data with other options.
    """
    if options.layout or options.names_columns or options.item_separator or database.weights is not None:
        return
    is_cured: Callable[[Database], bool]
    detected = options.input_format not in ("fimi", "spmf")
    if detected and (suspect := _marred_name(database)):
        symptom, is_cured = (
            "brackets or quotes are left in the items' names",
            lambda other: not _marred_name(other),
        )
    elif detected and _nearly_all_once(database):
        suspect = database.names[0]
        symptom, is_cured = "nearly every item occurs only once", lambda other: not _nearly_all_once(other)
    elif min_support is not None and not _has_frequent(database, min_support) and not _is_plausible(database):
        suspect = _unpaired_name(database) if detected else None
        symptom, is_cured = "no item is frequent", lambda other: _has_frequent(other, min_support)
    else:
        return
    for changes in _other_readings(database) if database.supports().sum() <= _MOST_ENTRIES else ():
        with suppress(InputError):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                other = read(replace(options, **changes))
            # A reading that leaves fewer items than there were rows has merged what differs.
            sound = other.transactions > 1 and other.supports().sum() >= _NEARLY_ALL * database.transactions
            if sound and other.supports().max() > 1 and is_cured(other) and not _marred_name(other):
                warn(
                    f"{symptom}, so the data may be misread; with {_flags(changes)} it is {other.description}"
                )
                return
    if suspect:
        warn(f"{symptom}, so the data may be misread; check that {quoted(suspect)} is one item")


def _marred_name(database: Database) -> str | None:
    """Return the commonest name that holds a piece of a printed list, if such names are common.

    A list that was cut at its commas leaves both names that open a bracket and names that close one. Honest names
    balance theirs, as `tea (green)` and the interval `(0, 5]` do, or only close them, as `1) tea` does.
    """
    marked = [(item, name) for item, name in enumerate(database.names) if not name.isalnum()]
    surplus = {item: sum(map(name.count, "([{")) - sum(map(name.count, ")]}")) for item, name in marked}
    is_cut = min(surplus.values(), default=0) < 0 < max(surplus.values(), default=0)
    marred = [item for item, name in marked if (is_cut and surplus[item]) or _PRINTED.search(name)]
    supports = database.supports()[marred]
    if len(marred) < 2 or supports.sum() < _COMMON * database.transactions:
        return None
    return database.names[marred[supports.argmax()]]


def _is_plausible(database: Database) -> bool:
    """Tell baskets of several items, one of them common. If nothing in them is frequent, the threshold is just high."""
    supports = database.supports()
    is_common = supports.max() >= max(_FEWEST_USES, _COMMON * database.transactions)
    return bool(is_common and supports.sum() > database.transactions)


def _unpaired_name(database: Database) -> str | None:
    """Return a name that looks like several items, if most do and no item recurs or shares a transaction."""
    supports = database.supports()
    if database.transactions < _FEWEST_UNSHARED or (
        supports.max() > 1 and supports.sum() > database.transactions
    ):
        return None
    joined = [name for name in database.names if _JOINED.search(name)]
    return joined[0] if 2 * len(joined) > len(supports) else None


def _nearly_all_once(database: Database) -> bool:
    supports = database.supports()
    once = int((supports == 1).sum())
    enough = once >= _FEWEST_ITEMS and 2 * database.transactions >= _FEWEST_ITEMS
    return enough and once >= _NEARLY_ALL * len(supports) and 2 * once >= supports.sum()


def _has_frequent(database: Database, min_support: Any) -> bool:
    try:
        return bool(database.supports().max() >= threshold(min_support, database.total_weight))
    except InputError:  # which whoever asked for the threshold will report
        return False


def _other_readings(database: Database) -> Iterator[dict[str, Any]]:
    """Yield changes to the options, the least first."""
    names = database.names
    yield {"amounts": True}
    yield {"input_format": "basket"}
    for mark in "|;,:/+& ":
        if sum(mark in name for name in names) >= OFTEN_MARKED * len(names):
            yield {"input_format": "basket", "item_separator": mark}
            yield {"delimiter": mark}
    if database.supports().sum() % database.transactions == 0:  # rows of one length
        yield {"transaction_column": 1, "item_column": 2}
        yield {"transaction_column": 2, "item_column": 3}


def _flags(changes: dict[str, Any]) -> str:
    words = []
    for name, value in changes.items():
        words.append(f"--{name.replace('_', '-')}")
        if value is not True:
            words.append(str(SEPARATOR_NAMES.get(value, value)))
    return shlex.join(words)
