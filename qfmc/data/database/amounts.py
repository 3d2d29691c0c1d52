"""Weights and utilities: whole numbers from 0 up, since a circuit adds them in binary."""

import re
from collections.abc import Iterable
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


def amount_of(text: str, what: str, where: str) -> int:
    """Return the number that `text` spells, or say why the `what` that stands `where` is of no use."""
    if whole := _WHOLE.fullmatch(text):
        if (amount := int(whole[1])) > MOST_TOTAL:
            raise LimitError(f"{where} has a {what} above {MOST_TOTAL:,}, the limit; use a larger unit")
        return amount
    if not text:
        raise InputError(f"{where} has no {what}; fill it in or remove it")
    if _NEGATIVE.fullmatch(text):
        raise InputError(
            f"{where} has the negative {what} {text}, which would let an itemset outweigh its subsets; "
            "remove it or make it 0"
        )
    raise InputError(
        f"{where} has the {what} {quoted(text)}, which is not a whole number; "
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
            [
                amount_of(name_of(value), "weight", f"transaction {n}")
                for n, value in enumerate(values.tolist(), 1)
            ]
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
