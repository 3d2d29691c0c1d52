"""The rows around the data: titles, comments, rules and totals."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import MISSING, is_number, role
from qfmc.data.layout.header_row import Verdict, judge
from qfmc.data.layout.measurements import ENOUGH_ROWS
from qfmc.data.names import counted, quoted
from qfmc.data.options import ReadOptions

MOST_TITLE_ROWS = 12
"""Exports put a few rows above their header. More than this many are data."""
_COMMENT = re.compile(r"(#|//)(\s|#)")
"""The start of a comment, and not of a `#tag`."""
_RULE = re.compile(r":?[-=]{3}[-=+: ]*")
"""The line that Markdown and SQL shells draw under a header."""
_TITLE = re.compile(
    r"\b(report|export(ed)?|generated|transactions|baskets|data ?set|data|sales|orders|source)\b|:$",
    re.IGNORECASE,
)
"""Words that titles have, and names of columns seldom."""
_SECTION = re.compile(
    r"^[-=*_]{2}|^(week|page|day|month|quarter|store|shop|branch|batch|section) (\w|[0-9]+)\b"
    r"|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]* [0-9]{4}$",
    re.IGNORECASE,
)
"""How the title of a part of a file reads: `== North ==`, `Week 2` or `May 2024`."""
_MOST_TITLES = 0.3
"""More than this share of the rows are data, whatever they read like."""
_TOTAL = re.compile(
    r"((grand )?totals?|sum|summe|gesamt)\b:?|\(?[0-9,]+ (rows|records)( affected| selected)?\)?",
    re.IGNORECASE,
)
"""How a spreadsheet's sum or an SQL shell's count of rows starts."""
_JUDGED_ROWS = 2000
"""Each row that may be the header is judged on this many, so that trying a dozen stays quick."""


def trim(grid: Grid, options: ReadOptions) -> tuple[Grid, list[str]]:
    """Return the header and data of a grid that has no empty rows, and notes on what was left out."""
    notes = []
    before = len(grid)
    grid = _without_comments(grid)
    if len(grid) < before:
        notes.append(f"{counted(before - len(grid), 'comment row')} skipped")
    if options.skip_rows is None and (title := _title_rows(grid, options)):
        notes.append(title_note(grid))
        above, names = (grid.spell(grid.row(row)) for row in (title - 1, title))
        merged = grid.filled[title - 1] > 1 and any(
            role(upper) and not lower for upper, lower in zip(above, names, strict=False)
        )
        grid = _under_groups(grid.between(title - 1)) if merged else grid.between(title)
    if options.skip_rows != 0 and (row := _group_row(grid, options)) is not None:
        notes += [title_note(grid)] if row else []
        notes.append("group names above the header skipped")
        grid = _under_groups(grid.between(row))
    return without_inner_titles(grid, options), notes


def without_inner_titles(grid: Grid, options: ReadOptions, spaced: bool = False) -> Grid:
    """Leave out the few rows amid the data that read as titles and share no word with it.

    A title is one cell or, if cells are `spaced`, a line. Among lines of numbers, any line of words is one.
    """
    words = np.array([bool(text) and not is_number(text) for text in grid.texts])
    if options.skip_rows == 0 or grid.width < 2 or not words.any():
        return grid
    wordy = grid.keep_cells(words[grid.cells])
    if spaced and np.mean(wordy.lengths > 0) <= _MOST_TITLES:
        titles = 2 * wordy.lengths >= grid.lengths
    else:
        # Only the title at the top may recur, as it does above each page, and no word of it among the data.
        most = np.ones(len(grid.texts), dtype=np.int64)
        most[grid.row(0)] = np.count_nonzero(
            (grid.column(0) == grid.cells[0]) & (grid.filled == grid.filled[0])
        )
        shared = wordy.keep_cells((grid.uses > most)[wordy.cells]).lengths
        titles = (shared == 0) & (wordy.lengths > 0) & (spaced | (grid.filled == 1))
        for row in np.flatnonzero(titles).tolist():
            text = " ".join(filter(None, grid.spell(grid.row(row))))
            least_spaces = 1 if text[0].isupper() else 2  # so that `gift baskets` is no phrase
            phrase = text.count(" ") >= least_spaces or text.endswith(":")
            titles[row] = bool(_SECTION.search(text) or (phrase and _TITLE.search(text)))
        titles[-1] &= grid.filled[:-1].min(initial=1) == 1  # below a table it is a total or a remark
    if not titles[1:].any() or titles.mean() > _MOST_TITLES:
        return grid
    row = int(titles.argmax())
    more = f", like {counted(int(titles.sum()) - 1, 'other')}" if titles.sum() > 1 else ""
    warn(
        f"{grid.where(row)} ({quoted(' '.join(filter(None, grid.spell(grid.row(row)))))}) is taken for a title and "
        f"left out{more}; if it is data, give --skip-rows 0"
    )
    return grid.keep_rows(~titles)


def title_note(grid: Grid) -> str:
    """Say that the top of `grid` was left out."""
    return f"title {quoted(_opening(grid, 0))} skipped"


def _title_rows(grid: Grid, options: ReadOptions) -> int:
    """Count the rows above the header or, where there is none, above the data."""
    # A title's words are not data, so they occur nowhere else.
    most = 0
    while most < min(MOST_TITLE_ROWS, len(grid) - 2) and _stands_alone(grid, most):
        most += 1
    if not most:
        return 0
    steps = np.diff(grid.lines)
    gaps = steps > steps.min()  # some files have a blank line after every row
    top = grid.between(0, _JUDGED_ROWS)
    if (
        grid.filled[0] >= max(2, grid.width)
        and not _TITLE.search(_opening(grid, 0))
        and judge(top, options) is Verdict.CERTAIN
    ):
        return 0
    for rows in sorted(range(1, most + 1), key=lambda rows: not gaps[rows - 1]):
        widest = grid.filled[:rows].max()
        narrow = widest == 1 < grid.filled[rows] or widest + 1 < grid.filled[rows]
        if narrow or (gaps[rows - 1] and widest <= grid.filled[rows]) or _is_prose(grid, 0):
            verdict = judge(top.between(rows), options)
            if verdict is Verdict.CERTAIN or (narrow and (verdict is Verdict.LIKELY or options.header)):
                return rows

    lone = next((row for row in range(most) if grid.filled[row] > 1 and not _is_prose(grid, row)), most)
    if not lone or (options.header and grid.width == 1):
        return 0
    if gaps[:lone].any() and not gaps[lone:].any():
        rows = int(np.flatnonzero(gaps[:lone])[-1]) + 1
        if " " in _opening(grid, 0) or rows > 1 or _is_prose(grid, 0):
            return _guess(grid, rows)
        warn(f"{quoted(_opening(grid, 0))} is read as a transaction; if it is a title, give --skip-rows")
    rest = grid.filled[lone:]
    if len(rest) >= ENOUGH_ROWS and rest.min() == rest.max() > 2 and grid.filled[:lone].max() == 1:
        return _guess(grid, lone)
    prose = next((row for row in range(lone) if not _is_prose(grid, row)), lone)
    return _guess(grid, prose) if prose else 0


def _group_row(grid: Grid, options: ReadOptions) -> int | None:
    """Return the upper row of a header of two, whose names each span some columns. Only titles may precede it.

    A spreadsheet leaves the other cells of a span empty, and pandas repeats the name in each.
    """
    row = int(np.argmax(grid.filled[:MOST_TITLE_ROWS] > 1))
    if options.header is False or len(grid) < row + 4:
        return None
    groups, names = grid.spell(grid.row(row)), grid.spell(grid.row(row + 1))
    inner = groups[1 : len(names)] + [""] * (len(names) - len(groups))
    spans = "" in inner or any(left == right for left, right in pairwise(groups))
    if (
        not spans
        or grid.filled[row + 1] < 2
        or any(is_number(text) or text in MISSING for text in groups + names)
    ):
        return None
    head = grid.cells[: grid.starts[row + 2]]
    if grid.between(row + 2).uses[head[head != 0]].any():
        return None
    rest = _under_groups(grid.between(row, _JUDGED_ROWS))
    if rest.filled[0] < rest.width - 1:  # an index has no name
        return None
    verdict = judge(rest, options)
    # Baskets have empty cells only at their ends, so a gap before a name needs less proof.
    gap = "" in groups[: np.flatnonzero(grid.row(row))[-1]]
    return row if verdict is Verdict.CERTAIN or (gap and verdict is Verdict.LIKELY) else None


def _under_groups(grid: Grid) -> Grid:
    """Leave out the first row, but let it name a column that the second does not, as a cell merged over both does."""
    rest = grid.between(1)
    cells, shared = rest.cells.copy(), int(grid.lengths[:2].min())
    cells[:shared] = np.where(cells[:shared] != 0, cells[:shared], grid.cells[:shared])
    return replace(rest, cells=cells)


def without_totals(body: Grid) -> tuple[Grid, list[str]]:
    """Leave out the totals or the remark that close a table with a header."""
    notes: list[str] = []
    while len(body) > 2 and len(notes) < 3 and _stands_alone(body, last := len(body) - 1):
        apart = (
            body.lines[last] - body.lines[last - 1] > body.lines[1] - body.lines[0] and body.filled[last] == 1
        )
        remark = (apart or _is_prose(body, last)) and body.filled[:last].min() > body.filled[last]
        if not (remark or _TOTAL.fullmatch(_opening(body, last))):
            break
        notes.append(f"last row {quoted(_opening(body, last))} skipped")
        body = body.between(0, last)
    return body, notes


def _guess(grid: Grid, rows: int) -> int:
    warn(f"{quoted(_opening(grid, 0))} is taken for a title; if it is data, give --skip-rows 0")
    return rows


def _without_comments(grid: Grid) -> Grid:
    """Leave out `# remarks` and the rules that Markdown and SQL shells draw under a header."""
    remarks = np.array([bool(_COMMENT.match(text)) for text in grid.texts])[grid.column(0)]
    if grid.width > 1 and np.all(grid.filled[~remarks] == grid.width):
        remarks &= grid.filled < grid.width  # NumPy writes a header as a comment
    rules = np.array([bool(_RULE.fullmatch(text)) for text in grid.texts])
    if rules.any():
        remarks |= grid.keep_cells(rules[grid.cells]).lengths == grid.filled
    return grid if remarks.all() else grid.keep_rows(~remarks)


def _opening(grid: Grid, row: int) -> str:
    return next(text for text in grid.spell(grid.row(row)) if text)


def _stands_alone(grid: Grid, row: int) -> bool:
    cells = grid.row(row)
    first = cells[cells != 0][0]
    return bool(grid.uses[first] == 1 and (grid.filled[row] == 1 or not is_number(grid.texts[first])))


def _is_prose(grid: Grid, row: int) -> bool:
    cells = grid.row(row)
    text = _opening(grid, row)
    alone = (
        grid.filled[row] <= 2 and np.all(grid.uses[cells[cells != 0]] == 1) and grid.filled[row] < grid.width
    )
    return bool(alone and " " in text and _TITLE.search(text))
