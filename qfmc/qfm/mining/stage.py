"""The quantum stages on one part of a level: prune and count, or search."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qfmc import watching
from qfmc.arrays import Indices, Numbers, Reals
from qfmc.ir import Cost
from qfmc.qfm import pruning
from qfmc.qfm.accounting import NO_COST, Calls, LevelReport, mean_cost
from qfmc.qfm.circuits.level import Part
from qfmc.qfm.listing import Listing, list_by_search, list_in_turn
from qfmc.qfm.mining.engines import Counting, Engine

_LIKE_SETS = 4
"""A search has hundreds of exclusion sets, too many to compile. Their depth grows only with the logarithm of this."""


@dataclass(frozen=True, eq=False)
class Found:
    """The frequent itemsets of one size: those of a part, or in sorted order those of a level."""

    itemsets: Indices
    supports: Numbers
    """Under the weights that the oracle had, which for utilities and in uncertain data give a bound."""
    report: LevelReport
    expected: Reals | None = None
    """The exact expected supports, in uncertain data."""

    @property
    def bounds(self) -> NDArray[Any]:
        """For each itemset, a value that neither it nor any superset exceeds."""
        return self.supports if self.expected is None else self.expected

    @property
    def bytes(self) -> int:
        """The memory that the itemsets take."""
        return self.itemsets.nbytes + self.supports.nbytes

    def reaching(self, least: float) -> "Found":
        """Only the itemsets whose bound is `least` or more."""
        kept = self.bounds >= least
        if kept.all():
            return self
        expected = None if self.expected is None else self.expected[kept]
        return Found(self.itemsets[kept], self.supports[kept], self.report, expected)


@dataclass(frozen=True)
class Stage:
    """All that mining one part of a level takes. It is small, since it is sent to each worker."""

    engine: Engine
    threshold: int
    variant: str
    boundary: str
    failure: float
    seed: tuple[int, ...]
    """Each part of each level has its own draws, so that neither resuming nor a cluster changes them."""

    def of_part(self, number: int) -> "Stage":
        """The same, with the draws of one part."""
        return replace(self, seed=(*self.seed, number))

    def prune_and_count(
        self, counting: Counting, threshold: int, exact: Callable[[Indices], Numbers]
    ) -> Found:
        """Prune against `threshold`, which is in the units of `counting`, and take the rest's `exact` supports."""
        (count, size), states = counting.itemsets.shape, 1 << counting.width
        kept, calls = np.arange(count), Calls()
        cost: Cost | None = None
        if self.variant == "no-qpr" or not self.engine.prunes:
            pass
        elif self.variant == "qarm":
            estimator, cost = self.engine.estimator(counting, self._random(0))
            precision = pruning.deciding_precision(threshold, states)
            kept = pruning.survivors(estimator, count, threshold, states, precision, self.failure, calls)
        else:
            sampler, cost = self.engine.sampler(counting, self._random(0))
            kept = pruning.sequential_survivors(
                sampler, count, threshold, states, self.failure, calls, self._random(1)
            )
        supports, calls.classical_checks = exact(kept), len(kept)
        frequent = supports >= self.threshold
        ran_on = self.engine.counts_on(counting) if calls.shots else None
        report = LevelReport(size, 0, count, int(frequent.sum()), calls, cost, ran_on=ran_on)
        return Found(counting.itemsets[kept[frequent]], supports[frequent], report)

    def search(self, part: Part) -> Found:
        """List the part's frequent candidates from what its oracle's searches measure."""
        with watching.task(
            2 * part.count
        ) as begin:  # half for the oracle, and half as candidates are checked
            begin(weight=part.count)
            searcher, cost = self.engine.searcher(part, self._random(0))
            begin("listing", 0)

            def check(indices: Indices) -> Numbers:
                begin("listing", len(indices))
                return part.check(indices)

            listing = Listing(part.count, self.threshold, check)
            if self.variant == "no-qil":
                list_in_turn(listing, searcher)
            else:
                states = 1 << part.index_width
                list_by_search(listing, searcher, states, self.failure, self.boundary, self._random(1))
        found = listing.frequent
        counts = part.size, len(part.parents), part.count, len(found)
        exclusion = self._exclusion_cost(listing, part.index_width)
        report = LevelReport(*counts, listing.calls, cost, exclusion=exclusion, ran_on=self.engine.name)
        return Found(part.candidates(found), listing.supports[found], report)

    def _exclusion_cost(self, listing: Listing, width: int) -> Cost | None:
        """The mean over all oracle calls of what the exclusion block cost, which grew as candidates were found.

        Sets within a factor of `_LIKE_SETS` in size are charged as one: that which had the most calls.
        """
        alike: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for size, calls in listing.calls_by_exclusion.items():
            if size and calls:
                alike[int(log(len(listing.excluded) / size, _LIKE_SETS))][size] = calls
        sets = (listing.excluded[: group.most_common(1)[0][0]] for group in alike.values())
        costs = [self.engine.exclusion_cost(indices, width) for indices in sets]
        charged = [group.total() for group in alike.values()]
        return mean_cost([NO_COST, *costs], [listing.calls.total - sum(charged), *charged])

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([stream, *self.seed])
