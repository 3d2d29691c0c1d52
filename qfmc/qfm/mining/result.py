"""The result of mining."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, repeat
from typing import Any, NamedTuple

import numpy as np

from qfmc.data import Database
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.files import PathLike, write_text
from qfmc.notebook import SHOWN, html_table
from qfmc.qfm.accounting import TABLES, LevelReport, accounting_line, joined_engines
from qfmc.qfm.arguments import item_numbers
from qfmc.qfm.mining import itemset_text
from qfmc.qfm.mining.options import check_order
from qfmc.qfm.mining.patterns import Patterns, choose, in_order, with_subsets
from qfmc.qfm.mining.question import Wanted
from qfmc.qfm.mining.rules import Bounds, Rules
from qfmc.qfm.mining.scope import Scope
from qfmc.qfm.mining.stage import Found

REPORT_VERSION = 1
"""Of `Itemsets.report`; it rises when a key changes its meaning."""
_ROWS_AT_ONCE = 1 << 14
"""Itemsets become Python objects this many at a time, so that writing millions takes little memory."""


class Itemset(NamedTuple):
    """Items, as the objects that they were given as, and the number of transactions that hold them all.

    In uncertain data that number is the expected one, and a float.
    """

    items: tuple[Hashable, ...]
    support: int


class UtilityItemset(NamedTuple):
    """An `Itemset` with the sum of its items' utilities over the transactions that hold them all."""

    items: tuple[Hashable, ...]
    support: int
    utility: int
    """A float if the data's utilities have decimals."""


@dataclass(frozen=True, eq=False, repr=False)
class Itemsets:
    """Itemsets with their exact supports: the smallest first or, if `top` was asked for, the best.

    Iterate over it for each `Itemset` or, if it was mined by utility, each `UtilityItemset`.
    """

    database: Database
    threshold: float
    """The least support, expected support or utility. With `top`, it is the one that the search came to."""
    found: Sequence[Found]
    """All that passed each level's oracle, without the items that every itemset was to contain."""
    settings: dict[str, Any]
    """How they were mined: the engine, the variant, the boundary, the failure probability and the seed."""
    noisy: bool = False
    stopped: str | None = None
    """Why mining ended early, if it did."""
    wanted: Wanted = field(default_factory=Wanted)
    """Which of the `found` are the result."""
    earlier: Sequence[LevelReport] = ()
    """What the levels took before a search for the `top` itemsets started again from a lower threshold."""

    @cached_property
    def patterns(self) -> list[Patterns]:
        """The result as arrays, by size."""
        return choose(
            Scope(self.database, self.wanted), self.found, least_value(self), is_whole=not self.stopped
        )

    @property
    def has_utilities(self) -> bool:
        """Whether these are high-utility itemsets."""
        return self.wanted.min_utility is not None

    @property
    def title(self) -> str:
        """What the itemsets are, such as `closed frequent itemsets at threshold 3`."""
        wanted, words = self.wanted, [f"{self.wanted.kind} itemsets"]
        if wanted.min_size > 1:
            words.append(f"of {wanted.min_size} or more items")
        if wanted.contains:
            words.append(
                f"with {itemset_text.as_list(self.database.names[item] for item in wanted.contains)}"
            )
        bound = (
            "utility"
            if self.has_utilities
            else "expected support"
            if self.database.is_uncertain
            else "threshold"
        )
        words.append(f"at {bound} {self.threshold:,}")
        if wanted.min_support:
            words.append(f"and support {wanted.min_support:,}")
        if wanted.top is not None:
            words.append(f"(the top {wanted.top:,}{', with ties' if len(self) > wanted.top else ''})")
        return " ".join(words)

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

    def sorted(self, by: str | None = None) -> "Itemsets":
        """The same itemsets by `size`, `support` or `utility`. By default, the best come first."""
        order = by or ("utility" if self.has_utilities else "support")
        check_order(order, self.has_utilities)
        result = replace(self, wanted=replace(self.wanted, sort=order))
        vars(result)["patterns"] = self.patterns  # which do not depend on the order
        return result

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
            columns["utility"] = np.fromiter(self.utilities().values(), type(self.database.as_written(0)))
        return pandas.DataFrame(columns)

    def rules(
        self,
        min_confidence: str | float | None = None,
        min_lift: float | None = None,
        *,
        consequent: Any = None,
        sort: str = "confidence",
    ) -> Rules:
        """The association rules that split one of these itemsets in two. With neither bound, confidence is 80%.

        `consequent` is the item, or the list of items, that every rule must conclude. Mining with the same as
        `contains` finds only the itemsets that are needed. `sort` is `confidence`, `lift` or `support`.
        """
        bounds = Bounds.of(min_confidence, min_lift, item_numbers(self.database, consequent))
        lacks_subsets = self.wanted.contains or self.wanted.min_size > 1
        patterns = with_subsets(self.database, self.patterns) if lacks_subsets else self.patterns
        return Rules(self.database, patterns, bounds, sort)

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The itemsets as `table`, `csv`, `json` or `spmf` text."""
        database = self.database
        listing = itemset_text.Listing(
            database.names,
            self._rows,
            len(self.by_size),
            database.total_weight,
            self._most_utility(),
            database.is_uncertain,
            self._subject() | {"engine": self.engine, "complete": not self.stopped},
        )
        return itemset_text.WRITERS[itemset_text.choose_format(output_format, None)](listing)

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(itemset_text.choose_format(output_format, path)))

    def summary(self) -> list[str]:
        """The result and its accounting, in a few sentences."""
        lines = [f"{len(self):,} {self.title}, mined on engine {self.engine}"]
        if read := [str(level.size) for level in self.levels if TABLES in (level.ran_on or "")]:
            lines[0] += (
                f"; the counting oracles of level {', '.join(read)} were read from their tables, not run"
            )
        lines.append(accounting_line([*self.earlier, *self.levels]))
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
            **({"earlier_levels": [level.as_dict() for level in self.earlier]} if self.earlier else {}),
            "summary": self.summary(),
        }

    def _most_utility(self) -> float | None:
        """What no itemset's utility exceeds, if utilities were mined."""
        if not self.has_utilities:
            return None
        return self.database.as_written(int(self.database.transaction_utilities(losses=False).sum()))

    def _subject(self) -> dict[str, Any]:
        """The JSON keys that say what was mined."""
        subject = itemset_text.sizes_of(self.database) | {
            "threshold": self.threshold,
            "patterns": self.wanted.kind,
        }
        wanted = self.wanted
        if wanted.min_utility is not None:
            subject |= {
                "min_utility": self.database.as_written(wanted.min_utility),
                "min_support": wanted.min_support,
            }
        asked = {
            "top": wanted.top,
            "min_size": wanted.min_size if wanted.min_size > 1 else None,
            "contains": [self.database.names[item] for item in wanted.contains],
        }
        return subject | {name: value for name, value in asked.items() if value}

    def _rows(self, names: Sequence[Any]) -> Iterator[itemset_text.Row]:
        """Each itemset in `names`, in the order that was asked for."""
        table, as_written = np.fromiter(names, object, len(names)), self.database.as_written
        sizes, rows = in_order(self.patterns, self.wanted.sort)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some_sizes, some_rows = sizes[start : start + _ROWS_AT_ONCE], rows[start : start + _ROWS_AT_ONCE]
            by_size: dict[int, Iterator[itemset_text.Row]] = {}
            for size in np.unique(some_sizes).tolist():
                level, here = self.patterns[size - 1], some_rows[some_sizes == size]
                utilities = (
                    repeat(None)
                    if level.utilities is None
                    else map(as_written, level.utilities[here].tolist())
                )
                items = map(tuple, table[level.itemsets[here]].tolist())
                by_size[size] = zip(items, level.supports[here].tolist(), utilities, strict=False)
            yield from map(next, map(by_size.__getitem__, some_sizes.tolist()))

    def _leading(self) -> "Itemsets":
        """These itemsets as a prompt shows them: the best first, unless they were sorted."""
        return self if self.wanted.sort != "size" else self.sorted()

    def __repr__(self) -> str:
        more = [f"... and {len(self) - SHOWN:,} more\n"] if len(self) > SHOWN else []
        return "".join(
            [f"{self.summary()[0]}\n", *islice(self._leading().lines(), SHOWN + 1), *more]
        ).rstrip()

    def _repr_html_(self) -> str:
        total, rows = self.database.total_weight, []
        for items, support, utility in islice(named_rows(self._leading()), SHOWN):
            figures = [itemset_text.figure(each) for each in (utility, support) if each is not None]
            rows.append([*figures, f"{support / total:.1%}", itemset_text.as_list(items)])
        head = ["support", "share", "itemset"]
        if self.has_utilities:
            head.insert(0, "utility")
        return html_table(self.summary()[0], head, rows, len(self) - SHOWN, text=["itemset"])


def named_rows(result: Itemsets) -> Iterator[itemset_text.Row]:
    """Each itemset by its items' names, which a page needs in place of their labels."""
    return result._rows(result.database.names)


def least_value(result: Itemsets) -> float:
    """The threshold of `result` in the unit that its levels searched in. It undoes `in_own_unit`."""
    if not result.has_utilities:
        return result.threshold
    held: int = round(result.threshold * 10**result.database.utility_decimals)
    return held


def in_own_unit(value: float, database: Database, wanted: Wanted) -> float:
    """A threshold as the user would write it. That differs from how it is held only for utilities with decimals."""
    return value if wanted.min_utility is None else database.as_written(int(value))
