"""The result of mining."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from itertools import islice, repeat
from typing import Any, NamedTuple

import numpy as np

from qfmc.data import Database, printable
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.files import PathLike, write_text
from qfmc.qfm.accounting import TABLES, LevelReport, joined_engines
from qfmc.qfm.mining import itemset_text
from qfmc.qfm.mining.patterns import Patterns, Wanted, choose
from qfmc.qfm.mining.rules import Bounds, Rules
from qfmc.qfm.mining.stage import Found

REPORT_VERSION = 1
"""Of `Itemsets.report`; it rises when a key changes its meaning."""
_SHOWN = 20
"""The itemsets that a prompt or a notebook shows: about a screenful."""
_ROWS_AT_ONCE = 1 << 14
"""Itemsets become Python objects this many at a time, so that writing millions takes little memory."""


class Itemset(NamedTuple):
    """Items, as the objects that they were given as, and the number of transactions that hold them all."""

    items: tuple[Hashable, ...]
    support: int


class UtilityItemset(NamedTuple):
    """An `Itemset` with the sum of its items' utilities over the transactions that hold them all."""

    items: tuple[Hashable, ...]
    support: int
    utility: int


@dataclass(frozen=True, eq=False, repr=False)
class Itemsets:
    """Itemsets with their exact supports, smallest first.

    Iterate over it for each `Itemset` or, if it was mined by utility, each `UtilityItemset`.
    """

    database: Database
    threshold: int
    found: Sequence[Found]
    """All that reached `threshold`: by support or, if utilities were mined, by transaction-weighted utility."""
    settings: dict[str, Any]
    """How they were mined: the engine, the variant, the boundary, the failure probability and the seed."""
    noisy: bool = False
    stopped: str | None = None
    """Why mining ended early, if it did."""
    wanted: Wanted = field(default_factory=Wanted)
    """Which of the `found` are the result."""

    @cached_property
    def patterns(self) -> list[Patterns]:
        """The result as arrays, by size."""
        return choose(self.database, self.found, self.wanted, is_whole=not self.stopped)

    @property
    def has_utilities(self) -> bool:
        """Whether these are high-utility itemsets."""
        return self.wanted.min_utility is not None

    @property
    def title(self) -> str:
        """What the itemsets are, such as `closed frequent itemsets at threshold 3`."""
        also = f" and support {self.wanted.min_support:,}" if self.wanted.min_support else ""
        bound = "utility" if self.has_utilities else "threshold"
        return f"{self.wanted.kind} itemsets at {bound} {self.threshold:,}{also}"

    @property
    def engine(self) -> str:
        """The name of what ran the oracles from level 2 on, or those of level 1 if there is no other.

        That is the engine that was asked for, unless it read counting oracles' marks from their tables. It is then
        `tables`, or such as `gates+tables` if it ran some. Each of the `levels` has its own in `ran_on`.
        """
        ran_on = joined_engines(level.ran_on for level in self.levels[1:] or self.levels)
        return ran_on or str(self.settings["engine"])

    @property
    def levels(self) -> list[LevelReport]:
        """What each level took, from the single items up."""
        return [level.report for level in self.found]

    @property
    def by_size(self) -> list[int]:
        """How many itemsets there are of each size, from 1."""
        return [*map(int, np.trim_zeros(np.array([len(level.chosen) for level in self.patterns]), "b"))]

    def __len__(self) -> int:
        return sum(self.by_size)

    def __iter__(self) -> Iterator[Itemset | UtilityItemset]:
        rows = self._rows(self.database.labels)
        return map(UtilityItemset._make, rows) if self.has_utilities else (Itemset(*row[:2]) for row in rows)

    def to_dict(self) -> dict[frozenset[Hashable], int]:
        """The support of each itemset."""
        return {frozenset(items): support for items, support, _ in self._rows(self.database.labels)}

    def utilities(self) -> dict[frozenset[Hashable], int]:
        """The utility of each itemset."""
        if not self.has_utilities:
            raise InputError("these itemsets were mined by support; mine with min_utility to get utilities")
        return {frozenset(items): utility or 0 for items, _, utility in self._rows(self.database.labels)}

    def to_pandas(self) -> Any:
        """mlxtend's two columns, `support` as a share and `itemsets` as frozensets, and any `utility`."""
        supports = self.to_dict()
        shares = np.fromiter(supports.values(), float) / self.database.total_weight
        pandas = require("pandas", "pandas")
        columns = {"support": shares, "itemsets": pandas.Series(list(supports), dtype=object)}
        if self.has_utilities:
            columns["utility"] = np.fromiter(self.utilities().values(), np.int64)
        return pandas.DataFrame(columns)

    def rules(self, min_confidence: str | float | None = None, min_lift: float | None = None) -> Rules:
        """The association rules that split one of these itemsets in two. With neither bound, confidence is 80%."""
        return Rules(self.database, self.patterns, Bounds.of(min_confidence, min_lift))

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The itemsets as `table`, `csv`, `json` or `spmf` text."""
        database = self.database
        listing = itemset_text.Listing(
            database.names,
            self._rows,
            len(self.by_size),
            database.total_weight,
            int(database.transaction_utilities().sum()) if self.has_utilities else None,
            self._subject() | {"engine": self.engine, "complete": not self.stopped},
        )
        return itemset_text.WRITERS[itemset_text.choose_format(output_format, None)](listing)

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(itemset_text.choose_format(output_format, path)))

    def summary(self) -> list[str]:
        """The result and its accounting, in a few sentences."""
        searched = self.levels[1:]
        lines = [f"{len(self):,} {self.title}, mined on engine {self.engine}"]
        if read := [str(level.size) for level in self.levels if TABLES in (level.ran_on or "")]:
            lines[0] += (
                f"; the counting oracles of level {', '.join(read)} were read from their tables, not run"
            )
        if searched:
            calls, scan = (
                sum(level.calls.total for level in searched),
                sum(level.candidates for level in searched),
            )
            checks = sum(level.calls.classical_checks for level in searched)
            helped = [str(level.size) for level in searched if level.search_helps]
            verdict = (
                f"search took fewer steps at level {', '.join(helped)}"
                if helped
                else "search saved nothing here"
            )
            lines.append(
                f"from level 2 on: {calls:,} oracle calls and {checks:,} classical checks, "
                f"against {scan:,} checks for a classical scan; {verdict}"
            )
        if self.noisy:
            lines.append(
                "under noise every listed itemset is still checked and exact, but the completeness bound "
                "no longer holds: some may be missing"
            )
            if self.wanted.closed or self.wanted.maximal:
                lines[-1] += ", and one may be listed whose superset was missed"
        return lines

    def report(self) -> dict[str, Any]:
        """The settings and each level's accounting, as JSON values."""
        return {
            "format_version": REPORT_VERSION,
            "kind": "mine",
            **self._subject(),
            **self.settings,
            "engine": self.engine,
            "engine_asked_for": self.settings["engine"],
            "completeness_bound_holds": not self.noisy,
            "stopped": self.stopped,
            "itemsets": len(self),
            "levels": [level.as_dict() for level in self.levels],
            "summary": self.summary(),
        }

    def _subject(self) -> dict[str, Any]:
        """The JSON keys that say what was mined."""
        subject = itemset_text.sizes_of(self.database) | {
            "threshold": self.threshold,
            "patterns": self.wanted.kind,
        }
        if self.has_utilities:
            subject |= {"min_utility": self.wanted.min_utility, "min_support": self.wanted.min_support}
        return subject

    def _rows(self, names: Sequence[Any]) -> Iterator[itemset_text.Row]:
        table = np.fromiter(names, object, len(names))
        for level in self.patterns:
            for start in range(0, len(level.chosen), _ROWS_AT_ONCE):
                rows = level.chosen[start : start + _ROWS_AT_ONCE]
                yield from zip(
                    map(tuple, table[level.itemsets[rows]].tolist()),
                    level.supports[rows].tolist(),
                    repeat(None, len(rows)) if level.utilities is None else level.utilities[rows].tolist(),
                    strict=True,
                )

    def __repr__(self) -> str:
        more = [f"... and {len(self) - _SHOWN:,} more\n"] if len(self) > _SHOWN else []
        return "".join([f"{self.summary()[0]}\n", *islice(self.lines(), _SHOWN + 1), *more]).rstrip()

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr>{'' if utility is None else f'<td>{utility:,}</td>'}"
            f"<td>{support:,}</td><td>{support / self.database.total_weight:.1%}</td>"
            f'<td style="text-align: left">{escape(printable(", ".join(items)))}</td></tr>'
            for items, support, utility in islice(self._rows(self.database.names), _SHOWN)
        )
        more = f"<p>... and {len(self) - _SHOWN:,} more</p>" if len(self) > _SHOWN else ""
        utility = "<th>utility</th>" if self.has_utilities else ""
        head = f"<tr>{utility}<th>support</th><th>share</th><th>itemset</th></tr>"
        return f"<p>{escape(self.summary()[0])}</p><table>{head}{rows}</table>{more}"
