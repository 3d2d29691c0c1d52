"""From a grid of cells, wherever it came from, to entries: find the data, its header and its layout."""

from collections.abc import Hashable, Sequence

import numpy as np

from qfmc.data.detect import read_sheet
from qfmc.data.entries import Entries, warn
from qfmc.data.grid import Grid
from qfmc.data.header import Verdict, judge
from qfmc.data.margins import trim, without_totals
from qfmc.data.names import counted, listed
from qfmc.data.options import ReadOptions
from qfmc.data.sheet import Heading, Sheet
from qfmc.errors import InputError


def read_cells(grid: Grid, options: ReadOptions, *notes: str) -> Entries:
    """Read rows that may have a title and a header among them."""
    blank = grid.lines[(grid.filled == 0) & (grid.lengths > 1)]
    grid, trimmed = trim(_without_empty_rows(grid), options)
    empty_rows = int(np.sum(blank > grid.lines[0]))
    if not _has_header(grid, options):
        return _read(Sheet(grid, _headings([], grid), False, (*notes, *trimmed), empty_rows), options)

    labels = [grid.labels[cell] for cell in grid.row(0).tolist()]
    body, repeated = _without_repeated_header(grid)
    body, totals = without_totals(body)
    if not len(body):
        raise InputError("there is a header and no data; if that row is data, give --no-header")
    if np.all(body.filled == len(labels) + 1) and len(np.unique(body.column(0))) == len(body) > 2 < len(
        labels
    ):
        labels.insert(0, "")  # R writes no header cell above its row names
    notes = (*notes, *trimmed, *repeated, *totals)
    return _read(Sheet(body, _headings(labels, body), True, notes, empty_rows), options)


def read_columns(grid: Grid, labels: Sequence[Hashable], options: ReadOptions, *notes: str) -> Entries:
    """Read rows whose column names are kept apart from them, as a data frame's are."""
    body = _without_empty_rows(grid)
    labels = [] if options.header is False else labels
    return _read(Sheet(body, _headings(labels, body), bool(labels), notes, len(grid) - len(body)), options)


def _read(sheet: Sheet, options: ReadOptions) -> Entries:
    body = sheet.body
    heights = np.bincount(body.places[body.cells != 0], minlength=len(sheet.headings))
    unused = [place for place in np.flatnonzero(heights == 0).tolist() if not sheet.headings[place].name]
    return read_sheet(sheet.without(unused), options)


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
    first = f"{grid.where(0)} ({listed(filter(None, grid.spell(grid.row(0))), 3)})"
    if verdict is Verdict.UNSURE:
        raise InputError(f"{first} could be a header or data; give --header or --no-header")
    if verdict is Verdict.ODD_BASKET:
        warn(
            f"{first} is read as a basket, though its items occur nowhere else; give --header or --no-header"
        )
    return verdict in (Verdict.CERTAIN, Verdict.LIKELY)


def _without_repeated_header(grid: Grid) -> tuple[Grid, list[str]]:
    """Return the rows below the header, without the copies of it that joined exports leave."""
    head, body = grid.row(0), grid.between(1)
    keep = np.ones(len(body), dtype=np.bool_)
    if not all(text.isdigit() for text in grid.spell(head) if text):
        alike = (
            (body.lengths == len(head))
            & (body.column(0) == head[0])
            & (body.column(len(head) - 1) == head[-1])
        )
        for row in np.flatnonzero(alike).tolist():
            keep[row] = not np.array_equal(body.row(row), head)
    copies = len(body) - int(keep.sum())
    return body.keep_rows(keep), [f"{counted(copies, 'repeated header')} skipped"] * bool(copies)
