"""Divide rows into windows and what lies between them, and divide a window that is no block again."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from qfmc.raising import windows
from qfmc.raising.rows import Row, renumbered
from qfmc.raising.windows import Seed

Finder = Callable[[Sequence[Row], int], list[Seed]]
"""Gives the seeds among some rows, which are on so many qubits."""

_PATIENCE, _LEAST_PATIENCE = 2, 50_000
"""Windows that fail are divided and tried again until that has gone over all rows so many times, and over so many
rows. So the time stays linear."""


class Part(NamedTuple):
    """Some rows that are yet to be gone through."""

    rows: list[Row]
    seeds: list[Seed] | None
    """As positions in `rows`; None for all that the finder has."""
    is_window: bool = False
    """Whether its seeds have been gathered, and it is to be read whole."""


class Divider:
    """Divides parts of `length` rows in all by the seeds of `finder`. `can_read` says whether some rows are blocks."""

    def __init__(self, finder: Finder, length: int, can_read: Callable[[list[Row]], object]) -> None:
        self._finder, self._can_read = finder, can_read
        self._patience = _PATIENCE * length + _LEAST_PATIENCE

    def grouped(self, part: Part) -> list[Part]:
        """`part` as its windows, and the rows between those."""
        local, qubits = renumbered(part.rows)
        seeds = self._finder(local, len(qubits)) if part.seeds is None else part.seeds
        if not seeds:
            return [Part(part.rows, [])]
        groups: list[Part] = []
        for positions, inside in windows.gathered(local, seeds, len(qubits)):
            rows = [part.rows[position] for position in positions]
            if inside or not groups or groups[-1].is_window:
                places = {position: place for place, position in enumerate(positions)}
                own = [[places[position] for position in seed] for seed in inside]
                groups.append(Part(rows, own, is_window=bool(own)))
            else:
                groups[-1].rows.extend(rows)
        return groups

    def smaller(self, window: Part) -> list[Part]:
        """What to try in a window that has no reading: its parts in turn, its larger seeds alone, or its inside."""
        rows, seeds = window.rows, window.seeds or []
        self._patience -= len(rows)
        if self._patience <= 0:
            return [Part(rows, [])]
        excursions: list[Seed] = []
        if self._finder is windows.computed_and_undone:
            local, qubits = renumbered(rows)
            excursions = windows.excursions(local, len(qubits))
        if excursions and (cuts := windows.quiet_cuts(excursions, len(rows))):
            return [Part(rows[start:stop], None) for start, stop in pairwise([0, *cuts, len(rows)])]
        if len(seeds) > 1 or not excursions:
            return [Part(rows, sorted(seeds, key=len)[len(seeds) - len(seeds) // 2 :])]
        return self._unnested(rows, sorted(excursions, key=lambda seed: seed[-1] - seed[0]))

    def _unnested(self, rows: list[Row], excursions: list[Seed]) -> list[Part]:
        """Divide rows whose `excursions`, the shortest first, only nest. Of two ways, that which reads more is taken.

        The inner excursions may be a block, and the outer ones compute its operands. Or the rows may be some blocks and
        then their inverses, which meet half way through the longest excursion.
        """

        def is_too_many(count: int) -> bool:
            return self._readable(rows, excursions[:count]) is None

        inner = excursions[: bisect_left(range(len(excursions)), True, lo=1, key=is_too_many) - 1]
        fold = (excursions[-1][0] + excursions[-1][-1] + 1) // 2
        inside = self._readable(rows, inner) or 0
        before_fold = self._readable(rows, [seed for seed in excursions if seed[-1] < fold]) or 0
        if 2 * before_fold > inside:
            return [Part(rows[:fold], None), Part(rows[fold:], None)]
        return [Part(rows, windows.linked(inner) if 0 < inside < len(rows) else [])]

    def _readable(self, rows: list[Row], excursions: list[Seed]) -> int | None:
        """How many rows the largest window of some `excursions` has, if any; None if it has no reading."""
        if self._patience <= 0:
            return None
        if not (largest := max(windows.linked(excursions), key=len, default=None)):
            return 0
        first = largest[0]
        span = Part(rows[first : largest[-1] + 1], [[position - first for position in largest]])
        self._patience -= len(span.rows)
        (window,) = (part.rows for part in self.grouped(span) if part.is_window)
        return len(window) if self._can_read(window) else None
