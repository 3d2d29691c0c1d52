"""The net under the detection: a result that looks like a misread is compared with other readings."""

import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qfmc.data.database.min_support import threshold
from qfmc.data.database.transactions import Database
from qfmc.data.doubts import warn
from qfmc.data.layout.basket_cells import OFTEN_MARKED
from qfmc.data.names import quoted
from qfmc.data.options import SEPARATOR_NAMES, ReadOptions
from qfmc.errors import InputError

_NEARLY_ALL = 0.9
"""Real baskets have many rare items, and not this share of them."""
_FEWEST_ITEMS = 10
"""Among fewer items, or half as many transactions, all may occur once by chance."""
_MOST_ENTRIES = 2_000_000
"""Data with more items over all its transactions takes too long to read several times."""


def look_again(
    database: Database, options: ReadOptions, min_support: Any, read: Callable[[ReadOptions], Database]
) -> None:
    """Warn if nearly every item occurs once, or if none reaches `min_support` and in another reading one does."""
    if options.layout or options.names_columns or options.item_separator or database.weights is not None:
        return
    rare = _nearly_all_once(database) and options.input_format not in ("fimi", "spmf")
    if not rare and (min_support is None or _has_frequent(database, min_support)):
        return
    symptom = "nearly every item occurs only once" if rare else "no item is frequent"
    for changes in _other_readings(database) if database.supports().sum() <= _MOST_ENTRIES else ():
        with suppress(InputError):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                other = read(replace(options, **changes))
            # A reading that leaves fewer items than there were rows has merged what differs.
            sound = other.transactions > 1 and other.supports().sum() >= _NEARLY_ALL * database.transactions
            if (
                sound
                and other.supports().max() > 1
                and (not _nearly_all_once(other) if rare else _has_frequent(other, min_support))
            ):
                warn(
                    f"{symptom}, so the data may be misread; with {_flags(changes)} it is {other.description}"
                )
                return
    if rare:
        warn(f"{symptom}, so the data may be misread; check that {quoted(database.names[0])} is one item")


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
    for mark in "|;,:/+ ":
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
