"""What is asked of a mining run, in the terms of its data: which itemsets are wanted, and in which order."""

from dataclasses import dataclass

from qfmc.data import Database
from qfmc.data.database.min_support import (
    expected_support_unit,
    expected_threshold,
    utility_threshold,
)
from qfmc.errors import InputError
from qfmc.qfm.arguments import item_numbers, required_threshold
from qfmc.qfm.mining.options import MiningOptions


@dataclass(frozen=True)
class Wanted:
    """Which itemsets make the result. By default, all that reach the threshold, the smallest first.

    An itemset's *value* is what the threshold applies to, and what `top` ranks by: its utility if there is a
    `min_utility`, its expected support in uncertain data, and otherwise its support.
    """

    closed: bool = False
    maximal: bool = False
    max_size: int | None = None
    min_utility: int | None = None
    """In the unit in which the database holds its utilities."""
    min_support: int | None = None
    """Only beside `min_utility`. Otherwise it is the threshold of the levels themselves."""
    min_size: int = 1
    contains: tuple[int, ...] = ()
    """The numbers of the items that every itemset must have."""
    top: int | None = None
    sort: str = "size"

    @property
    def kind(self) -> str:
        """Such as `frequent` or `closed high-utility`."""
        base = "frequent" if self.min_utility is None else "high-utility"
        if self.maximal:
            base = f"maximal {base}"
        return f"closed {base}" if self.closed else base

    @property
    def last_level(self) -> int | None:
        """The last level to mine. Level k adds k items to those of `contains`.

        Whether an itemset is closed or maximal shows only in larger ones.
        """
        if self.max_size is None or (self.maximal and self.min_utility is not None):
            return None
        largest = self.max_size + 1 if self.closed or self.maximal else self.max_size
        return max(1, largest - len(self.contains))

    @property
    def raises_threshold(self) -> bool:
        """Whether the threshold follows the `top` itemsets. Which are maximal depends on it, so there it stays."""
        return self.top is not None and not self.maximal


def question_of(options: MiningOptions, database: Database) -> tuple[Wanted, float]:
    """What `options` ask of `database`, and the least value of any itemset in the answer."""
    contains = item_numbers(database, options.contains)
    if options.max_size is not None and options.max_size < len(contains):
        raise InputError(
            f"--max-size {options.max_size} leaves no room for the {len(contains)} items that an itemset must contain; "
            "raise it"
        )
    min_utility = min_support = None
    least: float
    if options.min_utility is not None:
        least = min_utility = utility_threshold(options.min_utility, database)
        if options.min_support is not None:
            min_support = required_threshold(options.min_support, database)
    elif options.min_support is None:
        if options.top is None:
            raise InputError(
                "give --min-support, as a share (20% or 0.2) or as a count (3), or --top K for the K most frequent"
            )
        least = expected_support_unit(database.total_weight) if database.is_uncertain else 1
    elif database.is_uncertain:
        least = expected_threshold(options.min_support, database.total_weight)
    else:
        least = required_threshold(options.min_support, database)
    by_value = "support" if min_utility is None else "utility"
    wanted = Wanted(
        closed=bool(options.closed),
        maximal=bool(options.maximal),
        max_size=options.max_size,
        min_utility=min_utility,
        min_support=min_support,
        min_size=options.min_size or 1,
        contains=contains,
        top=options.top,
        sort=options.sort or ("size" if options.top is None else by_value),
    )
    return wanted, least
