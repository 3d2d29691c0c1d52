"""One level of mining, in QFM or in a variant that the paper compares it with."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qfmc import cluster, watching
from qfmc.arrays import Indices, Numbers
from qfmc.data import Database
from qfmc.errors import LimitError
from qfmc.ir.table import row_keys
from qfmc.qfm.accounting import Calls, LevelReport
from qfmc.qfm.circuits.encoding import Encoding
from qfmc.qfm.circuits.level import Level, Part
from qfmc.qfm.circuits.splitting import Piece, Split
from qfmc.qfm.mining.engines import Counting, Embedded, Engine
from qfmc.qfm.mining.options import MAX_CANDIDATES, MiningOptions
from qfmc.qfm.mining.progress import Pace
from qfmc.qfm.mining.stage import Found, Stage

_BYTES_PER_CANDIDATE = 1000
"""An unsplit level's vectors may take this much for each candidate that the limit allows: 2 GB by default."""
_MOST_RESULT_BYTES = 5 * 10**8
"""The itemsets that a run may hold unless `max_candidates` sets its limit. Sorting takes thrice as much."""
_UNITS_PER_TRANSACTION, _LEAST_UNITS = 4, 64
"""A counting oracle has an index for each unit of weight. Past both of these, the unit is made larger."""


@dataclass(frozen=True)
class Miner:
    """Finds the itemsets of one level whose support reaches `threshold`, from what its engine measures."""

    database: Database
    threshold: int
    engine: Engine
    options: MiningOptions

    def encoding(self, items: Indices) -> Encoding:
        """The vectors of `items`, which serve every level from the second on."""
        encoding = Encoding.of(self.database, items)
        return encoding.compacted() if self.options.compacts else encoding

    def level(self, encoding: Encoding, parents: Found, held: int) -> Found | None:
        """The level above `parents`, or None if it has no candidates. The levels below it take `held` bytes."""
        if self._is_out_of_reach:
            return None
        split = self._split(encoding, parents)
        if not split.candidates:
            return None
        require_few(split.parents.shape[1] + 1, split.candidates, self.options.max_candidates)
        return self._level(split, held)

    @property
    def _is_out_of_reach(self) -> bool:
        """Whether all the transactions together weigh too little, as a question's few transactions can."""
        return self.threshold > self.database.total_weight

    @cached_property
    def _supports(self) -> Numbers:
        return self.database.supports()

    def level_two(self) -> Level:
        """The pairs of the frequent items, by which an engine can tell beforehand whether the circuits will fit."""
        items = np.flatnonzero(self._supports >= self.threshold)
        level = Level(Encoding.of(self.database, items), items[:, None], self.threshold)
        require_room(level, self.options.max_candidates or MAX_CANDIDATES)
        return level

    def items(self) -> Found:
        """Quantum preprocessing (QPR): prune the items that are surely rare, and count the rest exactly."""
        items = np.arange(len(self._supports), dtype=np.int32)[:, None]
        if self._is_out_of_reach:
            return Found(items[:0], self._supports[:0], LevelReport(1, 0, 0, 0, Calls()))
        stage, (database, threshold) = self._stage(1), self._in_units
        counting = Counting(database, items, database.supports().__getitem__)
        with watching.task(1) as begin:
            begin("level 1")
            return stage.prune_and_count(counting, threshold, self._supports.__getitem__)

    @cached_property
    def _in_units(self) -> tuple[Database, int]:
        """The data and the threshold that pruning sees. Weights are rounded up, so what is frequent stays so."""
        database = self.database
        unit = -(-database.total_weight // max(_LEAST_UNITS, _UNITS_PER_TRANSACTION * database.transactions))
        if database.weights is None or unit <= 1:
            return database, self.threshold
        return database.weighted(-(-database.weights // unit)), -(-self.threshold // unit)

    def _split(self, encoding: Encoding, parents: Found) -> Split:
        may_pack = (
            self.options.compacts and self.options.variant != "qarm" and isinstance(self.engine, Embedded)
        )
        return Split.of(self.database, encoding, parents.itemsets, parents.supports, self.threshold, may_pack)

    def _stage(self, size: int, parts: int = 1) -> Stage:
        options = self.options
        # The shares of all parts of all levels sum to the failure probability.
        failure = options.failure_probability / (size * (size + 1)) / parts
        return Stage(
            self.engine, self.threshold, options.variant, options.boundary, failure, (options.seed, size)
        )

    def _level(self, split: Split, held: int) -> Found:
        """Mine each part of a level, side by side where the engine allows, and join what they find."""
        size, pieces = split.parents.shape[1] + 1, split.pieces()
        stage, engine = self._stage(size, len(pieces)), self.engine
        spread: cluster.Mapper = cluster.serially
        # The workers share out a level's parts, or else its one part's indices.
        if isinstance(engine, Embedded):
            spread = cluster.on_threads if engine.mapper is cluster.serially else engine.mapper
            inner, spread = (spread, cluster.serially) if len(pieces) == 1 else (cluster.serially, spread)
            stage = replace(stage, engine=replace(engine, mapper=inner))
        if self.options.variant == "qarm":
            parts = self._qarm(stage, split, pieces)
        else:
            parts = iter(spread(_search, (stage, split), list(enumerate(pieces))))
        works, done = [piece.work for piece in pieces], []
        pace = Pace(size, works, self.options.progress)
        with watching.task(sum(works)) as begin:
            for work in works:
                begin(pace.label, work)
                done.append(next(parts))
                held += done[-1].bytes
                if held > _MOST_RESULT_BYTES and self.options.max_candidates is None:
                    raise _too_many(size)
                pace.advance()
        itemsets, supports = split.joined([part.itemsets for part in done], [part.supports for part in done])
        return Found(
            itemsets, supports, LevelReport.of_parts([part.report for part in done], len(split.parents))
        )

    def _qarm(self, stage: Stage, split: Split, pieces: Sequence[Piece]) -> Iterator[Found]:
        """qARM: Apriori's join and prune on a classical machine, then an estimate of every support."""
        (database, threshold), known = self._in_units, row_keys(split.parents)
        in_units = split
        if database is not self.database:
            in_units = replace(split, encoding=Encoding.of(database, split.encoding.items))
        for number, piece in enumerate(pieces):
            part = split.part(piece)
            indices = np.arange(part.count)
            for position in range(part.size - 2):
                subsets = np.delete(part.candidates(indices), position, axis=1)
                indices = indices[np.isin(row_keys(subsets), known)]
            ones = _among(part if in_units is split else in_units.part(piece), indices)
            counting = Counting(database, part.candidates(indices), ones)
            yield stage.of_part(number).prune_and_count(counting, threshold, _among(part, indices))


def _search(job: tuple[Stage, Split], numbered: tuple[int, Piece]) -> Found:
    (stage, split), (number, piece) = job, numbered
    return stage.of_part(number).search(split.part(piece))


def _among(part: Part, indices: Indices) -> Callable[[Indices], Numbers]:
    """The exact supports at some positions of `indices`."""
    return lambda chosen: part.check(indices[chosen])


def require_few(size: int, candidates: int, max_candidates: int | None) -> None:
    """Refuse a level with more candidates than the limit, if there is one."""
    if max_candidates is not None and candidates > max_candidates:
        raise _too_large(size, f"has {candidates:,} candidates, past the limit of {max_candidates:,}")


def require_room(level: Level, max_candidates: int) -> None:
    """Refuse a level that is too large to be one circuit, before its vectors are built."""
    require_few(level.size, level.count, max_candidates)
    room = _BYTES_PER_CANDIDATE * max(max_candidates, MAX_CANDIDATES)
    if level.vector_bytes > room:
        raise _too_large(
            level.size,
            f"needs {level.vector_bytes / 1e9:.1f} GB for its vectors, past the limit of {room / 1e9:.1f} GB",
        )


def _too_large(size: int, excess: str) -> LimitError:
    return LimitError(
        f"level {size} {excess}; raise --min-support, stop at --max-size {size - 1}, or raise --max-candidates"
    )


def _too_many(size: int) -> LimitError:
    return LimitError(
        f"the itemsets up to level {size} pass the limit of {_MOST_RESULT_BYTES / 1e6:,.0f} MB; raise the "
        f"threshold, stop at --max-size {size - 1}, or give --max-candidates as the limit instead"
    )
