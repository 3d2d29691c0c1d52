"""From a grid of cells, wherever it came from, to entries: find the data, its header and its layout."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout import probabilities
from qfmc.data.layout.carried_amounts import without_amounts
from qfmc.data.layout.choosing import read_sheet
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import Role, role
from qfmc.data.layout.described_columns import as_orange, without_units
from qfmc.data.layout.header_row import Verdict, judge
from qfmc.data.layout.leading_numbers import LEFT_OUT, without_leading_numbers
from qfmc.data.layout.named_columns import Heading, Sheet
from qfmc.data.layout.titles_and_totals import trim, without_totals
from qfmc.data.names import counted, listed, name_of
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_MOSTLY_DATA = 0.9
"""Joined exports repeat their header seldom. If copies leave less than this share, they are data."""


def read_cells(grid: Grid, options: ReadOptions, *notes: str) -> Entries:
    """Read rows that may have a title and a header among them."""
    if orange := as_orange(grid, options):
        return read_columns(*orange).noting(*notes, "Orange's types and flags")
    empty = grid.lines[(grid.filled == 0) & (grid.lengths > 1)]
    grid, trimmed = trim(_without_empty_rows(grid), options)
    grid = without_units(grid, options)
    if not _has_item_column(grid.spell(grid.row(0)), options):
        grid = _without_empty_rows(without_amounts(grid, options))
    empty_lines = empty[empty > grid.lines[0]].tolist()
    if not _has_header(probabilities.as_certain(grid) if options.uncertain else grid, options):
        if items := without_leading_numbers(grid, options):
            grid, trimmed, options = items, [*trimmed, LEFT_OUT], replace(options, input_format="basket")
        return _read(Sheet(grid, _headings([], grid), False, (*notes, *trimmed), empty_lines), options)

    labels = [grid.labels[cell] for cell in grid.row(0).tolist()]
    body = _without_header_copies(grid).between(1)
    copies = len(grid) - 1 - len(body)
    body, totals = without_totals(body)
    if not len(body):
        raise InputError("there is a header and no data; if that row is data, give --no-header")
    one_more = len(labels) > 2 and np.all(body.filled == len(labels) + 1)
    if one_more and len(np.unique(body.column(0))) == len(body) > 2:
        labels.insert(0, "")  # R writes no header cell above its row names
    repeated = [f"{counted(copies, 'repeated header')} skipped"] if copies else []
    notes = (*notes, *trimmed, *repeated, *totals)
    return _read(Sheet(body, _headings(labels, body), True, notes, empty_lines), options)


def read_columns(grid: Grid, labels: Sequence[Hashable], options: ReadOptions) -> Entries:
    """Read rows whose column names are kept apart from them, as a data frame's are."""
    body = _without_empty_rows(
        without_amounts(grid, options) if options.amounts and not _has_item_column(labels, options) else grid
    )
    labels = [] if options.header is False else labels
    empty_lines = grid.lines[grid.filled == 0].tolist()
    return _read(Sheet(body, _headings(labels, body), bool(labels), (), empty_lines), options)


def _read(sheet: Sheet, options: ReadOptions) -> Entries:
    if options.weight_column is not None:
        sheet = sheet.weighted(sheet.find(options.weight_column, "--weight-column"))
    body = sheet.body
    heights = np.bincount(body.places[body.cells != 0], minlength=len(sheet.headings))
    unused = [place for place in np.flatnonzero(heights == 0).tolist() if not sheet.headings[place].name]
    return read_sheet(sheet.without(unused), options)


def _has_item_column(labels: Sequence[Hashable], options: ReadOptions) -> bool:
    """Tell whether to drop amounts only once the items are found, so that an id such as `CN/15` stays whole."""
    named = options.item_column is not None or {Role.TRANSACTION, Role.ITEM} <= {
        role(name_of(label)) for label in labels
    }
    return bool(options.item_separator or (options.amounts and named and options.layout in (None, "long")))


def _without_empty_rows(grid: Grid) -> Grid:
    grid = grid.keep_rows(grid.filled > 0)
    if not len(grid):
        raise InputError("the data is empty")
    return grid


def _headings(labels: Sequence[Hashable], body: Grid) -> list[Heading]:
    padded = [*labels, *[""] * (body.width - len(labels))]
    return [Heading(number, label) for number, label in enumerate(padded, 1)]


def _has_header(grid: Grid, options: ReadOptions) -> bool:
    if options.header is not None:
        return options.header
    verdict = judge(grid, options)
    if verdict is Verdict.DATA and 1 < len(once := _without_header_copies(grid)) < len(grid):
        again = judge(once, options)
        if again is Verdict.CERTAIN or (again is Verdict.LIKELY and len(once) >= _MOSTLY_DATA * len(grid)):
            return True
    first = f"{grid.where(0)} ({listed(filter(None, grid.spell(grid.row(0))), 3)})"
    if verdict is Verdict.UNSURE:
        raise InputError(f"{first} could be a header or data; give --header or --no-header")
    if verdict is Verdict.ODD_BASKET:
        warn(
            f"{first} is read as a basket, though its items occur nowhere else; give --header or --no-header"
        )
    return verdict in (Verdict.CERTAIN, Verdict.LIKELY)


def _without_header_copies(grid: Grid) -> Grid:
    """Leave out the later copies of the first row, which joined exports have of their header."""
    head = grid.row(0)
    if all(text.isdigit() for text in grid.spell(head) if text):
        return grid
    rows = np.flatnonzero((grid.lengths == len(head)) & (grid.column(0) == head[0]))[1:]
    copies = np.all(grid.cells[grid.starts[rows, None] + np.arange(len(head))] == head, axis=1)
    keep = np.ones(len(grid), dtype=np.bool_)
    keep[rows[copies]] = False
    return grid.keep_rows(keep)
