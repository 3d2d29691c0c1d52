"""Excel workbooks, through the `xlsx` extra."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.interpreting import read_cells
from qfmc.data.limits import check_cells
from qfmc.data.names import listed, name_of, quoted, suggestion
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError, QfmcError
from qfmc.extras import require

_ZERO_PADDED = re.compile("0{2,}")
"""A number format such as `00000`, whose zeros belong to the item's code."""
_MOST_NOTE_ROWS = 20
"""A single column of more rows is data, not a cover sheet."""


def read_workbook(content: bytes, options: ReadOptions) -> Entries:
    """Read the sheet that `--sheet` names or else the one that holds the data."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on styles and extensions, which hold no data
            with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
                grids = {
                    sheet.title: _grid(sheet, options) for sheet in _candidates(book.worksheets, options)
                }
    except QfmcError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip parsers raise
        raise InputError("this is not a readable xlsx workbook; save it again, or export CSV") from error
    heights = {title: rows for title, grid in grids.items() if (rows := int((grid.filled > 0).sum()))}
    if not heights:
        raise InputError("the sheet is empty" if options.sheet is not None else "the workbook is empty")
    # A sheet with a single column of a few lines is a cover or notes.
    data = [
        title for title in heights if grids[title].filled.max() > 1 or heights[title] > _MOST_NOTE_ROWS
    ] or list(heights)
    if len(data) > 1:
        raise InputError(f"the workbook has data in the sheets {listed(data)}; choose with --sheet")
    if len(heights) > 1:
        warn(f"only the sheet {quoted(data[0])} is read, as the others look like notes; choose with --sheet")
    return read_cells(grids[data[0]], options, f"sheet {quoted(data[0])}")


def _candidates(sheets: list[Any], options: ReadOptions) -> list[Any]:
    if options.sheet is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    name = name_of(options.sheet)
    titles = [sheet.title for sheet in sheets]
    for keys in (
        [name_of(title).casefold() for title in titles],
        [str(place + 1) for place in range(len(sheets))],
    ):
        if name.casefold() in keys:
            return [sheets[keys.index(name.casefold())]]
    hint = suggestion(name, titles) or f"; the sheets are {listed(titles)}"
    raise InputError(f"there is no sheet {quoted(name)} for --sheet{hint}")


def _grid(sheet: Any, options: ReadOptions) -> Grid:
    sheet.reset_dimensions()  # some writers state a wrong size, which would cut the rows short
    return Grid.of(_rows(sheet, (options.skip_rows or 0) + 1), "row").padded()


def _rows(sheet: Any, first: int) -> Iterator[tuple[int, list[str]]]:
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(min_row=first), first):
        seen += len(cells) + 1
        check_cells(seen)
        row = [_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _text(cell: Any) -> str:
    """Return a cell as the sheet shows it, where that differs from the stored value in a way that matters."""
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    text = name_of(value)
    if text.isdigit() and not isinstance(value, str) and _ZERO_PADDED.fullmatch(cell.number_format):
        return text.zfill(len(cell.number_format))
    return text
