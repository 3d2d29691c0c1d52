"""The quantum stages on one part of a level: prune and count, or search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Indices, Numbers
from qfmc.ir import Cost
from qfmc.qfm import pruning
from qfmc.qfm.accounting import Calls, LevelReport
from qfmc.qfm.circuits.level import Part
from qfmc.qfm.listing import Listing, list_by_search, list_in_turn
from qfmc.qfm.mining.engines import Counting, Engine


@dataclass(frozen=True, eq=False)
class Found:
    """The frequent itemsets of one size: those of a part, or in sorted order those of a level."""

    itemsets: Indices
    supports: Numbers
    report: LevelReport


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
        report = LevelReport(size, 0, count, int(frequent.sum()), calls, cost)
        return Found(counting.itemsets[kept[frequent]], supports[frequent], report)

    def search(self, part: Part) -> Found:
        """List the part's frequent candidates from what its oracle's searches measure."""
        searcher, cost = self.engine.searcher(part, self._random(0))
        listing = Listing(part.count, self.threshold, part.check)
        if self.variant == "no-qil":
            list_in_turn(listing, searcher)
        else:
            list_by_search(
                listing, searcher, 1 << part.index_width, self.failure, self.boundary, self._random(1)
            )
        found = listing.frequent
        report = LevelReport(part.size, len(part.parents), part.count, len(found), listing.calls, cost)
        return Found(part.candidates(found), listing.supports[found], report)

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([stream, *self.seed])
