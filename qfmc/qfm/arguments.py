"""Checks on the arguments that compiling and mining share."""

import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from qfmc.data import Database, find_example, threshold
from qfmc.data.database.min_support import utility_threshold
from qfmc.data.reading import read_to_mine
from qfmc.errors import InputError

MinSupport = str | int | float | Fraction
"""A share of the transactions, or a count of them."""
Progress = Callable[[str], None]
"""Takes a line on how the work is going."""


def one_of(option: str, given: str, choices: Collection[str]) -> str:
    """`given`, or an error that lists the choices of `option`."""
    if given not in choices:
        raise InputError(f"{option} cannot be {given!r}; choose one of {', '.join(choices)}")
    return given


def whole(option: str, given: Any, least: int) -> int:
    """`given` as a plain int, or an error unless it is a whole number from `least` up."""
    if not hasattr(given, "__index__") or given < least:
        raise InputError(f"{option} must be a whole number, {least} or more, not {given!r}")
    return operator.index(given)


def refuse_for_program(given: Sequence[str]) -> None:
    """Raise an error if any keyword was `given` that is about data, where there is a program in place of data."""
    if given:
        raise InputError(
            f"--{given[0].replace('_', '-')} goes with data, and this is already a program; leave it out"
        )


def own_threshold(data: Any, min_support: MinSupport | None) -> MinSupport | None:
    """`min_support`, or without it the threshold that a built-in example comes with."""
    example = find_example(data)
    return example.min_support if min_support is None and example is not None else min_support


def item_numbers(database: Database, items: Any) -> tuple[int, ...]:
    """The ascending numbers of one item, given by its name or its label, or of a list or a set of them."""
    if items is None:
        return ()
    is_several = isinstance(items, Iterable) and not isinstance(items, str | bytes)
    if isinstance(items, tuple | frozenset) and items in database.labels:
        is_several = False
    return tuple(sorted(set(map(database.find, items if is_several else [items]))))


def sampled(database: Database, ratio: float | None, seed: int) -> Database:
    """The database or, with a `ratio`, that share of its transactions."""
    return database if ratio is None or ratio == 1 else database.sample(ratio, whole("--seed", seed, 0))


def required_threshold(min_support: MinSupport | None, database: Database) -> int:
    """The count of transactions, or the weight, that `min_support`, which must be given, stands for."""
    if min_support is None:
        raise InputError("give --min-support, as a share (20% or 0.2) or as a count (3)")
    return threshold(min_support, database.total_weight)


def for_utility(read_options: dict[str, Any], min_utility: MinSupport | None) -> dict[str, Any]:
    """`read_options`, made to insist on utilities if they are to be mined."""
    return read_options if min_utility is None else {**read_options, "utilities": True}


def read_for(
    data: Any, min_support: MinSupport | None, min_utility: MinSupport | None, read_options: dict[str, Any]
) -> Database:
    """Read `data` to be mined at these thresholds."""
    support = min_support if min_utility is None else None
    return read_to_mine(data, support, **for_utility(read_options, min_utility))


def by_utility(database: Database, min_utility: MinSupport) -> tuple[Database, int]:
    """The data with each transaction weighing its utility, and the amount that `min_utility` stands for.

    An itemset's support there is its transaction-weighted utility. That bounds its utility and, unlike the
    utility, never grows as items are added, so the levels can search by it. Both are in the unit in which the database
    holds its utilities.
    """
    least = utility_threshold(min_utility, database)
    return weighing_utility(database), least


def weighing_utility(database: Database) -> Database:
    """The data with each transaction weighing the utilities of its items, without the losses."""
    return replace(database, weights=database.transaction_utilities(losses=False))


def require_certain(database: Database) -> None:
    """Refuse data with probabilities, where one oracle would have to give the answer without an exact check."""
    if database.is_uncertain:
        raise InputError(
            "only mining takes uncertain data; use qfmc.mine, or read it without uncertain=True to count every item"
        )
