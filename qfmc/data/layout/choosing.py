"""Choose the layout of a sheet, or say which option would settle it."""

import shlex
from dataclasses import replace

import numpy as np

from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout import key_columns, probabilities, to_entries
from qfmc.data.layout.basket_cells import are_bracketed
from qfmc.data.layout.basket_slots import has_slots, only_slots
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import (
    PADDING,
    Role,
    are_flags,
    counting_stem,
    is_count_name,
    is_number,
)
from qfmc.data.layout.flag_columns import as_flags, as_quantities, refuse_near_flags, ticked_columns
from qfmc.data.layout.measurements import ENOUGH_ROWS, EVEN, GAPPY, MOST, SELDOM, Shape, measure
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.names import listed, printable, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_ROWS_PER_ID = 1.5
"""Scattered ids are those of transactions only if each has this many rows on average."""
_HARDLY_EVER = 0.02
"""Under named columns, repeats in more than this share of the rows already speak for a table."""
_OFTEN = 0.3
"""Without a header, gaps or repeats speak for a table only from this share of the rows."""
_NEARLY_ALWAYS = 0.9
"""Repeats in this share of the rows speak for a table even if no column has values of its own."""
_ROAMING = 0.7
"""Unless common values are found in this share of the columns, as the items of baskets are."""
_FEWEST_TABLE_ROWS = 4
"""In fewer rows, baskets too keep their items to a column."""
_NARROW = 4
"""In a few rows of at most this width, values may keep to their columns by chance."""


def read_sheet(sheet: Sheet, options: ReadOptions) -> Entries:
    """Return the entries of a sheet in the layout that the options or the evidence give."""
    if options.uncertain:
        sheet, options = _with_uncertain_layout(sheet, options)
    elif options.layout is None:
        probabilities.warn_if_dropped(sheet)
    key = key_columns.given_keys(sheet, options)
    if options.item_column is not None:
        item = sheet.find(options.item_column, "--item-column")
        return to_entries.long_form(sheet, key or _key_for(sheet, item, options), item, options)
    columns = sheet.headings
    if not key:
        sheet = key_columns.without_index(sheet)
    if options.layout in (None, "long") and (entries := _read_long_form(sheet, key, options)):
        return entries
    sheet = sheet.grouped(key).without(key) if key else _without_row_ids(sheet, options)
    if not sheet.headings:
        raise InputError("there is no column beside the transaction column; check --delimiter")

    layout, ticked = options.layout, []
    if layout != "table":
        _warn_of_counts(sheet, None)
    if layout in (None, "one-hot"):
        ids = list(set(columns) - set(sheet.headings))
        flags = as_flags(sheet) or (None if layout else as_quantities(sheet, ids))
        if flags is not None or layout:
            options.warn_unused("on a one-hot table", "item_separator")
            return to_entries.one_hot(flags or sheet, options)
        if not (ticked := ticked_columns(sheet)):
            refuse_near_flags(sheet)
            sheet = _without_padding(sheet)
        layout = "table" if ticked or _is_table(sheet) else "basket"
        if layout == "basket" and not has_slots(sheet):
            warn_if_columnar(sheet.body)
    if layout == "table":
        options.warn_unused("on a table; give --item-column as well", "item_separator")
        return to_entries.table(sheet, options, ticked)
    return to_entries.baskets(only_slots(sheet), options)


def _with_uncertain_layout(sheet: Sheet, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """Settle the layout by where the probabilities stand, since they make all cells differ and so hide it."""
    sheet, layout = probabilities.find(sheet, options)
    if options.layout or options.item_column is not None or layout is None:
        return sheet, options
    if layout == "basket" and sheet.headed:
        certain = replace(sheet, body=probabilities.as_certain(sheet.body))
        layout = "table" if _is_table(_without_row_ids(certain, options)) else layout
    return sheet, replace(options, input_format=layout)


def warn_if_columnar(body: Grid) -> None:
    """Warn of a few rows that are read as baskets, though all are full and most words keep to a column."""
    if _FEWEST_TABLE_ROWS <= len(body) <= ENOUGH_ROWS and body.filled.min() == body.width > 2:
        shape, all_numbers = measure(body), all(map(is_number, body.vocabulary()))
        if shape.recurring and (shape.spread < MOST or shape.repeating > SELDOM) and not all_numbers:
            warn(
                f"the {len(body)} rows are read as baskets, but could be a table; if so, give --input-format table "
                "with --header or --no-header, and if not, --input-format basket"
            )


def _warn_of_counts(sheet: Sheet, lists: int | None) -> None:
    """Warn of whole numbers that may weigh the rows: named so, or all that follows a column of `lists`."""
    for place, heading in enumerate(sheet.headings if sheet.weights is None else []):
        follows = lists == place - 1 == len(sheet.headings) - 2 and heading.role is None
        named = is_count_name(heading.name) and (lists is not None or heading.name.casefold() != "weight")
        if named or (follows and (lists == 0 or not heading.name)):
            texts = sheet.body.spell(np.unique(sheet.body.column(place)))
            if all(text.removesuffix(".0").isdigit() for text in texts) and not are_flags(texts):
                warn(
                    f"each row counts once; if column {heading} says how often it occurs, "
                    f"give --weight-column {shlex.quote(printable(heading.name) or str(heading.number))}"
                )


def _key_for(sheet: Sheet, item: int, options: ReadOptions) -> list[int]:
    """Find the transaction column to go with `--item-column`; there is none when each cell is a basket."""
    key = key_columns.named_key(sheet)
    if key is not None and key != item:
        return [key]
    alone = sheet.without([place for place in range(len(sheet.headings)) if place != item])
    if options.item_separator or options.layout == "basket" or len(sheet.headings) == 1:
        return []
    if len(sheet.headings) == 2:  # counts and lists identify nothing
        other = sheet.without([item])
        return [] if is_count_name(other.names[0]) or are_bracketed(other.body.vocabulary()) else [1 - item]
    if key_columns.list_column(replace(alone, headings=[replace(alone.headings[0], label="items")])) is None:
        raise InputError("give --transaction-column as well, or --item-separator if each cell is a basket")
    return []


def _read_long_form(sheet: Sheet, key: list[int], options: ReadOptions) -> Entries | None:
    """Read the layouts that keep all items in one column, if this is one."""
    width = len(sheet.headings)
    forced = options.layout == "long"
    if not forced and (width == 1 or has_slots(sheet) or as_flags(sheet.without(key)) is not None):
        return None
    if not key and (named := key_columns.named_key(sheet)) is not None:
        key = [named]
    repeats = bool(key) and not any(map(sheet.is_distinct, key))
    if (
        not repeats
        and measure(sheet.body).even >= EVEN
        and (column := _list_column(sheet, options)) is not None
    ):
        _warn_of_counts(sheet, column)
        return to_entries.long_form(sheet, [] if column in key else key, column, options)

    if key:
        item = key_columns.named_item(sheet, key)
        if item is not None and (repeats or forced or width == len(key) + 1):
            return to_entries.long_form(sheet, key, item, options)
        if item is not None:
            raise InputError(
                f"each {sheet.headings[key[0]]} has one row, so this could be long form or a table; "
                "give --input-format long or --input-format table"
            )
        if forced or (repeats and as_flags(sheet.without(key)) is None and _are_ids(sheet, key, options)):
            raise InputError(
                f"rows share their {sheet.headings[key[0]]}, as in long form; name one of "
                f"{listed(sheet.without(key).names)} with --item-column, or give --input-format table"
            )
        return None

    items, owners = sheet.having(Role.ITEM, Role.ITEMS), sheet.having(Role.OWNER)
    if width == 2 and (forced or (len(items) == 1 and not sheet.is_distinct(1 - items[0]) and owners)):
        item = items[0] if items else 1
        return to_entries.long_form(sheet, [1 - item], item, options)
    if forced and (columns := key_columns.likely_long_form(sheet)):
        return to_entries.long_form(sheet, [columns[0]], columns[1], options)
    if forced or (items and owners and not any(map(sheet.is_distinct, owners))):
        raise InputError(
            "this is an item a row, but no column is clearly the transaction; give --transaction-column "
            f"(one or more of {listed(sheet.names) if sheet.headed else 'the column numbers'}, "
            "joined by commas) and --item-column" + ("" if forced else ", or --input-format table")
        )
    pair = key_columns.unnamed_long_form(sheet)
    return None if pair is None else to_entries.long_form(sheet, [pair[0]], pair[1], options)


def _list_column(sheet: Sheet, options: ReadOptions) -> int | None:
    """Return the column whose cells are baskets, with a warning if its name does not say so."""
    column = key_columns.list_column(sheet)
    if column is None and (column := key_columns.unnamed_list_column(sheet)) is not None:
        first, *rest = sheet.body.spell(sheet.body.column(column))
        if (
            not sheet.headed
            and options.header is None
            and not set(first) & set("|;,")
            and first not in "".join(rest)
        ):
            raise InputError(f"{sheet.body.where(0)} could be a header or data; give --header or --no-header")
        if (column, len(sheet.headings)) != (1, 2) or not sheet.is_distinct(0):  # more than ids is left out
            warn(
                f"column {sheet.headings[column]} holds lists, which are read as the baskets; "
                "to make each cell of every column an item, give --input-format table"
            )
    return column


def _are_ids(sheet: Sheet, key: list[int], options: ReadOptions) -> bool:
    """Tell an order's number from an attribute that is merely called `order` or `ticket`."""
    if options.transaction_column is not None:
        return True
    column = sheet.body.column(key[0])
    ids = sheet.body.spell(np.unique(column))
    together = int(np.count_nonzero(np.diff(column))) < len(ids)
    return all(any(map(str.isdigit, text)) for text in ids) and (
        together or len(column) >= _ROWS_PER_ID * len(ids)
    )


def _without_row_ids(sheet: Sheet, options: ReadOptions) -> Sheet:
    sheet = key_columns.without_ids(sheet)
    if options.layout != "table" and len(sheet.headings) > 1 and sheet.headings[0].role is Role.TRANSACTION:
        rest = sheet.without([0])
        if as_flags(sheet) is None and (has_slots(sheet) or as_flags(rest) is not None):
            return sheet.grouped([0]).without([0])
    return sheet


def _without_padding(sheet: Sheet) -> Sheet:
    """Empty the cells of a word such as `NA` that fills the ends of rows that are otherwise baskets."""
    body = sheet.body
    if body.width < 3 or not np.all(body.filled == body.width):
        return sheet
    matrix = body.cells.reshape(len(body), body.width)
    for code in np.unique(matrix[:, -1]).tolist():
        if body.texts[code] in PADDING:
            pads = matrix == code
            if pads[:, -2].any() and np.all(pads[:, 1:] >= pads[:, :-1]):
                bare = replace(body, cells=np.where(body.cells == code, 0, body.cells))
                if measure(bare).mixed or has_slots(sheet):
                    warn(
                        f"{quoted(body.texts[code])} fills the ends of rows and is read as padding; "
                        "if it is an item, give --input-format basket"
                    )
                    return replace(sheet, body=bare)
    return sheet


def _is_table(sheet: Sheet) -> bool:
    if len(sheet.headings) == 1 or has_slots(sheet):
        return False
    shape = measure(sheet.body)
    # A header such as V1, V2 is written above baskets too, so it only breaks a tie.
    named = sheet.headed and counting_stem(sheet.names) is None
    verdict = None if named else _unnamed_is_table(sheet, shape)
    if verdict is None and sheet.headed:
        verdict = _named_is_table(shape)
    if verdict is None:
        raise InputError(
            "the rows could be baskets, where a value is one item in any column, or a table, where each "
            "column has its own; give --input-format basket or --input-format table"
        )
    return verdict


def _named_is_table(shape: Shape) -> bool | None:
    if shape.spread < MOST:
        return True if shape.even >= EVEN or shape.closed else None if shape.recurring else False
    if shape.ragged and shape.mixed and shape.holed < GAPPY:
        return False
    if shape.closed or (shape.repeating > _HARDLY_EVER and (not shape.ragged or shape.holed >= GAPPY)):
        return True
    return None


def _unnamed_is_table(sheet: Sheet, shape: Shape) -> bool | None:
    enough = shape.rows >= ENOUGH_ROWS
    missing_values = shape.repeating > SELDOM and (
        shape.holed >= _OFTEN or (shape.closed > 1 and shape.spread < MOST)
    )
    if shape.even < EVEN or (shape.ragged and not missing_values):
        return False
    if not shape.spread:
        # Both readings give the same itemsets. Names gain their column only where that is plainly meant.
        texts = sheet.body.vocabulary()
        plain = all(map(str.isdigit, texts)) or all("=" in text for text in texts)
        categories = enough and shape.even == 1 and shape.width > 2 and 2 * shape.closed > shape.width
        return sheet.headed or (categories and not plain)
    columnar = shape.even == 1 and (
        2 * shape.closed >= shape.width > 2 if enough else shape.width > _NARROW and shape.spread < MOST
    )
    if not shape.repeating:
        return None if columnar else False
    if shape.closed and (enough or (shape.closed > 1 and shape.repeating > _OFTEN)):
        return True if shape.spread < MOST or shape.repeating > SELDOM else None
    if enough and shape.repeating >= _NEARLY_ALWAYS and shape.surplus > 1 and shape.coverage < _ROAMING:
        return True
    seldom = shape.repeating <= SELDOM or round(shape.repeating * shape.rows) == 1
    lengths_differ = not shape.holed and len(np.unique(sheet.body.filled)) > 1
    return False if lengths_differ or (seldom and not columnar) else None
