"""Measurements that tell baskets from tables.

An item of a basket turns up in any column and once a row. A value of a table keeps to its own column, or
else turns up twice in some rows.
"""

from dataclasses import dataclass

import numpy as np

from qfmc.arrays import Reals
from qfmc.data.layout.coded_rows import Grid

_SAMPLED_CELLS = 200_000
"""A large grid is measured on about this many cells, which settles a share well enough."""
_SAMPLED_ROWS = 200
"""And on about this many rows at least, however wide they are."""
ENOUGH_ROWS = 8
"""With fewer rows, what holds of every row may hold by chance."""
EVEN = 0.8
"""Rows are of one length if this share of them is, which leaves room for titles and slips."""
MOST = 0.5
"""Where a share has no better dividing line, the majority decides."""
SELDOM = 0.15
"""Baskets repeat an item in at most this share of the rows, as when a thing is scanned twice."""
GAPPY = 0.2
"""Empty cells in this share of the rows are a habit of the file, and not slips."""


@dataclass(frozen=True)
class Shape:
    """How values lie in the rows and columns of a grid. Shares run from 0 to 1."""

    rows: int
    width: int
    even: float
    """The share of rows with the commonest number of cells, empty ones included."""
    short: float
    """The share of rows that end in several empty cells, or in one when the grid is narrow."""
    holed: float
    """The share of rows with an empty cell before a filled one."""
    repeating: float
    """The share of rows that hold a value twice."""
    surplus: float
    """The mean number of cells in a row that repeat another."""
    recurring: bool
    """Whether any value occurs twice."""
    spread: float
    """Of the cells whose value recurs, the share whose value is found in several columns."""
    coverage: float
    """The share of the columns that a common value is found in, on average."""
    closed: int
    """The number of columns whose values recur and are found in no other column."""
    novelty: Reals
    """For each column, the Good-Turing estimate of the chance that one more row holds a new value."""

    @property
    def ragged(self) -> bool:
        """Whether rows end at different places, as baskets do, padded or not."""
        return self.even < EVEN or self.short >= GAPPY

    @property
    def mixed(self) -> bool:
        """Whether values move between columns and seldom repeat in a row, as the items of baskets do."""
        return self.spread >= MOST and self.repeating <= SELDOM


def ascends(grid: Grid, strictly: bool = True) -> bool:
    """Tell whether every row is sorted whole numbers, as FIMI's lines are and the rows of tables are not."""
    values = np.array([float(text) if text.isascii() and text.isdigit() else np.nan for text in grid.texts])
    steps = np.diff(values[grid.cells])[grid.places[1:] > 0]
    return bool(np.all(steps > 0 if strictly else steps >= 0))


def measure(grid: Grid) -> Shape:
    """Measure a grid of one row or more, on a fixed sample of its rows if it is large."""
    share = max(_SAMPLED_CELLS / max(1, len(grid.cells)), _SAMPLED_ROWS / len(grid))
    if share < 1:
        grid = grid.keep_rows(np.random.default_rng(0).random(len(grid)) < share)
    filled = grid.cells != 0
    rows, places = grid.owners[filled].astype(np.int64), grid.places[filled].astype(np.int64)
    _, values, uses = np.unique(grid.cells[filled], return_inverse=True, return_counts=True)
    kinds = max(1, len(uses))
    spans = np.zeros(len(grid), dtype=np.int64)
    np.maximum.at(spans, rows, places + 1)
    width = int(spans.max())
    surplus = grid.filled - np.bincount(np.unique(rows * kinds + values) // kinds, minlength=len(grid))

    pairs, pair_uses = np.unique(places * kinds + values, return_counts=True)
    pair_places, pair_values = np.divmod(pairs, kinds)
    homes = np.bincount(pair_values, minlength=len(uses))
    heights = np.bincount(places, minlength=width)
    variety = np.bincount(pair_places, minlength=width)
    shared = np.bincount(pair_places[homes[pair_values] > 1], minlength=width)
    singles = np.bincount(pair_places[pair_uses == 1], minlength=width)
    common = homes[uses >= 3 * width]
    return Shape(
        rows=len(grid),
        width=width,
        even=float(np.bincount(grid.lengths).max() / len(grid)),
        short=float(np.mean(spans < (width - 1 if width > 3 else width))),
        holed=float(np.mean(grid.filled < spans)),
        repeating=float(np.mean(surplus > 0)),
        surplus=float(np.mean(surplus)),
        recurring=bool(np.any(uses > 1)),
        spread=float(uses[homes > 1].sum() / max(1, uses[uses > 1].sum())),
        coverage=float(common.mean() / width) if len(common) else 1.0,
        closed=int(np.sum((shared == 0) & (2 * variety <= heights) & (2 * heights >= len(grid)))),
        novelty=(singles + 1) / (heights + 2),
    )
