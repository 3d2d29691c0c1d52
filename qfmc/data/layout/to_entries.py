"""The four layouts of cells, each turned into entries."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace

import numpy as np

from qfmc.data.database.amounts import no_probability
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout import probabilities
from qfmc.data.layout.basket_cells import OFTEN_MARKED, are_bracketed, find_separator, unbracket
from qfmc.data.layout.carried_amounts import without_amounts
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import MISSING, Role, is_negative, is_number, truth
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.layout.returns import without_returns
from qfmc.data.limits import check_cells
from qfmc.data.names import counted, listed, quoted
from qfmc.data.options import SEPARATOR_NAMES, ReadOptions
from qfmc.errors import InputError

ONE_HOT = "one-hot table"
"""How a table of flags is described, whatever it was read from."""

_WHOLE = re.compile(r"[0-9]+(\.0)?")
"""A whole number, perhaps as a column of floats prints it."""


def baskets(sheet: Sheet, options: ReadOptions) -> Entries:
    """Read each row as a transaction and each filled cell as an item."""
    body = sheet.body
    if len(sheet.headings) == 1 or options.item_separator is not None:
        return _listed(sheet, options, "baskets", plural=bool(sheet.having(Role.ITEMS)))
    texts = body.vocabulary()
    if sheet.headed and (strays := sorted(set(sheet.names).intersection(texts))) and not is_number(strays[0]):
        warn(f"the column names {listed(strays)} are items too; if the header is a basket, read it as data")
    labels = body.labels
    if all(map(_WHOLE.fullmatch, texts)) and any(text.endswith(".0") for text in texts):
        # pandas writes 3.0 for 3 in the columns that it pads.
        labels = [text.removesuffix(".0") for text in body.texts]
    return _cells_as_items(replace(sheet, body=replace(body, labels=labels)), options, "baskets")


def long_form(sheet: Sheet, keys: list[int], item: int, options: ReadOptions) -> Entries:
    """Read the items of one column, grouped by the `keys` columns or, without any, a basket a row."""
    if item in keys:
        raise InputError("--transaction-column and --item-column name the same column; give two")
    sheet.check_width()
    plural = sheet.headings[item].role is Role.ITEMS
    if keys:
        sheet = without_returns(sheet, keys, item, options).grouped(keys)
    sheet = sheet.noting(f"items from column {sheet.headings[item]}")
    body = sheet.body.only_column(item)
    sheet = replace(sheet, body=body)
    one_row_each = sheet.groups is None or sheet.groups[-1] == len(body) - 1
    if one_row_each or options.item_separator is not None or are_bracketed(body.vocabulary()):
        return _listed(sheet, options, "long form", plural)
    texts = body.vocabulary()
    lists = [text for text in texts if set(text) & set(",;|")]
    if plural and lists and len(lists) >= OFTEN_MARKED * len(texts):
        warn(f"{quoted(lists[0])} is read as one item; if it is several, give --item-separator")
    return _cells_as_items(sheet, options, "long form")


def one_hot(sheet: Sheet, options: ReadOptions) -> Entries:
    """Read each column as an item, present where the cell is true or a positive number, which may be a probability."""
    sheet.check_width()
    body = sheet.body
    truths = np.zeros(len(body.texts), dtype=np.int8)
    used = np.flatnonzero(body.uses)
    truths[used] = [truth(text.rstrip("% ") if options.uncertain else text) for text in body.spell(used)]
    if (unclear := truths[body.cells] < 0).any():
        remarks = sheet.mostly(unclear)
        if not 0 < 2 * len(remarks) <= len(sheet.headings):
            if options.uncertain:
                raise no_probability(sheet.cite(int(unclear.argmax())))
            raise InputError(
                f"{sheet.cite(int(unclear.argmax()))}, where a one-hot table has 0 or 1; "
                "correct it, or give --input-format table"
            )
        notes = (f"text column {sheet.headings[place]} ignored" for place in remarks)
        return one_hot(sheet.without(remarks).noting(*notes), options)
    chances = probabilities.of_one_hot(body) if options.uncertain else None
    texts = body.vocabulary()
    unknown = MISSING - {"?"} if "t" in texts else MISSING  # beside t, Weka's ? means absent
    for odd, why in (
        (unknown.__contains__, "a missing value"),
        (is_negative, "a number below 0, such as a return,"),
    ):
        if (cells := np.array([odd(text) for text in body.texts])[body.cells]).any():
            warn(
                f"{sheet.cite(int(cells.argmax()))}, and {why} is read as absent; "
                "to make each value an item, give --input-format table"
            )
    if twice := [name for name, uses in Counter(sheet.names).items() if name and uses > 1]:
        warn(f"several columns are called {listed(twice)}; those of one name count as one item")

    labels = [heading.label if heading.name else str(heading.number) for heading in sheet.headings]
    present = truths[body.cells] > 0
    chances = None if chances is None else chances[present]
    entries = sheet.entries(ONE_HOT, body.owners[present], body.places[present], labels, chances)
    if np.any(truths[used[used != 0]] == 0):
        _check_short_rows(sheet)
        return entries
    if sheet.groups is not None:
        return entries
    # Where absence is an empty cell, a row of empty cells is the all-zero row.
    rows = entries.rows + np.searchsorted(sheet.empty_lines, body.lines)[entries.rows]
    return replace(entries, transactions=len(body) + len(sheet.empty_lines), rows=rows)


def table(sheet: Sheet, options: ReadOptions, ticked: Collection[int] = ()) -> Entries:
    """Read each filled cell as the item `column=value`, but a `ticked` column as one item that is there or not."""
    sheet.check_width()
    _check_short_rows(sheet)
    body, chances = probabilities.carried(sheet.body, options)
    names = [heading.name or f"col{heading.number}" for heading in sheet.headings]
    uses = Counter(names)
    names = [
        name if uses[name] == 1 else f"{name}[{heading.number}]"
        for name, heading in zip(names, sheet.headings, strict=True)
    ]
    filled = body.cells != 0
    pairs, codes = np.unique(
        body.places[filled].astype(np.int64) << 32 | body.cells[filled], return_inverse=True
    )
    cells = [(pair >> 32, body.texts[pair & 0xFFFFFFFF]) for pair in pairs.tolist()]
    labels = [
        (names[place] if truth(text) > 0 else "") if place in ticked else f"{names[place]}={text}"
        for place, text in cells
    ]
    if ticked:
        sheet = sheet.noting(f"{counted(len(ticked), 'column')} of t and ? as items")
    chances = None if chances is None else chances[filled]
    return sheet.entries("categorical table", body.owners[filled], codes, labels, chances)


def _cells_as_items(sheet: Sheet, options: ReadOptions, layout: str) -> Entries:
    """Read each filled cell as one item of its row."""
    body, chances = sheet.body, sheet.probabilities
    if chances is None:
        body, chances = probabilities.carried(
            without_amounts(body, options) if options.amounts else body, options
        )
    return sheet.entries(layout, body.owners, body.cells, body.labels, chances)


def _listed(sheet: Sheet, options: ReadOptions, layout: str, plural: bool) -> Entries:
    """Read cells that may each hold several items."""
    body = sheet.body
    texts = body.vocabulary()
    bracketed = options.item_separator != "none" and are_bracketed(texts)
    separator = None if bracketed else options.item_separator or find_separator(texts, plural)
    if not bracketed and separator in (None, "none"):
        return _cells_as_items(sheet, options, layout)
    if sheet.probabilities is not None:
        raise InputError(
            "a row has several items and one probability; give each item a row, or its own as in tea(0.5)"
        )

    def items(code: int) -> Iterable[Hashable]:
        label, text = body.labels[code], body.texts[code]
        if isinstance(label, tuple):
            return label
        return unbracket(text) if bracketed else text.split(separator)

    # Each different cell is split once, into a row of `lists` that has the line where it first stands.
    filled = body.cells != 0
    used, firsts, which = np.unique(body.cells[filled], return_index=True, return_inverse=True)
    lines = body.lines[body.owners[filled][firsts]]
    lists = Grid.of(zip(lines.tolist(), map(items, used.tolist()), strict=True), body.unit)
    lists, chances = probabilities.carried(without_amounts(lists, options), options)
    sizes = lists.lengths[which]
    check_cells(int(sizes.sum()))
    positions = np.repeat(lists.starts[which] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    if separator is not None:
        sheet = sheet.noting(f"items split at each {SEPARATOR_NAMES.get(separator, quoted(separator))}")
    rows = np.repeat(body.owners[filled], sizes)
    chances = None if chances is None else chances[positions]
    return sheet.entries("a basket a cell", rows, lists.cells[positions], lists.labels, chances)


def _check_short_rows(sheet: Sheet) -> None:
    body = sheet.body
    short = body.lengths < np.bincount(body.lengths).argmax()
    if short.any():
        warn(f"{body.where(int(short.argmax()))} has fewer cells than other rows; the rest count as empty")
