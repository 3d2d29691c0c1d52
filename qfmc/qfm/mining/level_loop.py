"""The level loop of QFM: the itemsets of each level are the parents of the next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qfmc.arrays import Indices
from qfmc.qfm.accounting import LevelReport
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.mining import top
from qfmc.qfm.mining.engines import Engine
from qfmc.qfm.mining.one_level import Miner
from qfmc.qfm.mining.options import MiningOptions
from qfmc.qfm.mining.patterns import kth_value
from qfmc.qfm.mining.scope import Scope
from qfmc.qfm.mining.stage import Found


@dataclass(frozen=True)
class Mined:
    """How far mining has come. This is all that a checkpoint holds."""

    floor: float
    """The threshold of the first level. Only a search for the `top` itemsets has a higher one later."""
    found: tuple[Found, ...] = ()
    earlier: tuple[LevelReport, ...] = ()
    """What the levels took from floors that turned out too high."""

    @property
    def starts(self) -> int:
        """How often the levels have been started, this time included."""
        return 1 + sum(report.size == 1 for report in self.earlier)


@dataclass(frozen=True)
class LevelLoop:
    """Finds every itemset that the question of `scope` may need, with a value of `least` or more."""

    scope: Scope
    least: float
    engine: Engine
    options: MiningOptions

    def start(self) -> Mined:
        """The run before its first level."""
        return Mined(
            top.first_floor(self.scope, self.least) if self.scope.wanted.raises_threshold else self.least
        )

    def after(self, run: Mined) -> Iterator[Mined]:
        """The run after each further level."""
        while True:
            for level in self._levels(run):
                run = replace(run, found=(*run.found, level))
                yield run
            safe = self._safe_threshold(run, is_whole=True)
            if safe >= run.floor:
                return
            reports = (level.report for level in run.found)
            run = Mined(top.lowered(run.floor, run.found, safe), earlier=(*run.earlier, *reports))

    def threshold(self, run: Mined, is_whole: bool) -> float:
        """The least value that an itemset of the answer can have, by what `run` has found."""
        return max(run.floor, self._safe_threshold(run, is_whole))

    def _safe_threshold(self, run: Mined, is_whole: bool) -> float:
        """The same, if the floor is not trusted."""
        if not self.scope.wanted.raises_threshold:
            return self.least
        return kth_value(self.scope, run.found, self.least, is_whole)

    def _levels(self, run: Mined) -> Iterator[Found]:
        """Mine the levels after those of `run`. Only the vectors of the parts at work are held."""
        scope, last_level, found = self.scope, self.scope.wanted.last_level, list(run.found)
        every = np.flatnonzero(scope.searched.supports())
        if last_level != 1 and self.options.variant != "qarm":
            self.engine.admit(self._miner(run, 2, every, run.floor).level_two)
        if not found:
            found.append(scope.checked(self._miner(run, 1, every, run.floor).items(), run.floor))
            yield found[0]
        encoding: Encoding | None = None
        while last_level is None or len(found) < last_level:
            least = self.threshold(replace(run, found=tuple(found)), is_whole=False)
            parents = found[-1].reaching(least)
            if len(parents.itemsets) < 2:
                return
            if encoding is None or scope.given.is_uncertain:  # there each level has weights of its own
                used = np.unique(parents.itemsets) if scope.given.is_uncertain else found[0].itemsets[:, 0]
                miner = self._miner(run, len(found) + 1, used, least)
                encoding = miner.encoding(used)
            else:
                miner = replace(miner, threshold=int(least))
            level = miner.level(encoding, parents, held=sum(each.bytes for each in found))
            if level is None:
                return
            found.append(scope.checked(level, least))
            yield found[-1]

    def _miner(self, run: Mined, size: int, items: Indices, least: float) -> Miner:
        """The miner of itemsets of `size` of `items`. Each start has its own draws, and its share of the risk."""
        options = self.options
        if self.scope.wanted.raises_threshold:
            share = options.failure_probability / (run.starts * (run.starts + 1))
            options = replace(options, failure_probability=share, seed=options.seed + run.starts - 1)
        return Miner(*self.scope.bounded(size, items, least), self.engine, options)
