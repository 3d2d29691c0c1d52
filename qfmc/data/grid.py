"""Rows of cells, each held as the number of its text, so that whole files are examined with array work."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from qfmc.data.entries import Entries, Integers, check_cells, check_items
from qfmc.data.names import name_of

Mask = NDArray[np.bool_]

_CHECK_EVERY = 2**16


@dataclass(frozen=True)
class Grid:
    """Rows of any length. A cell is an index into `texts`, and 0 is the empty cell."""

    cells: Integers
    lengths: Integers
    lines: Integers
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
        cls, cells: Integers, lengths: Integers, lines: Integers, values: Iterable[Hashable], unit: str
    ) -> "Grid":
        """Make a grid from indices into `values`. Values with the same name become one."""
        codes = {"": 0}
        labels: list[Hashable] = [""]
        merged = array("i")
        for value in values:
            name = name_of(value)
            if name not in codes:
                codes[name] = len(labels)
                labels.append(name if unit == "line" else value)
            merged.append(codes[name])
        return cls(np.asarray(merged)[cells], lengths, lines, list(codes), labels, unit)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> Integers:
        """Where each row begins in `cells`, and where the last ends."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @property
    def owners(self) -> Integers:
        """The row of each cell."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    def entries(self, layout: str) -> Entries:
        """Take each row as a transaction and each cell as an item."""
        return Entries(len(self), self.owners, self.cells, self.labels, layout)
