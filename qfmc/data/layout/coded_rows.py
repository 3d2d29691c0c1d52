"""Rows of cells, each held as the number of its text, so that whole files are examined with array work."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers, Reals
from qfmc.data.database.entries import Entries
from qfmc.data.limits import check_cells, check_items
from qfmc.data.names import name_of, quoted

_CHECK_EVERY = 2**16
"""The limits are checked after this many cells: soon enough to stop early, and at no cost in time."""


@dataclass(frozen=True)
class Grid:
    """Rows of any length. A cell is an index into `texts`, and 0 is the empty cell."""

    cells: Indices
    lengths: Numbers
    lines: Numbers
    """Where each row stands in its source, from 1."""
    texts: list[str]
    labels: list[Hashable]
    """The object that each text first came from."""
    unit: str = "line"
    """What messages call a row."""

    @classmethod
    def of(cls, rows: Iterable[tuple[int, Iterable[Hashable]]], unit: str = "line") -> "Grid":
        """Collect numbered rows."""
        codes: defaultdict[Hashable, int] = defaultdict(count().__next__)
        code_of = codes.__getitem__
        cells, ends, lines = array("i"), array("i"), array("i")
        checked = 0
        for line, row in rows:
            cells.extend(map(code_of, row))
            ends.append(len(cells))
            lines.append(line)
            if (size := len(cells) + len(ends)) > checked:
                check_cells(max(len(cells), len(ends)))
                check_items(len(codes))
                checked = size + _CHECK_EVERY
        return cls.coded(np.asarray(cells), np.diff(ends, prepend=0), np.asarray(lines), codes, unit)

    @classmethod
    def coded(
        cls, cells: Indices, lengths: Numbers, lines: Numbers, values: Iterable[Hashable], unit: str
    ) -> "Grid":
        """Make a grid from indices into `values`. Values with the same name become one."""
        codes = {"": 0}
        labels: list[Hashable] = [""]
        merged = array("i")
        for value in values:
            name = name_of(value)
            if name not in codes:
                codes[name] = len(labels)
                labels.append(value)
            merged.append(codes[name])
        return cls(np.asarray(merged)[cells], lengths, lines, list(codes), labels, unit)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> Indices:
        """Where each row begins in `cells`, and where the last ends."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @property
    def owners(self) -> Indices:
        """The row of each cell."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    @property
    def places(self) -> Indices:
        """The column of each cell."""
        places = np.arange(len(self.cells), dtype=np.int32)
        places -= np.repeat(self.starts[:-1].astype(np.int32), self.lengths)
        return places

    @cached_property
    def filled(self) -> Numbers:
        """How many cells of each row are not empty."""
        return self._sums(self.cells != 0)

    @cached_property
    def uses(self) -> Numbers:
        """How many cells hold each text."""
        return np.bincount(self.cells, minlength=len(self.texts))

    @cached_property
    def width(self) -> int:
        """The length of the longest row."""
        return int(self.lengths.max(initial=0))

    def row(self, number: int) -> Indices:
        """Return the cells of one row."""
        return self.cells[self.starts[number] : self.starts[number + 1]]

    def column(self, place: int) -> Indices:
        """Return one cell for each row, empty where the row ends sooner."""
        column = np.zeros(len(self), dtype=self.cells.dtype)
        long_enough = self.lengths > place
        column[long_enough] = self.cells[self.starts[:-1][long_enough] + place]
        return column

    def only_column(self, place: int) -> "Grid":
        """Return the grid of one column."""
        return replace(self, cells=self.column(place), lengths=np.ones(len(self), dtype=np.int32))

    def renamed(self, labels: Iterable[Hashable]) -> "Grid":
        """Return the same cells with a new label for each text. Those that come to share a name become one."""
        return Grid.coded(self.cells, self.lengths, self.lines, labels, self.unit)

    def spell(self, cells: Indices) -> list[str]:
        """Return the text of each of `cells`."""
        return [self.texts[cell] for cell in cells.tolist()]

    def vocabulary(self) -> list[str]:
        """Return the different texts in the cells, without the empty one."""
        return self.spell(np.flatnonzero(self.uses[1:]) + 1)

    def where(self, row: int) -> str:
        """Name a row for a message."""
        return f"{self.unit} {self.lines[row]}"

    def locate(self, cell: int) -> str:
        """Name the row of the `cell`th cell for a message."""
        return self.where(int(np.searchsorted(self.starts, cell, side="right")) - 1)

    def cite(self, cell: int) -> str:
        """Say for a message where the `cell`th cell is and what it holds."""
        return f"{self.locate(cell)} has {quoted(self.texts[self.cells[cell]])}"

    def between(self, start: int, stop: int | None = None) -> "Grid":
        """Return a run of rows, without copying."""
        rows = slice(start, len(self) if stop is None else min(stop, len(self)))
        cells = self.cells[self.starts[min(start, len(self))] : self.starts[rows.stop]]
        return replace(self, cells=cells, lengths=self.lengths[rows], lines=self.lines[rows])

    def keep_rows(self, keep: Mask) -> "Grid":
        """Return the marked rows."""
        if keep.all():
            return self
        cells = self.cells[np.repeat(keep, self.lengths)]
        return replace(self, cells=cells, lengths=self.lengths[keep], lines=self.lines[keep])

    def keep_cells(self, keep: Mask) -> "Grid":
        """Return the marked cells; those to their right close up."""
        return self if keep.all() else replace(self, cells=self.cells[keep], lengths=self._sums(keep))

    def padded(self) -> "Grid":
        """Return the grid with empty cells added until all rows have one length."""
        check_cells(len(self) * self.width)
        cells = np.zeros((len(self), self.width), dtype=self.cells.dtype)
        cells[self.owners, self.places] = self.cells
        return replace(self, cells=cells.reshape(-1), lengths=np.full(len(self), self.width))

    def entries(self, layout: str, probabilities: Reals | None = None) -> Entries:
        """Take each row as a transaction and each cell as an item."""
        return Entries(len(self), self.owners, self.cells, self.labels, layout, probabilities=probabilities)

    def _sums(self, marks: Mask) -> Numbers:
        running = np.zeros(len(marks) + 1, dtype=np.int32)
        np.cumsum(marks, out=running[1:])
        return np.diff(running[self.starts])
