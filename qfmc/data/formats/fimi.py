"""Items separated by spaces: the FIMI format, and SPMF's additions to it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from qfmc.data.bytes.decoding import first_lines, lines_of
from qfmc.data.database.amounts import is_fraction
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.formats.delimited import read_grid
from qfmc.data.formats.spmf_utilities import read_tailed, tail_separator
from qfmc.data.layout import key_columns, probabilities
from qfmc.data.layout.basket_cells import REUSED, reuse
from qfmc.data.layout.carried_amounts import without_amounts
from qfmc.data.layout.choosing import warn_if_columnar
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import are_flags, is_number, numbering
from qfmc.data.layout.header_row import Verdict, judge
from qfmc.data.layout.interpreting import read_cells
from qfmc.data.layout.leading_numbers import LEFT_OUT, without_leading_numbers
from qfmc.data.layout.measurements import ENOUGH_ROWS, EVEN, MOST, SELDOM, ascends, measure
from qfmc.data.layout.named_columns import Heading, Sheet
from qfmc.data.layout.titles_and_totals import title_note, without_inner_titles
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
_BROKEN_MARK = re.compile(r"[-\u2013\u2212].*|[0-9]+-[12]")
"""A mark that was mistyped, or has run into its neighbour."""
_TIMED = re.compile(r"([^|,;\t]+)\|\s*([0-9]+)")
"""SPMF's line of items with their time after a bar."""
_TIME = re.compile(rb"(?<![^\r\n])([^@|\r\n][^|\r\n]*+)\|[ \t]*[0-9]+[ \t]*(?![^\r\n])")
"""The same within a whole text."""
_ITEM_UTILITY = re.compile(r"\[[0-9]+\]$")
"""The utility after an item of a sequence, as in `3[10]`."""
_QUOTED_ITEM = re.compile(rb'(?m)^(?![#%@])([^"\n]*[ \t])?"[^"\r\n]+"(\s|$)')
"""A name in quotes, which may hold spaces, on a line that is no comment."""
MOST_TITLE_LINES = 5
"""More lines of words above the numbers are data, not a title."""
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
        grid = Grid.of(_rows(text, skipped, names, tails, options))
    grid, comments = _without_comments(grid.keep_rows(grid.filled > 0))
    notes = [f"{counted(comments, 'comment line')} skipped"] if comments else []
    if not len(grid):
        raise InputError("the data is empty")

    if options.utilities and not tails.keys() & set(grid.lines.tolist()):
        raise InputError("the data has no utilities; SPMF's utility format has lines such as 1 3:9:4 5")
    if options.weight_column is not None and not tails and not names:
        return read_cells(grid, _as_weighted_lines(grid, options), "space-separated", *notes)

    detecting = options.input_format not in ("fimi", "spmf") and not options.utilities
    open_layout = detecting and not names and (options.layout != "basket" or options.names_columns)
    marked = bool(tails) or ("-2" in grid.texts and _is_sequences(grid))
    if open_layout and not marked and (items := without_leading_numbers(grid, options)):
        grid, open_layout = items, False
        notes.append(LEFT_OUT)
    if open_layout and (
        options.layout or options.names_columns or (not marked and _is_tabular(grid, options))
    ):
        return read_cells(grid, options, "space-separated", *notes)
    if options.item_separator not in (None, " "):
        if open_layout or options.layout:
            return read_cells(read_grid(text, "\t", skipped), options)  # each line is a cell, to be split
        options.warn_unused("on FIMI and SPMF files, which have spaces between items", "item_separator")
    if options.header:
        grid = grid.between(1)
    elif options.header is None and options.skip_rows is None and (title := _title_lines(grid, tails)):
        notes.append(title_note(grid))
        grid = grid.between(title)

    notes.insert(0, "with a header" if options.header else "no header")
    layout = "SPMF" if names else "FIMI"
    if tails:
        entries = read_tailed(grid, tails, options)
    elif _is_sequences(grid):
        sets = _as_sets(grid, options)
        entries = sets.entries(layout if sets is grid else "SPMF sequence file")
    else:
        grid = without_amounts(grid, options)
        if detecting and not names:
            grid, ids = _without_ids(without_inner_titles(grid, options, spaced=True))
            notes += ids
        grid, chances = probabilities.carried(grid, options)
        if detecting and not names:
            _warn_of_strays(grid)
        if open_layout and chances is None:
            _question_long_form(grid)
            warn_if_columnar(grid)
        entries = grid.entries(layout, chances)
    if names:
        labels = [names.get(str(label), label) if label else "" for label in entries.labels]
        entries = replace(entries, labels=labels)
    return entries.noting(*notes)


def without_times(text: bytes, options: ReadOptions) -> bytes | None:
    """Return SPMF's lines such as `1 2|7` without their times, or `None` if the text is of another kind.

    Two bar-separated columns look the same. So the items must be numbers or SPMF must be asked for, or else the times
    must not fall and the words must recur in other company, as those of names do not.
    """
    if (
        options.names_columns
        or options.weight_column is not None
        or options.layout
        or options.input_format == "csv"
    ):
        return None
    if b"|" not in text:
        return None
    lines = [line.strip() for line in first_lines(text)[options.skip_rows or 0 :]]
    timed = [_TIMED.fullmatch(line) for line in lines if line[:1] not in "#%@"]
    baskets, times = ([match[part].strip() for match in timed if match] for part in (1, 2))
    if len(baskets) < len(timed):
        return None
    declared = options.input_format == "spmf" or any(map(_ITEM_NAME.match, lines))
    numbers = all(basket.replace(" ", "").isdigit() for basket in baskets)
    ascending = times == sorted(times, key=float) and len(set(times)) > 1
    several = any(" " in basket for basket in baskets)
    if not (declared or (several and (numbers or (ascending and reuse(set(baskets), None) >= REUSED)))):
        return None
    untimed, found = _TIME.subn(rb"\1", text)
    if found and not (declared or ascending):
        warn(
            "the number after each bar is taken for a time, and left out; if it is a column, give --delimiter bar"
        )
    return untimed if found else None


def _rows(
    text: bytes, skipped: int, names: dict[str, str], tails: dict[int, str], options: ReadOptions
) -> Iterator[tuple[int, list[str]]]:
    """Yield the words of each line; put SPMF's item names in `names`, and the amounts after a colon in `tails`."""
    separator = tail_separator(
        [line for line in first_lines(text)[skipped:] if line.lstrip()[:1] not in "#%@"]
    )
    for number, line in enumerate(islice(lines_of(text), skipped, None), skipped + 1):
        if "@" in line and (named := _ITEM_NAME.match(line.strip())):
            names[named[1].strip()] = named[2]
        elif ":" in line and (
            options.utilities
            or (separator and (options.uncertain or line.rstrip()[-1] in "0123456789%"))
            or _is_utility_line(line, bool(tails))
        ):
            items, _, tail = line.partition(":")
            if separator in (None, " "):
                tails[number] = tail
                yield number, items.split()
            else:
                tails[number] = tail.replace(separator or " ", " ")
                yield number, items.split(separator)
        elif separator and separator != " " and not REMARK.match(line):
            yield number, line.split(separator)
        else:
            yield number, line.split()


def _is_utility_line(line: str, follows_one: bool) -> bool:
    """Tell a line with utilities that do not fit its items. Alone, `3:10:10` is a time of day."""
    utility = _UTILITY.fullmatch(line.strip())
    return utility is not None and (follows_one or len(utility[1].split()) > 1)


def _as_weighted_lines(grid: Grid, options: ReadOptions) -> ReadOptions:
    """Lines that start with their weight are still baskets without a header, unless they are plainly a table."""
    if options.layout or options.names_columns or not all(map(is_number, grid.spell(grid.row(0)))):
        return options
    is_table = options.input_format is None and _is_tabular(grid, options)
    return options if is_table else replace(options, input_format="basket", header=bool(options.header))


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
    if options.uncertain:  # a probability that stands alone is a cell of a table
        return any(map(is_fraction, grid.texts)) and grid.lengths[1:].min(initial=grid.width) == grid.width
    body = grid.between(1)
    if (
        not len(body)
        or not 1 < body.lengths.min() == body.width
        or body.width - grid.lengths[0] not in (0, 1)
    ):
        return False
    shape = measure(body)
    words = not all(map(is_number, grid.vocabulary()))
    if shape.repeating and are_flags(body.keep_cells(body.places >= (1 if words else 0)).vocabulary()):
        return True
    if (
        shape.rows >= ENOUGH_ROWS
        and shape.repeating >= (SELDOM if shape.closed else MOST)
        and not ascends(body, strictly=False)
    ):
        return True
    if not words:
        return False
    verdict = judge(grid, options)
    if verdict is Verdict.CERTAIN:
        # Above lines that ascend, it is a title that has as many words as they do.
        return body.width == 2 or not ascends(body, strictly=False)
    if (verdict is Verdict.LIKELY or options.header) and shape.rows >= ENOUGH_ROWS and not shape.mixed:
        return True
    ids, items = (grid.spell(np.unique(grid.column(place))) for place in (0, 1))
    numbered = numbering(ids) is not None and not any(text[-1].isdigit() for text in items)
    return grid.width == 2 and len(ids) < len(grid) and numbered


def _title_lines(grid: Grid, tails: dict[int, str]) -> int:
    """Count the lines of words above lines of nothing but numbers."""
    if grid.lines[0] in tails or all(map(is_number, grid.spell(grid.row(0)))):
        return 0
    words = np.array([not is_number(text) for text in grid.texts])[grid.cells]
    lines = np.unique(grid.owners[words])
    leading = len(lines) and lines[-1] == len(lines) - 1 < MOST_TITLE_LINES
    return len(lines) if leading and len(grid) > len(lines) + 2 else 0


def _is_sequences(grid: Grid) -> bool:
    """Tell whether most lines end in SPMF's -2, or all in one of its marks."""
    texts = grid.vocabulary()
    if "-1" not in texts and "-2" not in texts:
        return False
    ends = grid.spell(grid.cells[grid.starts[1:] - 1])
    closed = sum(text == "-2" or text.startswith("SUtility:") for text in ends)
    marked = sum(map(bool, map(_SEQUENCE_MARK.fullmatch, ends)))
    negatives = {text for text in texts if text.startswith("-")}
    return 2 * closed >= len(ends) or (marked >= EVEN * len(ends) and negatives <= {"-1", "-2"})


def _as_sets(grid: Grid, options: ReadOptions) -> Grid:
    """Leave out the marks of sequences; refuse a broken one, whose pieces would pass for items."""
    marks = np.array([bool(_SEQUENCE_MARK.fullmatch(text)) for text in grid.texts])[grid.cells]
    broken = np.array([bool(_BROKEN_MARK.fullmatch(text)) for text in grid.texts])[grid.cells] & ~marks
    last = grid.starts[1:] - 1
    broken[last] |= ~marks[last]
    if broken.any() and options.input_format == "fimi":
        return grid
    if broken.any():
        raise InputError(
            f"{grid.cite(int(broken.argmax()))}, where a sequence has -1 after each itemset and -2 at its end; "
            "correct it or, if the marks are items, give --input-format fimi"
        )
    warn("this is an SPMF sequence file; each sequence is read as the unordered set of its items")
    items = ["" if _SEQUENCE_MARK.fullmatch(text) else _ITEM_UTILITY.sub("", text) for text in grid.texts]
    return replace(grid, labels=list(items))


def _question_long_form(grid: Grid) -> None:
    """Stop at lines of one length that may be an item each, or only warn if they are sorted as FIMI's are."""
    if len(grid) < ENOUGH_ROWS or grid.lengths.min() < grid.width:
        return
    sheet = Sheet(grid, [Heading(place + 1) for place in range(grid.width)], False)
    if columns := key_columns.likely_long_form(sheet):
        message = (
            f"column {columns[0] + 1} repeats as the transaction id of long form does; if it is one, give "
            f"{key_columns.long_form_advice(sheet, *columns)}, and if each line is a basket, --input-format fimi"
        )
        if not ascends(grid):
            raise InputError(message)
        ids = list(map(float, grid.spell(grid.column(columns[0]))))
        if ids == sorted(ids):
            warn(f"each line is read as a basket, but {message}")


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
