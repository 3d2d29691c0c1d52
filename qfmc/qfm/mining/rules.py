"""Association rules: where a transaction holds the antecedent, how often it holds the consequent too."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from itertools import islice
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.data import Database
from qfmc.data.database.min_support import expected_support_unit
from qfmc.data.names import counted
from qfmc.errors import InputError, LimitError
from qfmc.extras import require
from qfmc.files import PathLike, write_text
from qfmc.notebook import SHOWN, html_table
from qfmc.qfm.arguments import one_of
from qfmc.qfm.mining import itemset_text, rule_text
from qfmc.qfm.mining.lattice import ABSENT, Lattice
from qfmc.qfm.mining.patterns import Patterns

MIN_CONFIDENCE = 0.8
"""The bound where neither is given. It is mlxtend's."""
_MOST_RULES = 2 * 10**7
"""Sorting this many takes about 1.5 GB."""
ORDERS = ("confidence", "lift", "support")
"""What rules can be sorted by, from the greatest down."""
HEADINGS = ("rule", "support", "confidence", "lift")
"""Of a table of rules."""
_LIFT_DECIMALS = 12
"""A lift in uncertain data takes several operations on floats, whose errors lie below this."""
_ROWS_AT_ONCE = 1 << 14
"""Rules become Python objects this many at a time, so that writing millions takes little memory."""


class Rule(NamedTuple):
    """`support` transactions hold both sides. `lift` is the confidence over the consequent's share."""

    antecedent: tuple[Hashable, ...]
    consequent: tuple[Hashable, ...]
    support: int
    confidence: float
    lift: float


@dataclass(frozen=True)
class Bounds:
    """The least confidence and lift of a rule, and the numbers of its consequent's items if those are given."""

    confidence: float
    lift: float
    consequent: tuple[int, ...] = ()

    @staticmethod
    def of(
        min_confidence: str | float | None, min_lift: float | None, consequent: tuple[int, ...] = ()
    ) -> "Bounds":
        """Check the bounds as they were given. A confidence may be written as a percentage."""
        if min_confidence is None:
            min_confidence = MIN_CONFIDENCE if min_lift is None else 0
        text = str(min_confidence).strip()
        confidence = _number(f"{text[:-1].strip()}e-2" if text.endswith("%") else min_confidence)
        if not 0 <= confidence <= 1:
            raise InputError(f"--min-confidence must be a share such as 60% or 0.6, not {text!r}")
        lift = _number(min_lift or 0)
        if not (isfinite(lift) and lift >= 0):
            raise InputError(f"--min-lift must be a number from 0 up, such as 1.5, not {min_lift!r}")
        return Bounds(confidence, lift, consequent)


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        return float("nan")


class Rules:
    """The rules of a mining result, by default the most confident first. Iterate over it for each `Rule`."""

    def __init__(
        self, database: Database, patterns: Sequence[Patterns], bounds: Bounds, sort: str = "confidence"
    ) -> None:
        one_of("--sort", sort, ORDERS)
        self._database, self._patterns, self._bounds = database, patterns, bounds
        self._supports = np.concatenate([level.supports for level in patterns])
        """Of all itemsets, smallest first. A rule names its two sides and their union by their places here."""
        found, count = [np.empty((3, 0), np.int64)], 0
        for some in self._find():
            found.append(some)
            count += some.shape[1]
            if count > _MOST_RULES:
                raise LimitError(
                    f"there are over {_MOST_RULES:,} rules, the limit; raise --min-confidence, --min-lift or "
                    "--min-support, or give --closed or --max-size"
                )
        rules = np.hstack(found)
        supports = self._supports[rules]
        figures = dict(zip(ORDERS, (*self._measures(supports), supports[2]), strict=True))
        keys = (-figures[name] for name in dict.fromkeys([sort, "confidence", "support"]))
        self._rules = rules[:, np.lexsort([*keys, *rules[:2]][::-1])]

    def __len__(self) -> int:
        return int(self._rules.shape[1])

    def __iter__(self) -> Iterator[Rule]:
        return map(Rule._make, self._rows(self._database.labels))

    def to_pandas(self) -> Any:
        """A frame with the columns of mlxtend's `association_rules`. Supports are shares there."""
        pandas = require("pandas", "pandas")
        sets = np.fromiter(map(frozenset, self._spelled(self._database.labels)), object)
        counts = self._supports[self._rules]
        (left, right, both), (confidence, lift) = counts / self._database.total_weight, self._measures(counts)
        leverage = both - left * right
        return pandas.DataFrame(
            {
                "antecedents": sets[self._rules[0]],
                "consequents": sets[self._rules[1]],
                "antecedent support": left,
                "consequent support": right,
                "support": both,
                "confidence": confidence,
                "lift": lift,
                "representativity": np.ones(len(self)),  # the share of transactions without missing values
                "leverage": leverage,
                "conviction": _ratio(1 - right, 1 - confidence, np.inf),
                "zhangs_metric": _ratio(leverage, np.maximum(both * (1 - left), left * (right - both)), 0),
                "jaccard": both / (left + right - both),
                "certainty": _ratio(confidence - right, 1 - right, 0),
                "kulczynski": (confidence + both / right) / 2,
            }
        )

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The rules as `table`, `csv`, `json` or `spmf` text."""
        header = itemset_text.sizes_of(self._database) | {
            "min_confidence": self._bounds.confidence,
            "min_lift": self._bounds.lift,
        }
        database = self._database
        if self._bounds.consequent:
            header["consequent"] = [database.names[item] for item in self._bounds.consequent]
        listing = rule_text.Listing(
            database.names, self._rows, database.total_weight, database.is_uncertain, header
        )
        return rule_text.WRITERS[itemset_text.choose_format(output_format, None)](listing)

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(itemset_text.choose_format(output_format, path)))

    def summary(self) -> str:
        """How many rules there are, and within which bounds. If there are none, it says what would give some."""
        bounds = self._bounds
        words = [f"{counted(len(self), 'rule')} of confidence {100 * bounds.confidence:g}% or more"]
        if bounds.lift:
            words.append(f"and lift {bounds.lift:g} or more")
        if bounds.consequent:
            words.append(
                f"with the consequent {itemset_text.as_list(self._database.names[n] for n in bounds.consequent)}"
            )
        return " ".join(words) + ("" if len(self) else f"; {self._advice()}")

    def _advice(self) -> str:
        """Which bound leaves no rule, and the best that there is."""
        bounds = self._bounds
        # No rule reaches the confidence that ends the search here, and the best has the smallest consequent anyway.
        confidence = max(
            (self._measures(self._supports[rules])[0].max(initial=0) for rules in self._splits(2)), default=0
        )
        if not confidence:
            return "no itemset is large enough to be split; lower the threshold"
        if confidence < bounds.confidence:
            bound = _rounded_down(100 * confidence)
            return f"the best confidence is {confidence:.1%}, so try --min-confidence {bound}%"
        lift = 0.0
        for rules in self._splits(bounds.confidence):
            confidences, lifts = self._measures(self._supports[rules])
            lift = lifts[confidences >= bounds.confidence].max(initial=lift)
        return f"the best lift at that confidence is {lift:.2f}, so try --min-lift {_rounded_down(lift)}"

    def _find(self) -> Iterator[Indices]:
        """The rules within the bounds."""
        for rules in self._splits(self._bounds.confidence):
            confidence, lift = self._measures(self._supports[rules])
            yield rules[:, (confidence >= self._bounds.confidence) & (lift >= self._bounds.lift)]

    def _splits(self, min_confidence: float) -> Iterator[Indices]:
        """Rules as three rows of places, among them all those of `min_confidence`.

        Consequents grow an item at a time. That never raises the confidence, so only confident ones grow.
        """
        lattice = Lattice([level.itemsets for level in self._patterns], len(self._database.names))
        firsts = np.cumsum([0, *(len(level.itemsets) for level in self._patterns)])
        for size, level in enumerate(self._patterns[1:], 2):
            pending = list(self._first_consequents(level))
            while pending:
                moved, rows = pending.pop()
                itemsets = level.itemsets[rows]
                sides = np.delete(itemsets, moved, axis=1), itemsets[:, moved]
                positions = np.array([*map(lattice.find, sides), rows])
                positions = positions[:, (positions != ABSENT).all(axis=0)]
                rules = positions + firsts[[size - len(moved) - 1, len(moved) - 1, size - 1], None]
                yield rules
                is_confident = self._measures(self._supports[rules])[0] >= min_confidence
                if is_confident.any() and len(moved) + 1 < size and not self._bounds.consequent:
                    pending += [
                        ([*moved, at], positions[2, is_confident]) for at in range(moved[-1] + 1, size)
                    ]

    def _first_consequents(self, level: Patterns) -> Iterator[tuple[list[int], Indices]]:
        """The columns of a smallest consequent, with the rows that it is one of: any one item, or those asked for."""
        wanted, size = self._bounds.consequent, level.itemsets.shape[1]
        if not wanted:
            yield from (([column], level.chosen) for column in range(size))
        elif len(wanted) < size:
            is_wanted = np.isin(level.itemsets[level.chosen], wanted)
            for columns in np.unique(is_wanted[is_wanted.sum(axis=1) == len(wanted)], axis=0):
                yield np.flatnonzero(columns).tolist(), level.chosen[(is_wanted == columns).all(axis=1)]

    def _measures(self, supports: Numbers) -> tuple[Reals, Reals]:
        """Confidence and lift, each by one division, so that a rule exactly on a bound passes it."""
        left, right, both = supports.astype(np.float64)
        if self._database.is_uncertain:  # in whole units, since 0.6 / 0.75 as floats is less than 0.8
            unit = expected_support_unit(self._database.total_weight)
            left, right, both = (np.rint(each / unit) for each in (left, right, both))
            return both / left, np.round(
                both * self._database.total_weight / (left * right * unit), _LIFT_DECIMALS
            )
        return both / left, both * self._database.total_weight / (left * right)

    def _spelled(self, names: Sequence[Any]) -> list[tuple[Any, ...]]:
        table = np.fromiter(names, object, len(names))
        return [tuple(row) for level in self._patterns for row in table[level.itemsets].tolist()]

    def _rows(self, names: Sequence[Any]) -> Iterator[rule_text.Row]:
        spelled = self._spelled(names).__getitem__
        for start in range(0, len(self), _ROWS_AT_ONCE):
            rules = self._rules[:, start : start + _ROWS_AT_ONCE]
            supports = self._supports[rules]
            sides = (map(spelled, places) for places in rules[:2].tolist())
            figures = (column.tolist() for column in (supports[2], *self._measures(supports)))
            yield from zip(*sides, *figures, strict=True)

    def __repr__(self) -> str:
        more = [f"... and {len(self) - SHOWN:,} more\n"] if len(self) > SHOWN else []
        return "".join([f"{self.summary()}\n", *islice(self.lines(), SHOWN + 1), *more]).rstrip()

    def _repr_html_(self) -> str:
        return html_table(self.summary(), HEADINGS, shown_rules(self), len(self) - SHOWN, text=HEADINGS[:1])


def shown_rules(rules: Rules) -> Iterator[list[str]]:
    """The first rules as cells of text under `HEADINGS`, for a notebook or a page."""
    for left, right, support, confidence, lift in islice(rules._rows(rules._database.names), SHOWN):
        rule = " \N{RIGHTWARDS DOUBLE ARROW} ".join(map(itemset_text.as_list, (left, right)))
        yield [rule, itemset_text.figure(support), f"{confidence:.1%}", f"{lift:.2f}"]


def _rounded_down(figure: float) -> str:
    """`figure` to two digits, so that as a bound it lets the figure itself pass."""
    return f"{Context(prec=2, rounding=ROUND_DOWN).create_decimal(repr(float(figure))):f}"


def _ratio(above: Reals, below: Reals, by_zero: float) -> Reals:
    ratio: Reals = np.divide(above, below, out=np.full(len(above), float(by_zero)), where=below != 0)
    return ratio
