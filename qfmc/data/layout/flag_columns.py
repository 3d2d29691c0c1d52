"""Columns that are items themselves: one-hot flags, Weka's ticks, and the quantities of a pivot table."""

import numpy as np

from qfmc.data.doubts import warn
from qfmc.data.layout import key_columns
from qfmc.data.layout.basket_slots import has_slots
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import (
    BINARY,
    MISSING,
    Role,
    are_flags,
    flag_word,
    is_negative,
    is_number,
)
from qfmc.data.layout.measurements import EVEN, GAPPY, MOST, SELDOM, measure
from qfmc.data.layout.named_columns import Heading, Sheet
from qfmc.errors import InputError

_MANY_ZEROS = 0.35
"""Numbers with this share of zeros may be counts of items, since categories are seldom so often 0."""
_FLAGS_PER_SLIP = 4
"""With this many flags for each other cell, the others are slips in a one-hot table."""


def ticked_columns(sheet: Sheet) -> list[int]:
    """Return the columns that hold only `t` and `?`, as Weka writes present and absent."""
    body = sheet.body
    if not sheet.headed or not {"t", "?"} <= set(body.vocabulary()):
        return []
    other = np.array([text not in ("", "t", "?") for text in body.texts])[body.cells]
    return list(np.setdiff1d(np.arange(len(sheet.headings)), body.places[other]).tolist())


def as_flags(sheet: Sheet) -> Sheet | None:
    """Return the flag columns of a one-hot table, whose first column may label the rows."""
    body = sheet.body
    if are_flags(texts := body.vocabulary()):
        if sheet.headed:
            return sheet
        # Without a header, short rows of 0 and 1 are baskets, unless a row says one of them twice.
        shape = measure(body)
        varied = len(texts) > 1 or shape.holed
        return sheet if shape.even >= EVEN and shape.repeating and varied else None
    if len(sheet.headings) > 2 and (len(body) > 2 or sheet.headed) and sheet.is_distinct(0):
        rest = key_columns.ignoring(sheet, [0])
        ids = [text for text in body.spell(body.column(0)[:3]) if text.isdigit() or not are_flags([text])]
        if len(ids) == min(3, len(body)) and are_flags(rest.body.vocabulary()):
            return as_flags(rest)
    return None


def as_quantities(sheet: Sheet, ids: list[Heading]) -> Sheet | None:
    """Return the columns of a pivot table: numbers, many of them 0, with `ids` left out or a return among them."""
    if not sheet.headed or len(sheet.headings) < 2 or has_slots(sheet):
        return None
    if not ids and len(sheet.headings) > 2 and len(sheet.body) > 3 and sheet.is_distinct(0):
        labels = sheet.body.spell(sheet.body.column(0))
        if all(len(text) > 2 and (text.isdigit() or not is_number(text)) for text in labels):
            sheet, ids = key_columns.ignoring(sheet, [0]), sheet.headings[:1]
    body, of_sales = sheet.body, any(each.role is Role.TRANSACTION for each in ids)
    slips = np.array(
        [not (is_number(text) or is_negative(text) or text in MISSING or not text) for text in body.texts]
    )[body.cells]
    # Beside the ids of sales, a few words are slips, which reading as one-hot will point out.
    if slips.any() and (not of_sales or slips.mean() > SELDOM or sheet.mostly(slips)):
        return None
    has_returns = any(map(is_negative, body.vocabulary()))
    if not (ids or has_returns) or _zeros(body) < (SELDOM if of_sales else _MANY_ZEROS):
        return None
    if not slips.any():
        warn(
            "the numbers are read as quantities, and any above 0 as present; for categories, give --input-format table"
        )
    if sheet.names[-1].casefold() in ("total", "grand total", "all"):
        return sheet.without([len(sheet.headings) - 1]).noting("column of totals ignored")
    return sheet


def _zeros(body: Grid) -> float:
    """Return the share of cells that are 0, missing, or empty amid others; at the ends of rows they are padding."""
    zero = np.array([flag_word(text) == "0" or text in MISSING for text in body.texts])
    zero[0] = measure(body).holed > GAPPY
    return float(zero[body.cells].mean())


def refuse_near_flags(sheet: Sheet) -> None:
    """Stop at a one-hot table with counts, slips or other columns, which would pass for a categorical one."""
    body = sheet.body
    used = np.flatnonzero(body.uses[1:]) + 1
    words = [flag_word(text) for text in body.spell(used)]
    binary = np.zeros(len(body.texts), dtype=np.bool_)
    binary[used] = [word in BINARY for word in words]
    flags = binary[body.cells]
    others = ~flags & (body.cells != 0)
    if len(sheet.headings) < 2 or has_slots(sheet) or not others.any():
        return
    shape = measure(body)
    if shape.even < EVEN or not (sheet.headed or shape.repeating > MOST):
        return
    found = sheet.cite(int(others.argmax()))
    known = set(body.vocabulary()) - (MISSING if "0" in words else set())
    if all(map(is_number, known)) and _zeros(body) >= _MANY_ZEROS:
        raise InputError(
            f"{found}, so this is not plainly one-hot; give --input-format one-hot if any number above 0 "
            "means present, or --input-format table if the numbers are categories"
        )
    foreign = sheet.mostly(others)
    if not foreign and flags.sum() >= _FLAGS_PER_SLIP * others.sum():
        raise InputError(
            f"{found}, where a one-hot table has 0 or 1; correct it, or give --input-format table"
        )
    flag_columns = sheet.mostly(flags)
    if foreign and len(flag_columns) >= max(3, 2 * len(foreign)):
        raise InputError(
            f"most columns hold 0 and 1, but column {sheet.headings[foreign[0]]} does not; give "
            "--input-format one-hot to leave out text columns, or --input-format table to make every value, "
            "0 too, an item"
        )
