"""The thresholds of a search for the K best itemsets, where none is given.

Once K itemsets are known, the K-th best value is a safe threshold, and it rises as the levels find better ones. Until
then the search has only a *floor*: a guess, under which nothing is looked for. If the levels end with fewer than K
itemsets above it, they start again from a lower one.
"""

from collections.abc import Sequence
from math import floor

import numpy as np

from qfmc.qfm.mining.scope import Scope
from qfmc.qfm.mining.stage import Found

_MOST_FIRST_ITEMS = 1000
"""The first floor lets in no more items than this, ties apart. Their half a million pairs take about a second."""
_GROWTH = 4
"""Each start aims to find this many times the itemsets of the one before, so the earlier ones add a third."""
_LEAST_STEP, _GREATEST_STEP = 0.98, 0.5
"""The next floor, as a share of the last. It takes a few percent to double dense itemsets, and half for sparse."""


def first_floor(scope: Scope, least: float) -> float:
    """A floor from the single items alone.

    If every itemset counts, the K-th best item is a floor that cannot be too high. Otherwise the search starts with
    just enough items for one itemset, since a floor that is too low can cost millions of them.
    """
    wanted, database = scope.wanted, scope.searched
    assert wanted.top is not None
    items = np.flatnonzero(database.supports())[:, None]
    values = (
        scope.expected_supports(scope.whole(items))
        if database.is_uncertain
        else database.supports()[items[:, 0]]
    )
    needed = max(1, wanted.min_size - len(wanted.contains))
    all_count = needed == 1 and not wanted.closed and wanted.min_utility is None
    rank = min(wanted.top, _MOST_FIRST_ITEMS) if all_count else needed
    kth: list[float] = np.sort(values)[-rank:][:1].tolist()
    return max([least, *kth])


def lowered(last: float, found: Sequence[Found], least: float) -> float:
    """The floor after `last`, above which the levels have `found` too little.

    The last step of the values, from the best quarter of the itemsets to all of them, is taken once more. Where that
    finds nothing new, each step is therefore twice as long as the one before.
    """
    values = np.sort(np.concatenate([level.bounds for level in found]))
    step = last / values[-1 - len(values) // _GROWTH].item() if len(values) else _GREATEST_STEP
    lower = last * min(max(step, _GREATEST_STEP), _LEAST_STEP)
    return max(least, lower if found[0].expected is not None else floor(lower))
