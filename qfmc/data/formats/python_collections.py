"""Plain Python collections, which is also what JSON becomes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from qfmc.data.database.amounts import is_fraction
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout import probabilities
from qfmc.data.layout.carried_amounts import Carrier
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import (
    BINARY,
    Role,
    are_flags,
    flag_word,
    is_probability_name,
    numbering,
    role,
)
from qfmc.data.layout.interpreting import read_cells, read_columns
from qfmc.data.limits import check_cells
from qfmc.data.names import counted, listed, name_of, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_COLLECTIONS = (list, tuple, set, frozenset, np.ndarray)
"""The types of a cell that holds several items."""
_END = object()
"""Marks an empty iterable, whose first row could itself be None."""


def read_collection(data: Iterable[Any], options: ReadOptions) -> Entries:
    """Read an iterable of transactions or of records, or a mapping of transactions or of columns."""
    if isinstance(data, Mapping):
        if (columns := _as_columns(data, options)) is not None:
            grid = Grid.of(
                enumerate(zip(*(map(cell_of, column) for column in columns), strict=True), 1), "row"
            )
            return read_columns(grid, list(data), options)
        data = data.values()
    rows = iter(_with_carriers(list(data)) if options.uncertain else data)
    first = next(rows, _END)
    if first is _END:
        raise InputError("the data is empty")
    rows = chain([first], rows)
    if isinstance(first, Mapping) or hasattr(first, "_asdict"):
        return _read_records(rows, options)
    return _read_rows(rows, options)


def cell_of(value: Any) -> Hashable:
    """Return a value as a cell holds it: a collection becomes a tuple of its items."""
    if isinstance(value, _COLLECTIONS):
        return tuple(map(_item_of, value.reshape(-1) if isinstance(value, np.ndarray) else value))
    return value if isinstance(value, Hashable) else str(value)


def _item_of(value: Any) -> Hashable:
    """Return an item, which may be a record such as `{"name": "milk", "quantity": 2}`."""
    if isinstance(value, Mapping):
        fields = [key for key in value if role(str(key)) is Role.ITEM or str(key).casefold() == "name"]
        fields = [key for key in fields if "name" in str(key).casefold()] or fields or list(value)
        if len(fields) != 1:
            raise InputError(
                f"an item has the fields {listed(map(str, value))}; keep just the one that names it"
            )
        value = value[fields[0]]
    if not isinstance(value, Hashable):
        raise InputError(
            f"the item {quoted(str(value))} is itself a collection; give each transaction as a flat list"
        )
    return value


def _with_carriers(rows: list[Any]) -> list[Any]:
    """Return uncertain transactions with each item and its probability as one `Carrier`.

    Dicts are transactions, from items to probabilities, unless they are the records of a table: those hold a
    basket, or share a field that is named as ids or items are.
    """
    records = [row for row in rows if isinstance(row, Mapping)]
    shared = set.intersection(*map(set, records)) if records else set()
    is_table = any(
        role(name_of(key)) and not any(is_fraction(name_of(record[key])) for record in records)
        for key in shared
    )
    if is_table or any(
        isinstance(value, (Mapping, *_COLLECTIONS)) for record in records for value in record.values()
    ):
        return [
            {key: carriers_in(value) for key, value in row.items()} if isinstance(row, Mapping) else row
            for row in rows
        ]
    return [carriers_in(row) for row in rows]


def carriers_in(basket: Any) -> Any:
    """Return a basket that is a dict from items to probabilities, or has pairs or records of both, as `Carrier`s.

    Frames fill a dict with None or NaN for the items that it lacks, so those are absent.
    """
    if isinstance(basket, Mapping):
        return [Carrier(item, name_of(chance) or "0") for item, chance in basket.items()]
    if not isinstance(basket, _COLLECTIONS) or hasattr(basket, "_asdict"):
        return basket
    return [_carrier(item) for item in basket]


def _carrier(item: Any) -> Any:
    if isinstance(item, Mapping):
        for key in filter(lambda key: is_probability_name(name_of(key)), item):
            rest = {other: value for other, value in item.items() if other != key}
            return Carrier(_item_of(rest), name_of(item[key]) or "1")
    elif isinstance(item, list | tuple) and len(item) == 2 and isinstance(item[1], Number):
        return Carrier(_item_of(item[0]), name_of(item[1]) or "1")
    return item


def _read_rows(rows: Iterator[Any], options: ReadOptions) -> Entries:
    grid = Grid.of(_numbered(rows, options), "row").between(options.skip_rows or 0)
    if options.layout not in (None, "basket") or options.names_columns or options.header:
        return read_cells(grid, replace(options, skip_rows=0))
    if options.weight_column is not None:
        return read_cells(grid, replace(options, skip_rows=0))
    items, chances = probabilities.carried(grid, options)
    if chances is not None:
        return items.entries("baskets, no header", chances)
    has_fractions = options.uncertain and any(map(is_fraction, grid.texts))
    if has_fractions and not are_flags(probabilities.as_certain(grid).vocabulary()):
        return read_cells(grid, replace(options, skip_rows=0))  # a table, with ids, items or a header
    if options.layout is None and (has_fractions or _is_matrix(grid)):
        entries = read_columns(grid, [], replace(options, input_format="one-hot"))
        return replace(entries, labels=range(grid.width))
    if options.layout is None and _is_matrix(grid.between(1)) and grid.lengths[0] == grid.width:
        warn("the first row stands above rows of 0 and 1; if it names their columns, give --header")
    if options.layout is None and _are_pairs(grid):
        warn("each row is read as a basket; for (transaction, item) pairs, give --input-format long")
    return grid.entries("baskets, no header")


def _numbered(rows: Iterator[Any], options: ReadOptions) -> Iterator[tuple[int, Iterable[Hashable]]]:
    separator = options.item_separator or options.delimiter
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) and separator:
            row = [row] if separator == "none" else row.split(separator)
        elif isinstance(row, str | bytes):
            raise InputError(
                f"transaction {number} is the string {quoted(name_of(row))}, not a list of items; "
                "split it, or give --item-separator"
            )
        elif row is None or (isinstance(row, float) and row != row):
            continue
        elif isinstance(row, Mapping) or not isinstance(row, Iterable):
            raise InputError(
                f"transaction {number} is {quoted(str(row))}, not a list of items; give a list of lists"
            )
        items = list(row)
        try:
            hash(tuple(items))
        except TypeError:
            items = [cell_of(_item_of(item)) for item in items]
        yield number, items


def _is_matrix(grid: Grid) -> bool:
    """Tell rows of flags from baskets of the items 0 and 1, which would not repeat an item in every row."""
    texts = grid.vocabulary()
    if (
        not len(grid)
        or grid.filled.min() < grid.width
        or not all(flag_word(text) in BINARY for text in texts)
    ):
        return False
    return bool(texts) and (
        texts[0] in ("True", "False") or (grid.width > 2 and len(grid) > 1 and len(texts) > 1)
    )


def _are_pairs(grid: Grid) -> bool:
    """Tell whether rows, below a possible header, pair ids that recur with words."""
    if grid.width != 2 or len(grid) < 3 or grid.filled.min() < 2:
        return False
    ids, items = (grid.spell(np.unique(grid.between(1).column(place))) for place in (0, 1))
    return (
        len(ids) < len(grid) - 1
        and numbering(ids) is not None
        and not any(item[-1].isdigit() for item in items)
    )


def _read_records(records: Iterator[Any], options: ReadOptions) -> Entries:
    places: dict[Hashable, int] = {}
    rows = []
    for number, record in enumerate(records, 1):
        fields = record._asdict() if hasattr(record, "_asdict") else record
        if not isinstance(fields, Mapping):
            raise InputError(
                f"record {number} is {quoted(str(record))}, unlike the first; give all in one form"
            )
        rows.append({places.setdefault(key, len(places)): cell_of(value) for key, value in _flat(fields)})
        check_cells(len(rows) * len(places))
    # As text, True stays apart from 1 in another column.
    cells = (
        [str(cell) if isinstance(cell := row.get(place), bool) else cell for place in range(len(places))]
        for row in rows
    )
    return read_columns(Grid.of(enumerate(cells, 1), "record"), list(places), options)


def _flat(fields: Mapping[Any, Any]) -> Iterator[tuple[Hashable, Any]]:
    """Yield the fields of a record, with those of an inner record as `outer.inner`."""
    for key, value in fields.items():
        if not isinstance(value, Mapping):
            yield key, value
        elif role(str(key)) is Role.ITEMS:  # items with their quantities
            yield key, [item for item, quantity in value.items() if quantity]
        else:
            yield from ((f"{key}.{inner}", member) for inner, member in _flat(value))


def _as_columns(data: Mapping[Any, Any], options: ReadOptions) -> list[list[Any]] | None:
    """Return the columns of a mapping from column names, or `None` for one from transaction ids."""
    values = list(data.values())
    if values and all(isinstance(value, Mapping) and list(value) == list(values[0]) for value in values):
        # pandas writes each column as a mapping from row numbers.
        numbered = all(str(key).isdigit() for key in values[0]) and not all(
            str(key).isdigit() for key in data
        )
        if options.uncertain:  # or these are transactions that all hold the same numbered items
            numbered = (
                numbered and str(next(iter(values[0]), "")) == "0" and numbering(list(map(str, data))) is None
            )
        return [list(value.values()) for value in values] if numbered else None
    if not values or not all(isinstance(value, list | tuple | np.ndarray) for value in values):
        return None
    columns = [list(value) for value in values]
    if len({len(column) for column in columns}) > 1:
        return None
    names = [name_of(key) for key in data]
    if options.weight_column is not None:
        return columns
    if options.uncertain and all(isinstance(cell, Number) for cell in columns[-1]):
        return columns
    if options.layout == "basket" and not options.names_columns:
        return None
    flags = len(columns[0]) > 1 and are_flags({name_of(cell) for column in columns for cell in column})
    if options.layout or options.names_columns or flags or (len(names) > 1 and any(map(role, names))):
        return columns
    numbered = all(any(map(str.isdigit, name)) for name in names)
    if not numbered and any(len(set(map(name_of, column))) < len(column) for column in columns):
        raise InputError(
            f"the {counted(len(names), 'key')} could name transactions or the columns of a table; "
            "give --input-format basket or --input-format table"
        )
    return None
