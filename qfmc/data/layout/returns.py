"""Rows of long form that record a return or a cancellation, and so no purchase."""

import numpy as np

from qfmc.arrays import Mask
from qfmc.data.doubts import warn
from qfmc.data.layout.conventions import is_negative, is_quantity_name
from qfmc.data.layout.measurements import MOST
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.names import counted
from qfmc.data.options import ReadOptions


def without_returns(sheet: Sheet, keys: list[int], item: int, options: ReadOptions) -> Sheet:
    """Leave out the rows whose quantity is below 0. A transaction of nothing else, a credit note, goes with them.

    A column holds quantities if its name says so. Without such a column, any may whose negative numbers fill whole
    transactions. As a profit or a temperature can do that too, it is believed only if those have ids of their own
    kind, as `C536379` is among numbers. Where most numbers are negative, they are a ledger's way to write sales.
    """
    body = sheet.body
    if options.amounts is False or len(sheet.headings) <= len(keys) + 1:
        return sheet
    negative = np.array([is_negative(text) for text in body.texts])
    if not negative.any():
        return sheet
    others = [place for place in range(len(sheet.headings)) if place not in (*keys, item)]
    named = [place for place in others if is_quantity_name(sheet.names[place])]
    for place in named or others:
        returns = negative[body.column(place)]
        if not 0 < returns.mean() <= MOST or not (
            named or options.amounts or _fill_transactions(sheet, keys, returns)
        ):
            continue
        found = (
            f"column {sheet.headings[place]} is below 0 in {counted(int(returns.sum()), 'row')}, "
            f"first in {body.where(int(returns.argmax()))}"
        )
        if not options.amounts:
            if not (named or _have_own_ids(sheet, keys, returns)):
                warn(f"{found}, and these count as purchases; if they are returns, give --amounts")
                return sheet
            warn(f"{found}, and these are left out as returns; to count them as purchases, give --no-amounts")
        return sheet.keep_rows(~returns).noting(f"{counted(int(returns.sum()), 'return')} left out")
    return sheet


def _fill_transactions(sheet: Sheet, keys: list[int], rows: Mask) -> bool:
    """Tell whether most of the marked rows are of transactions that have no other rows."""
    groups = sheet.grouped(keys).groups
    return groups is not None and bool(np.isin(groups[rows], groups[~rows]).mean() < MOST)


def _have_own_ids(sheet: Sheet, keys: list[int], rows: Mask) -> bool:
    """Tell whether the ids of the marked rows all have one set of letters, and those of the other rows one other."""
    ids = sheet.body.column(keys[0])
    marked, rest = (
        {"".join(filter(str.isalpha, text)) for text in sheet.body.spell(np.unique(ids[part]))}
        for part in (rows, ~rows)
    )
    return len(marked) == len(rest) == 1 and marked != rest
