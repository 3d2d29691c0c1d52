"""Numbers before the items of each basket that are no items: the ids and length of IBM Quest, or PAMI's time."""

import re
from itertools import pairwise

import numpy as np

from qfmc.arrays import Indices
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import counting_stem, is_number
from qfmc.data.layout.measurements import ENOUGH_ROWS, EVEN, MOST, ascends, measure
from qfmc.data.layout.probabilities import as_certain
from qfmc.data.names import natural_key
from qfmc.data.options import ReadOptions

LEFT_OUT = "leading numbers ignored"
"""What the description of the data then says."""
_QUEST_IDS = 2
"""Quest writes a customer and a transaction before the length. Its descendants write one id, or none."""
_FEWEST_ROWS = 4
"""In fewer rows, a first item may give the length or ascend by chance."""
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:.]+Z?)?")
"""A time that is in order when its text is."""
_ROWS_PER_TIME = 4
"""Among items that are numbers, a first number that stays for more rows on average is an item of sorted lines."""


def without_leading_numbers(grid: Grid, options: ReadOptions) -> Grid | None:
    """Return baskets without the numbers that lead each, or `None` if there are none. The grid has no header."""
    given = options.layout or options.names_columns or options.weight_column is not None or options.header
    if given or len(grid) < _FEWEST_ROWS or grid.width < 2:
        return None
    for ids in range(min(_QUEST_IDS + 1, int(grid.lengths[0])))[::-1]:
        if _is_length(grid, ids):
            warn(
                f"number {ids + 1} of each row counts the rest, as in the files of IBM Quest, so the items are taken "
                "to start after it; if all are items, give --input-format basket"
            )
            return grid.keep_cells(grid.places > ids)
    if _is_time(grid, options):
        warn(
            "each row starts with a number unlike its items, which is taken for a time and left out; if it is an item, "
            "give --input-format basket, and to join the rows that share it, --transaction-column 1 as well"
        )
        return grid.keep_cells(grid.places > 0)
    return None


def _is_length(grid: Grid, place: int) -> bool:
    """Tell whether the cell at `place` of every row says how many follow it."""
    if grid.texts[grid.cells[place]] != str(grid.filled[0] - place - 1):
        return False
    if grid.spell(grid.column(place)) != list(map(str, (grid.filled - place - 1).tolist())):
        return False
    if grid.filled.min() < grid.filled.max():
        return len(grid) >= ENOUGH_ROWS or place > 0 or not ascends(grid)
    # A constant column proves little, unless it follows Quest's two ids and precedes more than one item.
    return place == _QUEST_IDS < grid.width - 2 and all(_never_falls(grid, each) for each in range(place))


def _is_time(grid: Grid, options: ReadOptions) -> bool:
    """Tell whether each basket starts with a time, and not with its lowest item.

    Before words, a number must either never fall or lead baskets of different sizes. Before numbers it must do both.
    """
    ordered, ragged = _never_falls(grid, 0), np.bincount(grid.filled).max() <= EVEN * len(grid)
    if not ordered and not (
        ragged and is_number(grid.texts[grid.cells[0]]) and not all(map(is_number, grid.texts[1:]))
    ):
        return False
    times = np.unique(grid.column(0))
    items = grid.keep_cells(grid.places > 0)
    repeats = len(times) < len(grid)
    strangers = float(np.mean(items.uses[times] == 0))
    items = as_certain(items) if options.uncertain else items
    if not all(map(is_number, items.vocabulary())):
        # Numbers that differ in every row are ids, which need no warning. Words that keep to a column are a table.
        is_id = not repeats and grid.texts[times[0]].isdigit()
        only_numbers = all(map(is_number, grid.spell(times))) and not any(map(is_number, items.vocabulary()))
        return not is_id and (only_numbers or (ordered and strangers > MOST)) and measure(items).mixed
    if not (ordered and ragged) or len(grid) < ENOUGH_ROWS or grid.filled.min() < 2:
        return False
    if len(times) < max(_FEWEST_ROWS, len(grid) / _ROWS_PER_TIME):
        return False
    if ascends(grid, strictly=False):
        return repeats and strangers == 1
    return strangers == 1 or ascends(items) or not _may_be_sorted(grid, times)


def _may_be_sorted(grid: Grid, firsts: Indices) -> bool:
    """Tell whether sorting the lines could explain their `firsts`: ties are in order, and they are no row numbers."""
    pairs = list(zip(*(grid.spell(grid.column(place)) for place in (0, 1)), strict=True))
    if len(firsts) == len(grid):
        return counting_stem([first for first, _ in pairs]) is None
    ties = [(one[1], other[1]) for one, other in pairwise(pairs) if one[0] == other[0]]
    return all(natural_key(one) <= natural_key(other) for one, other in ties)


def _never_falls(grid: Grid, place: int) -> bool:
    """Tell whether a column holds numbers or dates that rise, or at times stay."""
    column = grid.column(place)
    changes = column[np.flatnonzero(np.diff(column, prepend=-1))]
    if len(changes) < 2 or np.bincount(changes).max() > 1:
        return False
    texts = grid.spell(changes)
    if all(map(str.isdecimal, texts)):
        return texts == sorted(texts, key=float)
    return all(map(_DATE.fullmatch, texts)) and texts == sorted(texts)
