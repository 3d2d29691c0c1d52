"""The result of mining."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from qfmc.data import Database, printable
from qfmc.extras import require
from qfmc.files import PathLike, write_text
from qfmc.qfm.accounting import LevelReport
from qfmc.qfm.mining import itemset_text
from qfmc.qfm.mining.level_loop import Found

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


@dataclass(frozen=True, eq=False, repr=False)
class Itemsets:
    """Frequent itemsets with their exact supports, smallest first. Iterate over it for each `Itemset`."""

    database: Database
    threshold: int
    found: Sequence[Found]
    settings: dict[str, Any]
    """How they were mined: the engine, the variant, the boundary, the failure probability and the seed."""
    noisy: bool = False
    stopped: str | None = None
    """Why mining ended early, if it did."""

    @property
    def engine(self) -> str:
        """The name of what ran the circuits."""
        return str(self.settings["engine"])

    @property
    def levels(self) -> list[LevelReport]:
        """What each level took, from the single items up."""
        return [level.report for level in self.found]

    @property
    def by_size(self) -> list[int]:
        """How many itemsets there are of each size, from 1."""
        return [len(level.itemsets) for level in self.found if len(level.itemsets)]

    def __len__(self) -> int:
        return sum(self.by_size)

    def __iter__(self) -> Iterator[Itemset]:
        return map(Itemset._make, self._rows(self.database.labels))

    def to_dict(self) -> dict[frozenset[Hashable], int]:
        """The support of each itemset."""
        return {frozenset(items): support for items, support in self._rows(self.database.labels)}

    def to_pandas(self) -> Any:
        """mlxtend's two columns, `support` as a share and `itemsets` as frozensets, for `association_rules`."""
        supports = self.to_dict()
        shares = np.fromiter(supports.values(), float) / self.database.transactions
        pandas = require("pandas", "pandas")
        return pandas.DataFrame({"support": shares, "itemsets": pandas.Series(list(supports), dtype=object)})

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The itemsets as `table`, `csv`, `json` or `spmf` text."""
        header = {
            "transactions": self.database.transactions,
            "threshold": self.threshold,
            "engine": self.engine,
        }
        listing = itemset_text.Listing(
            self.database.names, self._rows, len(self.by_size), header | {"complete": not self.stopped}
        )
        return itemset_text.WRITERS[itemset_text.choose_format(output_format, None)](listing)

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(itemset_text.choose_format(output_format, path)))

    def summary(self) -> list[str]:
        """The result and its accounting, in a few sentences."""
        searched = self.levels[1:]
        lines = [
            f"{len(self):,} frequent itemsets at threshold {self.threshold:,}, mined on engine {self.engine}"
        ]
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
        return lines

    def report(self) -> dict[str, Any]:
        """The settings and each level's accounting, as JSON values."""
        return {
            "format_version": REPORT_VERSION,
            "kind": "mine",
            "transactions": self.database.transactions,
            "threshold": self.threshold,
            **self.settings,
            "completeness_bound_holds": not self.noisy,
            "stopped": self.stopped,
            "itemsets": len(self),
            "levels": [level.as_dict() for level in self.levels],
            "summary": self.summary(),
        }

    def _rows(self, names: Sequence[Any]) -> Iterator[tuple[tuple[Any, ...], int]]:
        table = np.fromiter(names, object, len(names))
        for level in self.found:
            for start in range(0, len(level.itemsets), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                yield from zip(
                    map(tuple, table[level.itemsets[rows]].tolist()),
                    level.supports[rows].tolist(),
                    strict=True,
                )

    def __repr__(self) -> str:
        more = [f"... and {len(self) - _SHOWN:,} more\n"] * (len(self) > _SHOWN)
        return "".join([f"{self.summary()[0]}\n", *islice(self.lines(), _SHOWN + 1), *more]).rstrip()

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><td>{support:,}</td><td>{support / self.database.transactions:.1%}</td>"
            f'<td style="text-align: left">{escape(printable(", ".join(items)))}</td></tr>'
            for items, support in islice(self._rows(self.database.names), _SHOWN)
        )
        more = f"<p>... and {len(self) - _SHOWN:,} more</p>" if len(self) > _SHOWN else ""
        head = "<tr><th>support</th><th>share</th><th>itemset</th></tr>"
        return f"<p>{escape(self.summary()[0])}</p><table>{head}{rows}</table>{more}"
