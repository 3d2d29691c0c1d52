"""Items separated by spaces: the FIMI format, and SPMF's additions to it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from qfmc.data.bytes.decoding import lines_of
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.formats.delimited import read_grid
from qfmc.data.formats.spmf_utilities import with_utilities
from qfmc.data.layout import key_columns
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import are_flags, is_number, numbering
from qfmc.data.layout.header_row import Verdict, judge
from qfmc.data.layout.interpreting import read_cells
from qfmc.data.layout.measurements import ENOUGH_ROWS, MOST, SELDOM, measure
from qfmc.data.layout.named_columns import Heading, Sheet
from qfmc.data.layout.titles_and_totals import title_note
from qfmc.data.names import counted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

REMARK = re.compile(r"\s*([#%@](\s|$)|##|//|@(CONVERTED_FROM|ITEM=|ATTRIBUTE=|RELATION|NAME=))")
"""The start of a line that is a comment even where items may be `#tags` or `@names`."""

_ITEM_NAME = re.compile(r"@ITEM=([^=]+)=(.*)")
"""SPMF's line that names an item's number."""
_UTILITY = re.compile(r"([0-9]+(?:\s+[0-9]+)*)\s*:\s*-?[0-9.]+\s*:[-0-9.:\s]*")
"""SPMF's line of items, their total utility and the utility of each."""
_SEQUENCE_MARK = re.compile(r"-1|-2|<[0-9]+>|SUtility:[0-9]+")
"""What SPMF writes between and after the itemsets of a sequence."""
_ITEM_UTILITY = re.compile(r"\[[0-9]+\]$")
"""The utility after an item of a sequence, as in `3[10]`."""
_QUOTED_ITEM = re.compile(rb'(?m)^(?![#%@])([^"\n]*[ \t])?"[^"\r\n]+"(\s|$)')
"""A name in quotes, which may hold spaces, on a line that is no comment."""
MOST_TITLE_LINES = 5
"""More lines of words above the numbers are data, not a title."""
_SNIFFED_BYTES = 4096
"""A file with utilities shows one in its first lines."""
_SAMPLED_IDS = 100
"""So many labels of one pattern are no accident."""
_WORDS_PER_STRAY = 20
"""Words among numbers are likely slips while they are no more than one in this many."""


def read_fimi(text: bytes, options: ReadOptions, skipped: int) -> Entries:
    """Read a transaction a line, unless the lines are plainly the rows of a table."""
    names: dict[str, str] = {}
    tails: dict[int, str] = {}
    if not options.utilities and b'"' in text and _QUOTED_ITEM.search(text):
        grid = read_grid(text.replace(b"\t", b" "), " ", skipped)
        grid = grid.keep_cells(grid.cells != 0)
    else:
        grid = Grid.of(_rows(text, skipped, names, tails, bool(options.utilities)))
    grid, comments = _without_comments(grid.keep_rows(grid.filled > 0))
    notes = [f"{counted(comments, 'comment line')} skipped"] * bool(comments)
    if not len(grid):
        raise InputError("the data is empty")

    if options.utilities and not tails.keys() & set(grid.lines.tolist()):
        raise InputError("the data has no utilities; SPMF's utility format has lines such as 1 3:9:4 5")
    if options.weight_column is not None and not tails and not names:
        return read_cells(grid, _as_weighted_lines(grid, options), "space-separated", *notes)

    detecting = options.input_format not in ("fimi", "spmf") and not options.utilities
    open_layout = detecting and not names and options.layout != "basket"
    if open_layout and (options.layout or options.names_columns or _is_tabular(grid, options)):
        return read_cells(grid, options, "space-separated", *notes)
    if options.header:
        grid = grid.between(1)
    elif options.header is None and options.skip_rows is None and (title := _title_lines(grid, tails)):
        notes.append(title_note(grid))
        grid = grid.between(title)

    layout = "SPMF" if names else "FIMI"
    if tails:
        layout = "SPMF utility file"
        if not options.utilities:
            warn("this is an SPMF utility file; its utilities count only with --min-utility")
    elif _is_sequences(grid):
        layout = "SPMF sequence file"
        warn("this is an SPMF sequence file; each sequence is read as the unordered set of its items")
        items = ["" if _SEQUENCE_MARK.fullmatch(text) else _ITEM_UTILITY.sub("", text) for text in grid.texts]
        grid = replace(grid, labels=list(items))
    elif detecting and not names:
        grid, ids = _without_ids(grid)
        notes += ids
        _warn_of_strays(grid)
    if names:
        grid = replace(grid, labels=[names.get(str(label), label) if label else "" for label in grid.labels])
    entries = grid.entries(layout).noting("with a header" if options.header else "no header", *notes)
    return with_utilities(entries, grid, tails, bool(options.utilities)) if tails else entries


def _rows(
    text: bytes, skipped: int, names: dict[str, str], tails: dict[int, str], has_utilities: bool
) -> Iterator[tuple[int, list[str]]]:
    """Yield the words of each line; put SPMF's item names in `names`, and its utilities in `tails`."""
    for number, line in enumerate(islice(lines_of(text), skipped, None), skipped + 1):
        if "@" in line and (named := _ITEM_NAME.match(line.strip())):
            names[named[1].strip()] = named[2]
        elif ":" in line and (
            has_utilities
            or (
                (utility := _UTILITY.fullmatch(line.strip()))
                and (" " in utility[1] or tails or _has_spaced_utilities(text))
            )
        ):
            items, _, tails[number] = line.partition(":")
            yield number, items.split()
        else:
            yield number, line.split()


def _as_weighted_lines(grid: Grid, options: ReadOptions) -> ReadOptions:
    """Lines that start with their weight are still baskets without a header, unless they are plainly a table."""
    if options.layout or options.names_columns or not all(map(is_number, grid.spell(grid.row(0)))):
        return options
    is_table = options.input_format is None and _is_tabular(grid, options)
    return options if is_table else replace(options, input_format="basket", header=bool(options.header))


def _has_spaced_utilities(text: bytes) -> bool:
    """Tell a one-item utility line, `3:10:10`, from a time of day by the other lines."""
    return re.search(rb"(?m)^[0-9]+( [0-9]+)+:-?[0-9.]+:", text[:_SNIFFED_BYTES]) is not None


def _without_comments(grid: Grid) -> tuple[Grid, int]:
    first = grid.column(0)
    marked = np.array([text.startswith(("#", "%", "@", "//")) for text in grid.texts])
    comments = marked[first]
    if not comments.any():
        return grid, 0
    plain = np.array([bool(REMARK.match(text)) for text in grid.texts])[first]
    rest = grid.keep_rows(~comments)
    if not len(rest) or not all(
        is_number(text) or _SEQUENCE_MARK.fullmatch(text) for text in rest.vocabulary()
    ):
        # Among words, #tags and @names are items once they recur or stand later in a line.
        body = grid.keep_rows(~plain)
        tags = marked[body.cells]
        if not len(rest) or np.any(tags & ((body.places > 0) | (body.uses[body.cells] > 1))):
            comments = plain
    return grid.keep_rows(~comments), int(comments.sum())


def _is_tabular(grid: Grid, options: ReadOptions) -> bool:
    """Tell whether lines of equal length are one-hot rows, long form, or a table that reuses its values."""
    body = grid.between(1)
    if (
        not len(body)
        or not 1 < body.lengths.min() == body.width
        or body.width - grid.lengths[0] not in (0, 1)
    ):
        return False
    shape = measure(body)
    words = not all(map(is_number, grid.vocabulary()))
    if shape.repeating and are_flags(body.keep_cells(body.places >= words).vocabulary()):
        return True
    if (
        shape.rows >= ENOUGH_ROWS
        and shape.repeating >= (SELDOM if shape.closed else MOST)
        and not _ascends(body)
    ):
        return True
    if not words:
        return False
    verdict = judge(grid, options)
    if verdict is Verdict.CERTAIN:
        return body.width == 2 or not _ascends(body)  # or else a title that has as many words as the lines
    if (verdict is Verdict.LIKELY or options.header) and shape.rows >= ENOUGH_ROWS and not shape.mixed:
        return True
    ids, items = (grid.spell(np.unique(grid.column(place))) for place in (0, 1))
    numbered = numbering(ids) is not None and not any(text[-1].isdigit() for text in items)
    return grid.width == 2 and len(ids) < len(grid) and numbered


def _ascends(grid: Grid) -> bool:
    """Tell whether every line is sorted, as the lines of FIMI files are and the rows of tables are not."""
    values = np.array([float(text) if text.isascii() and text.isdigit() else np.nan for text in grid.texts])
    matrix = values[grid.cells].reshape(len(grid), grid.width)
    return bool(np.all(matrix[:, 1:] >= matrix[:, :-1]))


def _title_lines(grid: Grid, tails: dict[int, str]) -> int:
    """Count the lines of words above lines of nothing but numbers."""
    if grid.lines[0] in tails:
        return 0
    words = np.array([not is_number(text) for text in grid.texts])[grid.cells]
    lines = np.unique(grid.owners[words])
    leading = len(lines) and lines[-1] == len(lines) - 1 < MOST_TITLE_LINES
    return len(lines) if leading and len(grid) > len(lines) + 2 else 0


def _is_sequences(grid: Grid) -> bool:
    texts = grid.vocabulary()
    if "-1" not in texts and "-2" not in texts:
        return False
    ends = grid.spell(np.unique(grid.cells[grid.starts[1:] - 1]))
    negatives = {text for text in texts if text.startswith("-")}
    return negatives <= {"-1", "-2"} and all(map(_SEQUENCE_MARK.fullmatch, ends))


def _without_ids(grid: Grid) -> tuple[Grid, list[str]]:
    """Leave out labels such as `T1:` at the starts of lines. Among numbers, a number is always an item."""
    if (
        grid.width < 2
        or numbering(grid.spell(grid.column(0)[:_SAMPLED_IDS])) is None
        or all(map(is_number, grid.vocabulary()))
    ):
        return grid, []
    sheet = key_columns.without_ids(Sheet(grid, [Heading(place + 1) for place in range(grid.width)], False))
    return sheet.body, list(sheet.notes)


def _warn_of_strays(grid: Grid) -> None:
    strays = np.array([not is_number(text) for text in grid.texts])[grid.cells]
    if 0 < strays.sum() <= len(strays) // _WORDS_PER_STRAY:
        warn(
            f"{grid.cite(int(strays.argmax()))} among numbers, and it is read as an item; "
            "if that is right, give --input-format fimi"
        )
