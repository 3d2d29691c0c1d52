"""The exact figures of itemsets that were measured, or that are parts of such, from the transactions that hold them."""

import numpy as np

from qfmc.arrays import Indices, Numbers, Reals
from qfmc.data import Database
from qfmc.data.database.min_support import expected_support_decimals
from qfmc.jit import quadratic_kernel


def supports(database: Database, itemsets: Indices) -> Numbers:
    """The weight of the transactions that hold each itemset."""
    weights: Numbers = _figures(database, itemsets)[0].astype(np.int64)
    return weights


def supports_and_utilities(database: Database, itemsets: Indices) -> tuple[Numbers, Numbers]:
    """The support of each itemset, and the sum of its items' utilities over the transactions that hold it."""
    weights, utilities = _figures(database, itemsets).astype(np.int64)
    return weights, utilities


def expected_supports(database: Database, itemsets: Indices, total_weight: int) -> Reals:
    """The sum over all transactions of the product of each itemset's probabilities, which are taken as independent.

    It is rounded as suits data of `total_weight`, so that sums which are equal on paper come out equal.
    """
    sums: Reals = _figures(database, itemsets)[1]
    return np.round(sums, expected_support_decimals(total_weight))


def _figures(database: Database, itemsets: Indices) -> Reals:
    """Two rows: the supports, and the weighted sums of utilities or of chances. Floats hold any total exactly."""
    count = database.transactions
    weights = np.ones(count) if database.weights is None else database.weights.astype(np.float64)
    figures, space = np.zeros((2, len(itemsets))), (np.zeros(count, np.int64), np.empty(count))
    rows = np.ascontiguousarray(itemsets, np.int64)
    _add_up(*database.entries(), weights, rows, database.is_uncertain, figures, *space)
    return figures


@quadratic_kernel
def _add_up(
    starts: Indices,
    transactions: Indices,
    amounts: Reals,
    weights: Reals,
    itemsets: Indices,
    multiplies: bool,
    figures: Reals,
    stamps: Numbers,
    so_far: Reals,
) -> None:
    # Neighbouring itemsets mostly share all but their last item, so that prefix is worked out once. Each of its items
    # gets a new stamp, which goes to the transactions that hold the prefix up to there. `so_far` has their amounts.
    last, stamp = itemsets.shape[1] - 1, 0
    for i in range(len(itemsets)):
        first = last if i else 0
        for k in range(last):
            if itemsets[i, k] != itemsets[i - 1, k]:
                first = 0
        for k in range(first, last + 1):
            item = itemsets[i, k]
            for at in range(starts[item], starts[item + 1]):
                t, amount = transactions[at], amounts[at]
                if k:
                    if stamps[t] != stamp:
                        continue
                    amount = amount * so_far[t] if multiplies else amount + so_far[t]
                if k == last:
                    figures[0, i] += weights[t]
                    figures[1, i] += weights[t] * amount
                else:
                    stamps[t], so_far[t] = stamp + 1, amount
            if k < last:
                stamp += 1
