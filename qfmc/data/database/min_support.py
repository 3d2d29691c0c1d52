"""Minimum support and minimum utility, from the way people write them to whole numbers."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np

from qfmc.data.database.transactions import Database
from qfmc.data.names import counted, quoted
from qfmc.errors import InputError

_FORMS = "give a share such as 20% or 0.2, or a count such as 3"
"""The fix that most errors here end with."""
_COUNT = re.compile(r"[-+]?[0-9]{1,30}")
"""Digits are bounded here and below, so that absurd text cannot ask for a huge number."""
_SHARE = re.compile(
    r"[-+]?(([0-9]{1,30}\.?[0-9]{0,60}|\.[0-9]{1,60})(e[-+]?[0-9]{1,3})?|[0-9]{1,30}/[1-9][0-9]{0,30})"
)
"""A decimal, with or without an exponent, or a fraction."""
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
"""A number whose comma means thousands in some countries and decimals in others."""
_SURE_DIGITS = 12
"""The digits of a sum of products of probabilities that the rounding errors of floats leave alone."""


def threshold(min_support: str | int | float | Fraction, transactions: int) -> int:
    """Return the least number of transactions that a frequent itemset occurs in.

    A whole number is a count. Anything else (`20%`, `0.2`, `1.0`, `1/5`) is a share, and the threshold is
    its exact ceiling: 0.28 of 25 is 7.
    """
    if isinstance(min_support, bool) or not isinstance(
        min_support, str | int | float | Fraction | Decimal | np.integer | np.floating
    ):
        raise InputError(f"--min-support cannot be {quoted(repr(min_support))}; {_FORMS}")
    text = str(min_support).strip()
    value = min_support if isinstance(min_support, Fraction) else _parse(text)
    if value <= 0:
        raise InputError(f"--min-support must be above 0, not {text}; {_FORMS}")
    if isinstance(value, int):
        if value > transactions:
            fix = f"for a share, write {value}%" if value <= 100 else f"give at most {transactions}"
            raise InputError(
                f"--min-support {value} is a count, and the data has only "
                f"{counted(transactions, 'transaction')}; {fix}"
            )
        return value
    if value > 1:
        fix = _FORMS
        if not text.endswith("%"):
            fix = f"write {text}% for a percentage" if value <= 100 else _FORMS
            if value.denominator == 1 and value <= transactions:
                fix = f"write {value} for a count" + (f" or {value}% for a share" if value <= 100 else "")
        raise InputError(f"--min-support {text} is a share of more than all the transactions; {fix}")
    count = math.ceil(value * transactions)
    # The float 5 / 6 prints as a little more than five sixths, and still means 5 of 6.
    if isinstance(min_support, float) and count > 1 and (count - 1) / transactions == min_support:
        return count - 1
    return count


def expected_threshold(min_support: str | int | float | Fraction, transactions: int) -> float:
    """Return the least expected support of a frequent itemset in uncertain data.

    It is written as for `threshold`, and is not rounded up. A decimal above 1 is an amount too, as in 2.5.
    """
    text = str(min_support).strip()
    value = min_support if isinstance(min_support, Fraction) else _parse(text)
    is_amount = isinstance(value, int) or (value > 1 and not text.endswith("%"))
    threshold(math.ceil(value) if is_amount else min_support, transactions)  # for its checks
    least = round(value if is_amount else value * transactions, expected_support_decimals(transactions))
    return max(float(least), expected_support_unit(transactions))


def expected_support_decimals(transactions: int) -> int:
    """Return the decimals that an expected support is rounded to, among so many `transactions`."""
    return max(0, _SURE_DIGITS - len(str(transactions)))


def expected_support_unit(transactions: int) -> float:
    """Return the least expected support that is not rounded to 0."""
    return 1 / float(10 ** expected_support_decimals(transactions))


def utility_threshold(min_utility: str | int | float | Fraction, database: Database) -> int:
    """Return the least utility of a high-utility itemset, in the unit in which `database` holds its utilities.

    `min_utility` is an amount, or a percentage of all the utility, losses included.
    """
    text = str(min_utility).strip()
    number = text.removesuffix("%").strip().lower()
    total, gains = (int(database.transaction_utilities(losses).sum()) for losses in (True, False))
    if isinstance(min_utility, bool) or not _SHARE.fullmatch(number) or (value := Fraction(number)) <= 0:
        raise InputError(
            f"--min-utility cannot be {quoted(text)}; give an amount above 0, such as 130, or a share, such as 1%"
        )
    if not text.endswith("%"):
        if value < 1 and not database.utility_decimals:
            raise InputError(f"--min-utility {text} is below 1; for a share, write {float(100 * value):g}%")
        value *= 10**database.utility_decimals
    elif total > 0:
        value = value * total / 100
    else:
        raise InputError(
            f"--min-utility {text} is a share of the data's utility, which is {database.as_written(total):,}; "
            "give an amount"
        )
    if value > gains:
        raise InputError(
            f"--min-utility {text} is more than all the data's utility, {database.as_written(gains):,}; give less"
        )
    return math.ceil(value)


def _parse(text: str) -> int | Fraction:
    if _COUNT.fullmatch(text):
        return int(text)
    if _THOUSANDS.fullmatch(text):
        raise InputError(
            f"the comma in --min-support {text} could mark thousands or decimals; "
            f"write {text.replace(',', '')} for a count, or a share with a point"
        )
    number = text.removesuffix("%").strip().replace(",", ".").lower()
    if not _SHARE.fullmatch(number):
        raise InputError(f"--min-support {quoted(text)} is not a number; {_FORMS}")
    return Fraction(number) / (100 if text.endswith("%") else 1)
