"""The numbers that data may have beside its items: weights, utilities and probabilities.

A circuit adds weights and utilities in binary, so both are held as whole numbers. Weights must be written so, and
utilities are scaled by a power of ten.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from qfmc.arrays import Numbers
from qfmc.data.names import counted, name_of, quoted
from qfmc.errors import InputError, LimitError

MOST_TOTAL = 10**15
"""Sums up to this are exact as floats too, and leave a 64-bit counter room for its carries."""
_WHOLE = re.compile(r"\+?([0-9]{1,30})(\.0*)?")
"""A whole number, perhaps as a column of floats prints it."""
_NEGATIVE = re.compile(r"-[0-9]*[.,]?[0-9]+")
"""A number below zero, which gets a message of its own."""
_DECIMAL = re.compile(
    r"([-+]?(?:[0-9]{1,400}(?:[.,][0-9]{0,400})?|[.,][0-9]{1,400}))(?:[eE]([-+]?[0-9]{1,3}))?"
)
"""A number with a decimal point or comma. Its digits are bounded, so that absurd text cannot ask for a huge one."""
_TRUSTED_DIGITS = 12
"""A float prints 17 digits, and a few steps of arithmetic spoil no more than the last five."""


def decimal_of(text: str, percent: bool = False) -> Decimal | None:
    """Return exactly the number that `text` spells, if it spells one. With `percent`, `50%` is one too."""
    if text.isdecimal() and text.isascii() and len(text) < _TRUSTED_DIGITS:  # the usual case, made quick
        return Decimal(text)
    shift = 0
    if percent and text.endswith("%"):
        text, shift = text[:-1].rstrip(), 2
    match = _DECIMAL.fullmatch(text)
    return match and Decimal(f"{match[1].replace(',', '.')}e{int(match[2] or 0) - shift}")


def is_fraction(text: str) -> bool:
    """Tell whether `text` is a number between 0 and 1, and so can be a probability but no id, count or flag."""
    number = None if text.isdigit() else decimal_of(text, percent=True)
    return number is not None and 0 < number < 1


def probability_of(text: str) -> float:
    """Return the float that is nearest to the probability that `text` spells, or NaN if it spells none."""
    number = decimal_of(text, percent=True)
    return float(number) if number is not None and 0 <= number <= 1 else np.nan


def no_probability(found: str) -> InputError:
    """Return the error for a bad probability. `found` says where it stands and what it is."""
    return InputError(f"{found}, but a probability is a number from 0 to 1, or from 0% to 100%; correct it")


def scaled_utilities(values: Sequence[Decimal], uses: Numbers) -> tuple[Numbers, int, bool]:
    """Return `values` as whole numbers, the fewest decimals that this takes, and whether they had to be rounded.

    The data has each value as many times as `uses` says. Values stay exact if their sizes then add up to no more than
    `MOST_TOTAL`. The noise of floats, as in 0.30000000000000004, goes past that, and rounding removes it.
    """
    exact: list[int | Fraction] = [int(value) if value == int(value) else Fraction(value) for value in values]
    total = sum(abs(value) * count for value, count in zip(exact, uses.tolist(), strict=True))
    require_total(np.float64(min(total, 2 * MOST_TOTAL)), "utilities")
    decimals = _fewest_decimals(exact)
    rounded = total * 10**decimals > MOST_TOTAL
    if rounded:
        decimals = max(0, _TRUSTED_DIGITS - 1 - max(map(abs, values)).adjusted())
        while decimals and total * 10**decimals + int(uses.sum()) > MOST_TOTAL:  # each may be rounded up
            decimals -= 1
        exact = [round(Fraction(value), decimals) for value in exact]
        decimals = _fewest_decimals(exact)
    return np.array([int(value * 10**decimals) for value in exact], np.int64), decimals, rounded


def _fewest_decimals(values: Iterable[Fraction | int]) -> int:
    decimals = 0
    for value in values:
        while 10**decimals % value.denominator:
            decimals += 1
    return decimals


def weight_of(text: str, where: str) -> int:
    """Return the weight that `text` spells, or say why what stands `where` is of no use as one."""
    if whole := _WHOLE.fullmatch(text):
        if (weight := int(whole[1])) > MOST_TOTAL:
            raise LimitError(f"{where} has a weight above {MOST_TOTAL:,}, the limit; use a larger unit")
        return weight
    if not text:
        raise InputError(f"{where} has no weight; fill it in or remove it")
    if _NEGATIVE.fullmatch(text):
        raise InputError(
            f"{where} has the negative weight {text}, which would let an itemset outweigh its subsets; "
            "remove it or make it 0"
        )
    raise InputError(
        f"{where} has the weight {quoted(text)}, which is not a whole number; "
        "correct it or, for decimals, use a smaller unit, such as cents"
    )


def weights_of(given: Any, transactions: int) -> Numbers:
    """Return `given` as one checked weight for each transaction."""
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | dict | set):
        raise InputError(
            "weights are a list of a number for each transaction; for a column, give weight_column"
        )
    values = np.asarray(given if hasattr(given, "__array__") else np.fromiter(given, object))
    if values.shape != (transactions,):
        raise InputError(
            f"there are {counted(values.size, 'weight')} for {counted(transactions, 'transaction')}; "
            "give a flat list with one for each"
        )
    if values.dtype.kind not in "iu" or values.min() < 0 or values.max() > MOST_TOTAL:
        values = np.array(
            [weight_of(name_of(value), f"transaction {n}") for n, value in enumerate(values.tolist(), 1)]
        )
    weights = values.astype(np.int64)
    if not weights.any():
        raise InputError("every weight is 0; give some transaction a weight above 0")
    require_total(weights, "weights")
    return weights


def require_total(amounts: Numbers | np.floating[Any], what: str) -> None:
    """Refuse `amounts` whose sum is past `MOST_TOTAL`."""
    if np.sum(amounts, dtype=np.float64) > MOST_TOTAL:
        raise LimitError(f"the {what} add up to more than {MOST_TOTAL:,}, the limit; use a larger unit")
