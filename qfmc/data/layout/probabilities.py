"""Where uncertain data keeps its probabilities: on the items, in the cells of a one-hot table, or in a column."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from qfmc.arrays import Reals
from qfmc.data.database.amounts import decimal_of, is_fraction, no_probability, probability_of
from qfmc.data.doubts import warn
from qfmc.data.layout.carried_amounts import Carrier, split_amount
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import MISSING, Role, are_flags, is_probability_name, truth
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.names import MOST_LISTED, name_of
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_ANY_NAME = re.compile(
    r"(?!.*[:=(\[] ?[01]?\.[0-9].*[:=(\[])(.+?) ?(?:[:=(\[]|[_-](?=1\.0+$)) ?([-+]?[0-9]*\.?[0-9][-+0-9.eE]* ?%?)[)\]]?"
)
"""Once probabilities are asked for, a name may hold any mark, as `tea (green):0.5` does, but no other probability."""
_MARK = re.compile(r"[:=(\[]")
"""What usually stands between an item and its probability."""
_SAMPLED = 2000
"""A column is judged on this many rows, so that a long file takes no longer."""


def carried(grid: Grid, options: ReadOptions) -> tuple[Grid, Reals | None]:
    """Split cells such as `tea(0.5)` into the item and its probability, which is 1 if none is written.

    There are no probabilities unless the data is uncertain and some cell has one.
    """
    if not options.uncertain or options.amounts is False:
        return grid, None
    parts = [_split(label) if uses else None for label, uses in zip(grid.labels, grid.uses, strict=True)]
    if not any(parts):
        return grid, None
    probabilities = _checked(grid, [probability_of(part[1]) if part else 1.0 for part in parts])
    if (loose := np.array([is_fraction(text) for text in grid.texts])[grid.cells]).any():
        raise InputError(
            f"{grid.cite(int(loose.argmax()))}, a probability without an item; give each item one, "
            "as in tea:0.5 jam:0.4 or tea jam:0.5 0.4"
        )
    names = {part[0] for part in parts if part}
    slips = [
        not part and text not in names and _MARK.split(text)[0] in names
        for text, part in zip(grid.texts, parts, strict=True)
    ]
    if (cells := np.array(slips)[grid.cells]).any():
        warn(
            f"{grid.cite(int(cells.argmax()))}, which is read as the name of a certain item; check its probability"
        )
    return grid.renamed(
        part[0] if part else label for label, part in zip(grid.labels, parts, strict=True)
    ), probabilities


def of_cells(grid: Grid) -> Reals:
    """Return the probability that each cell spells, which is 1 for an empty cell."""
    return _checked(grid, [1.0, *map(probability_of, grid.texts[1:])])


def of_one_hot(grid: Grid) -> Reals | None:
    """Return the probability in each cell of a one-hot table, or `None` if the table has only flags."""
    used = np.flatnonzero(grid.uses).tolist()
    if are_flags(grid.vocabulary()) and not any("." in str(grid.labels[code]) for code in used):
        return None
    words = (text if text[-1:].isdigit() or truth(text) < 0 else str(truth(text)) for text in grid.texts)
    return of_cells(grid.renamed(words))


def as_certain(grid: Grid) -> Grid:
    """Return the grid as it would be written if all were certain, which is how headers and tables are recognised."""
    return grid.renamed("1" if is_fraction(text) else (_split(text) or [text])[0] for text in grid.texts)


def find(sheet: Sheet, options: ReadOptions) -> tuple[Sheet, str | None]:
    """Return the layout that the place of the probabilities implies, if any, and the sheet without a column of them.

    Several columns of items with probabilities are baskets, one column of bare probabilities beside ids and items
    is long form, and any other bare probabilities are a one-hot table.
    """
    top = sheet.body.between(0, _SAMPLED)
    columns = [set(top.spell(top.column(place))) - {""} for place in range(len(sheet.headings))]
    bare = [place for place, texts in enumerate(columns) if any(map(is_fraction, texts))]
    named = [place for place, name in enumerate(sheet.names) if is_probability_name(name)]
    carrying = (
        sum(any(map(_carries_fraction, texts)) for texts in columns) if options.amounts is not False else 0
    )
    has_items = (
        options.item_column is not None or options.layout == "long" or sheet.having(Role.ITEM, Role.ITEMS)
    )
    if carrying and not (named and has_items):
        return sheet, "basket" if carrying > 1 and not has_items else None
    others = sum(not are_flags(texts) for place, texts in enumerate(columns) if place not in bare + named)
    if options.layout not in (None, "long") or not (has_items or (others > 1 and len({*bare, *named}) == 1)):
        numbers = options.layout is None and not has_items and (bare or others <= 1)
        return sheet, "one-hot" if numbers and any(map(_are_numbers, columns[1:] or columns)) else None
    found = named or bare
    if len(found) > 1:
        raise InputError(
            f"the columns {', '.join(str(sheet.headings[place]) for place in found[:MOST_LISTED])} could each hold "
            "the probabilities; call just one of them probability"
        )
    if not found or len(columns) == 1:
        return sheet, None
    heading = sheet.headings[found[0]]
    if not named and len(columns) > 3:
        warn(f"column {heading} is taken for the probabilities, as no other has numbers between 0 and 1")
    rest = replace(sheet.without(found), probabilities=of_cells(sheet.body.only_column(found[0])))
    return rest.noting(f"probabilities from column {heading}"), "long"


def warn_if_dropped(sheet: Sheet) -> None:
    """Warn of a table that has probabilities, in a column that is named so or in all, but is read as certain."""
    top = sheet.body.between(0, _SAMPLED)
    found = [top.only_column(place) for place, name in enumerate(sheet.names) if is_probability_name(name)]
    for cells in [*found, top.keep_cells(top.places > 0)] if len(sheet.headings) > 1 else []:
        texts = [text for text in cells.vocabulary() if text not in MISSING]
        if all(probability_of(text) >= 0 for text in texts) and any(map(is_fraction, texts)):
            cell = int(np.array([is_fraction(text) for text in cells.texts])[cells.cells].argmax())
            warn(f"{cells.cite(cell)}, which is not read as a probability; if it is one, give --uncertain")
            return


def _split(label: Hashable) -> tuple[Hashable, str] | None:
    """Return the item and its probability as it is written, if `label` has both."""
    if isinstance(label, Carrier):
        return label.item, label.amount
    text = name_of(label)
    if parts := split_amount(text):
        return parts
    match = _ANY_NAME.fullmatch(text)
    return match and (match[1], match[2])


def _carries_fraction(text: str) -> bool:
    """Tell an item with a probability from an id or a time that is written alike, as `order#12` and `12:30` are."""
    parts = _split(text)
    return parts is not None and is_fraction(parts[1])


def _are_numbers(texts: set[str]) -> bool:
    return any(decimal_of(text, percent=True) is not None for text in texts)


def _checked(grid: Grid, of_texts: list[float]) -> Reals:
    """Spread a probability for each text over the cells, and refuse the first cell that gets NaN."""
    probabilities: Reals = np.array(of_texts)[grid.cells]
    if (bad := np.isnan(probabilities)).any():
        raise no_probability(grid.cite(int(bad.argmax())))
    return probabilities
