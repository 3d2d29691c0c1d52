"""Before a device gets its first task: what the run is likely to take, and whether its circuits will fit.

What a run submits depends on what it measures. So the job first has several *dry runs*: it is mined on qfmc's own
simulator, with the tasks counted and not sent. The run itself takes nothing from them but this quote, or a refusal.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers
from qfmc.cluster import serially
from qfmc.data.names import counted
from qfmc.errors import LimitError
from qfmc.ir import Circuit, Cost
from qfmc.qfm.circuits import programs
from qfmc.qfm.circuits.level import Level, Part
from qfmc.qfm.ending import longest_shot
from qfmc.qfm.listing import Searcher
from qfmc.qfm.mining.engines import Counting, Embedded, OnSdk, SdkSearcher
from qfmc.qfm.mining.level_loop import LevelLoop, Mined
from qfmc.qfm.mining.spare_shots import SpareShots
from qfmc.qfm.pruning import Estimator, Sampler

_DRY_RUNS = 9
"""Enough for a steady median and an idea of the spread. Only the first compiles any circuit."""


@dataclass(frozen=True)
class Quote:
    """What a run is expected to submit: the median of the dry runs. All of it is an estimate."""

    engine: str
    tasks: int
    shots: int
    price_usd: float | None
    most_tasks: int
    """Of the longest dry run."""
    is_billed: bool
    """False on a simulator that only imitates the device."""

    def __str__(self) -> str:
        price = (
            "at a price that it does not state" if self.price_usd is None else f"{self.price_usd:,.2f} USD"
        )
        return (
            f"expected on {self.engine}: about {counted(self.tasks, 'task')} and {counted(self.shots, 'shot')}, "
            f"{price}{'' if self.is_billed else ' on the real device'} "
            f"(the longest of {_DRY_RUNS} simulated runs took {counted(self.most_tasks, 'task')})"
        )


def quote_by_dry_runs(loop: LevelLoop, engine: OnSdk, done: Mined) -> Quote:
    """The quote for the levels after those that are `done`, or an error if the run would be cut short."""
    runner, runs = engine.runner, []
    for number in range(_DRY_RUNS):
        stand_in = _StandIn(engine, checks=number == 0)
        options = replace(loop.options, seed=loop.options.seed + number)
        for _ in replace(loop, engine=stand_in, options=options).after(done):
            pass
        runs.append((stand_in.tasks, stand_in.shots))
    tasks, shots = sorted(runs)[_DRY_RUNS // 2]
    price = None if runner.device is None else runner.device.price(tasks, shots)
    quote = Quote(runner.name, tasks, shots, price, max(runs)[0], not runner.local)
    if runner.max_tasks is not None and runner.tasks + tasks > runner.max_tasks:
        raise LimitError(
            f"{quote}, which would pass the cap of {counted(runner.max_tasks, 'task')}; nothing was submitted. "
            "Raise max_tasks if you accept the cost"
        )
    return quote


@dataclass
class _StandIn:
    """An engine that answers from the simulator, and counts what the real one would have been sent."""

    real: OnSdk
    checks: bool
    """Whether to compile the circuits, and to check each against the device."""
    tasks: int = 0
    shots: int = 0
    exact: Embedded = field(init=False)

    def __post_init__(self) -> None:
        self.name, self.noisy, self.prunes = self.real.name, self.real.noisy, self.real.prunes
        self.exact = Embedded("blocks", self.real.options, serially, with_costs=False)

    def admit(self, level: Callable[[], Level]) -> None:
        """Each level is checked when it is reached."""

    def estimator(self, counting: Counting, random: np.random.Generator) -> tuple[Estimator, Cost | None]:
        simulate, _ = self.exact.estimator(counting, random)

        def estimate(positions: Indices, precision: int, shots: int) -> Numbers:
            each = (programs.estimation(counting.marking(at), counting.width, precision) for at in positions)
            self.check(
                f"estimates for level {counting.itemsets.shape[1]}", lambda: list(map(self.real.lower, each))
            )
            self.submit([shots] * len(positions))
            return simulate(positions, precision, shots)

        return estimate, None

    def sampler(self, counting: Counting, random: np.random.Generator) -> tuple[Sampler, Cost | None]:
        simulate, _ = self.exact.sampler(counting, random)

        def sample(positions: Indices, rounds: Numbers) -> Numbers:
            each = (
                programs.amplified_flag(counting.marking(at), counting.width, int(rounds.max()))
                for at in positions
            )
            self.check("the pruning of items", lambda: list(map(self.real.lower, each)))
            self.submit(np.unique(rounds, return_counts=True)[1].tolist() * len(positions))
            return simulate(positions, rounds)

        return sample, None

    def searcher(self, level: Part, random: np.random.Generator) -> tuple[Searcher, Cost | None]:
        return _StandInSearcher(self, level, self.exact.searcher(level, random)[0]), None

    def counts_on(self, counting: Counting) -> str:
        return self.exact.counts_on(counting)

    def exclusion_cost(self, indices: Sequence[int], width: int) -> Cost | None:
        return None

    def submit(self, shots: Sequence[int]) -> list[int]:
        """Count the tasks for circuits with these shots, and return the shots that each would get."""
        given = [0] * len(shots)
        for task in self.real.runner.plan(shots):
            self.tasks += 1
            self.shots += task.total_shots
            for position in task.circuits:
                given[position] += task.shots
        return given

    def check(self, what: str, circuits: Callable[[], list[Circuit]]) -> None:
        if not self.checks:
            return
        try:
            for circuit in circuits():
                self.real.runner.check(circuit)
        except LimitError as error:
            raise LimitError(f"nothing was submitted, because the run can come to {what}: {error}") from None


class _StandInSearcher:
    """Which rounds a search draws is chance, so the most that it can draw are checked with every exclusion."""

    def __init__(self, engine: _StandIn, level: Part, simulated: Searcher) -> None:
        self._engine, self._level, self._simulated = engine, level, simulated
        self._spare, self._searched = SpareShots(self._draw), False

    @cached_property
    def _real(self) -> SdkSearcher:
        return SdkSearcher(self._engine.real, self._level)

    def search(self, rounds: Numbers) -> Indices:
        if not self._searched:
            self._searched = True
            self._check_deepest()
        return self._spare.take(rounds)

    def exclude(self, indices: Indices) -> None:
        self._simulated.exclude(indices)
        self._spare.drop_amplified()
        if self._engine.checks:
            self._real.exclude(indices)
            self._check_deepest()

    def count(self, precision: int, shots: int) -> Numbers:
        self._engine.check(f"a count of level {self._level.size}", lambda: [self._real.counting(precision)])
        self._engine.submit([shots])
        return self._simulated.count(precision, shots)

    def probe(self, indices: Indices) -> Mask:
        self._engine.check(f"the oracle of level {self._level.size}", lambda: self._real.probes(indices))
        self._engine.submit([1] * len(indices))
        return self._simulated.probe(indices)

    def _draw(self, shots: dict[int, int]) -> list[Numbers]:
        given = self._engine.submit(list(shots.values()))
        return [
            self._simulated.search(np.full(size, rounds)) for rounds, size in zip(shots, given, strict=True)
        ]

    def _check_deepest(self) -> None:
        rounds = longest_shot(1 << self._level.index_width)
        what = f"a search of {counted(rounds, 'round')} at level {self._level.size}"
        self._engine.check(what, lambda: [self._real.circuit(rounds)])
