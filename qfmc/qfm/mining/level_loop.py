"""The level loop of QFM, and the variants that the paper compares it with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Numbers
from qfmc.data import Database
from qfmc.errors import LimitError
from qfmc.ir import Cost
from qfmc.ir.table import row_keys
from qfmc.qfm import pruning
from qfmc.qfm.accounting import Calls, LevelReport
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.listing import Listing, list_by_search, list_in_turn
from qfmc.qfm.mining.engines import Counting, Engine
from qfmc.qfm.mining.options import MAX_CANDIDATES, MiningOptions

_BYTES_PER_CANDIDATE = 1000
"""The parents' vectors may take this much for each candidate that the limit allows: 2 GB by default."""


@dataclass(frozen=True, eq=False)
class Found:
    """The frequent itemsets of one size, in sorted order."""

    itemsets: Indices
    supports: Numbers
    report: LevelReport


@dataclass(frozen=True)
class Miner:
    """Finds the frequent itemsets level by level, from what its engine measures."""

    database: Database
    threshold: int
    engine: Engine
    options: MiningOptions

    def levels(self, done: Sequence[Found]) -> Iterator[Found]:
        """Mine the levels after those that are `done`. Only the current level's vectors are held."""
        max_size = self.options.max_size
        if max_size != 1 and self.options.variant != "qarm":
            self.engine.admit(self._level_two)
        first, last = (done[0], done[-1]) if done else (self._items(),) * 2
        if not done:
            yield first
        if len(first.itemsets) < 2 or max_size == 1:
            return
        encoding = Encoding.of(self.database, first.itemsets[:, 0])
        encoding = encoding.compacted() if self.options.compacts else encoding
        while max_size is None or last.report.size < max_size:
            level = Level(encoding, last.itemsets, self.threshold)
            if not level.pairs.count:
                return
            require_room(level, self.options.max_candidates)
            last = self._qarm(level, last) if self.options.variant == "qarm" else self._search(level, last)
            yield last

    @cached_property
    def _supports(self) -> Numbers:
        return self.database.supports()

    def _level_two(self) -> Level:
        items = np.flatnonzero(self._supports >= self.threshold)
        level = Level(Encoding.of(self.database, items), items[:, None], self.threshold)
        require_room(level, self.options.max_candidates)
        return level

    def _random(self, size: int, stream: int) -> np.random.Generator:
        """Each level has its own draws, so that a resumed run repeats an unbroken one."""
        return np.random.default_rng([self.options.seed, size, stream])

    def _failure(self, size: int) -> float:
        """A level's share of the failure probability; the shares of all levels sum to the whole."""
        return self.options.failure_probability / (size * (size + 1))

    def _items(self) -> Found:
        """Quantum preprocessing (QPR): prune items on estimates, and count the rest exactly."""
        items = np.arange(len(self._supports), dtype=np.int32)[:, None]
        return self._estimate(
            Counting(self.database, items, self._supports.__getitem__), 0, self.options.variant != "no-qpr"
        )

    def _qarm(self, level: Level, parents: Found) -> Found:
        """qARM: Apriori's join and prune on a classical machine, then an estimate of every support."""
        indices, known = np.arange(level.pairs.count), row_keys(parents.itemsets)
        for position in range(level.size - 2):
            subsets = np.delete(level.candidates(indices), position, axis=1)
            indices = indices[np.isin(row_keys(subsets), known)]
        counting = Counting(
            self.database, level.candidates(indices), lambda chosen: level.check(indices[chosen])
        )
        return self._estimate(counting, len(parents.itemsets), True)

    def _estimate(self, counting: Counting, parents: int, prune: bool) -> Found:
        (count, size), states = counting.itemsets.shape, 1 << counting.width
        kept, calls = np.arange(count), Calls()
        cost: Cost | None = None
        if prune and self.engine.prunes:
            choose = (
                pruning.deciding_precision if self.options.variant == "qarm" else pruning.pruning_precision
            )
            estimator, cost = self.engine.estimator(counting, self._random(size, 0))
            precision = choose(self.threshold, states)
            kept = pruning.survivors(
                estimator, count, self.threshold, states, precision, self._failure(size), calls
            )
        supports, calls.classical_checks = counting.ones(kept), len(kept)
        frequent = supports >= self.threshold
        report = LevelReport(size, parents, count, int(frequent.sum()), calls, cost)
        return Found(counting.itemsets[kept[frequent]], supports[frequent], report)

    def _search(self, level: Level, parents: Found) -> Found:
        searcher, cost = self.engine.searcher(level, self._random(level.size, 0))
        listing = Listing(level.pairs.count, self.threshold, level.check)
        if self.options.variant == "no-qil":
            list_in_turn(listing, searcher)
        else:
            states, random = 1 << level.pairs.index_width, self._random(level.size, 1)
            list_by_search(
                listing, searcher, states, self._failure(level.size), self.options.boundary, random
            )
        found = listing.frequent
        report = LevelReport(
            level.size, len(parents.itemsets), level.pairs.count, len(found), listing.calls, cost
        )
        return Found(level.candidates(found), listing.supports[found], report)


def require_room(level: Level, max_candidates: int) -> None:
    """Refuse a level whose candidates or vectors are past the limit, before either is built."""
    room = _BYTES_PER_CANDIDATE * max(max_candidates, MAX_CANDIDATES)
    if level.pairs.count > max_candidates:
        excess = f"has {level.pairs.count:,} candidates, past the limit of {max_candidates:,}"
    elif level.vector_bytes > room:
        excess = (
            f"needs {level.vector_bytes / 1e9:.1f} GB for its vectors, past the limit of {room / 1e9:.1f} GB"
        )
    else:
        return
    raise LimitError(
        f"level {level.size} {excess}; raise --min-support, stop at --max-size {level.size - 1}, "
        "or raise --max-candidates"
    )
