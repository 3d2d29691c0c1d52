"""What runs the circuits of a mining job. The miner sees only what an engine measures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from qfmc import watching
from qfmc.arrays import Indices, Mask, Numbers
from qfmc.backends import Runner
from qfmc.cluster import Mapper
from qfmc.compiler.options import Options
from qfmc.data import Database
from qfmc.errors import BudgetError, LimitError
from qfmc.ir import Circuit, Cost, Program
from qfmc.ir.pairs import index_width
from qfmc.passes.blocks.fusion import FuseCompare, FuseLoads
from qfmc.qfm.accounting import TABLES
from qfmc.qfm.circuits import linking, programs
from qfmc.qfm.circuits.level import Level, Part
from qfmc.qfm.listing import Searcher
from qfmc.qfm.mining.spare_shots import SpareShots
from qfmc.qfm.pruning import Estimator, Sampler
from qfmc.sim import marks
from qfmc.sim.sampling import Amplifier, sample_estimates, sample_hits

EMBEDDED = ("gates", "blocks")
"""The engines that need no SDK."""

_COUNTING_AS_GATES = 1 << 16
"""Counting oracles are built and run while itemsets * (transactions + overhead) is at most this."""
_ORACLE_OVERHEAD = 1024
"""The fixed work of building a counting oracle, in transactions."""
_QUICK_PASSES = "fuse_loads,fuse_compare,project_classes,decode_by_ranges,lower"
"""For the oracles of a large level. The other passes would take longer than the simulation that they save."""
_PACKED_PASSES = "fuse_loads,fuse_compare,decode_by_ranges,lower"
"""The same for a packed table, whose columns have been merged already."""


@dataclass(frozen=True)
class Counting:
    """Itemsets whose supports are to be estimated."""

    database: Database
    itemsets: Indices
    ones: Callable[[Indices], Numbers]
    """The exact supports at some positions, which is how many indices a simulator marks."""

    @property
    def width(self) -> int:
        """The qubits that index a transaction or, with weights, a unit of weight."""
        return index_width(self.database.total_weight)

    def marking(self, position: int) -> programs.Marking:
        """Marks the transactions that contain the itemset at `position`."""
        database = self.database
        return programs.contains(
            database.vectors(self.itemsets[position]), database.transactions, database.weights
        )


class Engine(Protocol):
    """All that the level loop may ask of whatever runs its circuits."""

    @property
    def name(self) -> str:
        """As `--engine` and the report spell it."""

    @property
    def noisy(self) -> bool:
        """Whether outcomes may be wrong, so that the bound on missed itemsets does not hold."""

    @property
    def prunes(self) -> bool:
        """Whether estimates are taken, to prune on. Under noise they have no confidence interval."""

    def admit(self, level: Callable[[], Level]) -> None:
        """Refuse, before anything runs, if the circuits of a level would not fit."""

    def estimator(self, counting: Counting, random: np.random.Generator) -> tuple[Estimator, Cost | None]:
        """A way to estimate supports, and the cost of one call of the first itemset's oracle."""

    def sampler(self, counting: Counting, random: np.random.Generator) -> tuple[Sampler, Cost | None]:
        """A way to take amplified shots at supports, and that same cost."""

    def searcher(self, level: Part, random: np.random.Generator) -> tuple[Searcher, Cost | None]:
        """A way to search a level, and the cost of one call of its oracle."""

    def counts_on(self, counting: Counting) -> str:
        """What the `estimator` and the `sampler` of `counting` run on: the engine's name, or `TABLES`."""

    def exclusion_cost(self, indices: Sequence[int], width: int) -> Cost | None:
        """The cost of the block that keeps `indices` out of a search; None if costs are not wanted."""


@dataclass(frozen=True)
class Embedded:
    """Runs each oracle once on all indices, as gates or as blocks, and samples outcomes in closed form."""

    name: str
    options: Options
    mapper: Mapper
    with_costs: bool
    noisy = False
    prunes = True

    def admit(self, level: Callable[[], Level]) -> None:
        """Any width fits."""

    def estimator(self, counting: Counting, random: np.random.Generator) -> tuple[Estimator, Cost | None]:
        """Samples the outcomes of amplitude estimation from the number that each oracle marks."""
        ones = self._ones(counting)

        def estimate(positions: Indices, precision: int, shots: int) -> Numbers:
            return sample_estimates(ones(positions), 1 << counting.width, precision, shots, random)

        return estimate, self._counting_cost(counting)

    def sampler(self, counting: Counting, random: np.random.Generator) -> tuple[Sampler, Cost | None]:
        """Samples the flags of amplified shots from the number that each oracle marks."""
        ones = self._ones(counting)

        def sample(positions: Indices, rounds: Numbers) -> Numbers:
            return sample_hits(ones(positions), 1 << counting.width, rounds, random)

        return sample, self._counting_cost(counting)

    def searcher(self, level: Part, random: np.random.Generator) -> tuple[Searcher, Cost | None]:
        """Runs the level's oracle on every index, and samples searches from what it marks."""
        program = programs.oracle(programs.frequent(level), level.index_width)
        with watching.task(2) as begin:
            begin("compiling")
            oracle = (
                self._quickly_runnable(program, level.packs) if level.is_large else self._runnable(program)
            )
            cost = (
                oracle.cost
                if isinstance(oracle, Circuit)
                else self._cost(program)
                if self.with_costs
                else None
            )
            begin("simulating")
            return Amplifier(marks(oracle, mapper=self.mapper), random), cost

    def counts_on(self, counting: Counting) -> str:
        """A counting oracle is one lookup, so what it marks is its table. Thousands are not built to show that."""
        work = len(counting.itemsets) * (counting.database.total_weight + _ORACLE_OVERHEAD)
        return TABLES if work > _COUNTING_AS_GATES else self.name

    def exclusion_cost(self, indices: Sequence[int], width: int) -> Cost | None:
        """The block is compiled for its cost alone. The simulator takes the indices off the oracle's marks."""
        try:
            return self._cost(programs.exclusion(indices, width)) if self.with_costs else None
        except BudgetError:  # a pinned load can be too wide for it
            return None

    def _ones(self, counting: Counting) -> Callable[[Indices], Numbers]:
        """How many indices the counting oracle at each position marks."""
        if self.counts_on(counting) == TABLES:
            return counting.ones
        count = len(counting.itemsets)
        oracles = (programs.oracle(counting.marking(position), counting.width) for position in range(count))
        return np.array([marks(self._runnable(oracle)).sum() for oracle in oracles]).__getitem__

    def _counting_cost(self, counting: Counting) -> Cost | None:
        if not self.with_costs or not len(counting.itemsets):
            return None
        return self._cost(programs.oracle(counting.marking(0), counting.width))

    def _runnable(self, program: Program) -> Program | Circuit:
        return self.options.lower(program) if self.name == "gates" else program

    def _quickly_runnable(self, program: Program, is_packed: bool) -> Program | Circuit:
        if self.name != "gates":  # fused, so that no register holds a whole row for every index
            return FuseCompare().run(FuseLoads().run(program))
        options, passes = self.options, _PACKED_PASSES if is_packed else _QUICK_PASSES
        is_tuned = (
            self.with_costs or options.passes or options.objective or options.max_qubits or options.effort
        )
        return (options if is_tuned else replace(options, passes=passes)).lower(program)

    def _cost(self, program: Program) -> Cost | None:
        try:
            return self.options.lower(program).cost
        except LimitError:  # blocks can run what is too large to lower
            return None


@dataclass(frozen=True)
class OnSdk:
    """Runs whole circuits on an SDK's simulator or on the user's device, and learns from the shots alone."""

    runner: Runner
    options: Options

    @property
    def name(self) -> str:
        """The runner's name."""
        return self.runner.name

    @property
    def noisy(self) -> bool:
        """Whether the runner has noise."""
        return self.runner.noisy

    @property
    def prunes(self) -> bool:
        """A simulator that imitates a device runs what the device would be sent, and so no estimates."""
        return not self.noisy and self.runner.device is None

    def lower(self, program: Program) -> Circuit:
        """The circuit of `program`, within the qubits that the runner holds."""
        budget = min(self.options.max_qubits or self.runner.max_qubits, self.runner.max_qubits)
        try:
            return replace(self.options, max_qubits=budget).lower(program)
        except BudgetError as error:
            if error.least <= self.runner.max_qubits:
                raise
            raise LimitError(
                f"the narrowest circuit needs {error.least} qubits and {self.name} holds {self.runner.max_qubits}; "
                "use --engine gates, which runs any width, or fewer transactions and items"
            ) from None

    def admit(self, level: Callable[[], Level]) -> None:
        """Compile the level's oracle, so that one that is too wide is refused before any task is paid for."""
        if (first := level()).pairs.count:
            self.lower(programs.oracle(programs.frequent(first), first.pairs.index_width, phase=True))

    def estimator(self, counting: Counting, random: np.random.Generator) -> tuple[Estimator, Cost | None]:
        """Runs one circuit of amplitude estimation for each itemset."""

        def estimate(positions: Indices, precision: int, shots: int) -> Numbers:
            each = (programs.estimation(counting.marking(at), counting.width, precision) for at in positions)
            # A lost shot reads as the greatest support, so that it never helps to prune.
            outcomes = np.full((len(positions), shots), 1 << precision - 1)
            drawn = self.runner.run_all(list(map(self.lower, each)), [shots] * len(positions))
            for row, came in zip(outcomes, drawn, strict=True):
                row[: len(came)] = came[:shots]
            return outcomes

        return estimate, self._counting_cost(counting)

    def sampler(self, counting: Counting, random: np.random.Generator) -> tuple[Sampler, Cost | None]:
        """Runs one circuit for each itemset and each number of rounds."""

        @cache
        def circuit(position: int, rounds: int) -> Circuit:
            return self.lower(programs.amplified_flag(counting.marking(position), counting.width, rounds))

        def sample(positions: Indices, rounds: Numbers) -> Numbers:
            different, shots = (each.tolist() for each in np.unique(rounds, return_counts=True))
            asked = shots * len(positions)
            drawn = self.runner.run_all(
                [circuit(at, n) for at in positions.tolist() for n in different], asked
            )
            # A lost shot reads as a hit, so that it never helps to prune.
            misses = [np.count_nonzero(came[:size] == 0) for came, size in zip(drawn, asked, strict=True)]
            hits: Numbers = len(rounds) - np.reshape(misses, (len(positions), -1)).sum(axis=1)
            return hits

        return sample, self._counting_cost(counting)

    def searcher(self, level: Part, random: np.random.Generator) -> tuple[Searcher, Cost | None]:
        """Runs whole searches; the runner makes the random draws."""
        searcher = SdkSearcher(self, level)
        return searcher, searcher.oracle.cost

    def counts_on(self, counting: Counting) -> str:
        """Every circuit is run."""
        return self.name

    def exclusion_cost(self, indices: Sequence[int], width: int) -> Cost | None:
        """That of the circuit which the searches had."""
        return self.lower(programs.exclusion(indices, width)).cost

    def _counting_cost(self, counting: Counting) -> Cost | None:
        if not len(counting.itemsets):
            return None
        return self.lower(programs.oracle(counting.marking(0), counting.width)).cost


class SdkSearcher:
    """The threshold oracle is compiled once. Exclusion is a block of its own that flips the sign back."""

    def __init__(self, engine: OnSdk, level: Part) -> None:
        self._engine, self._marking, self._width = engine, programs.frequent(level), level.index_width
        self.oracle = engine.lower(programs.oracle(self._marking, self._width, phase=True))
        self._reflection = engine.lower(programs.reflection(self._width))
        self._excluded: list[int] = []
        self._circuits: dict[int, Circuit] = {}
        self._spare = SpareShots(self._draw)

    @cached_property
    def _exclusion(self) -> list[Circuit]:
        return [self._engine.lower(programs.exclusion(self._excluded, self._width))] if self._excluded else []

    def circuit(self, rounds: int) -> Circuit:
        """A search of `rounds` rounds that leaves the excluded indices unmarked."""
        if rounds not in self._circuits:
            self._circuits[rounds] = linking.amplification(
                [self.oracle, *self._exclusion, self._reflection], rounds
            )
        return self._circuits[rounds]

    def search(self, rounds: Numbers) -> Indices:
        """One shot for each entry of `rounds`. Those with equal rounds share a circuit."""
        return self._spare.take(rounds)

    def exclude(self, indices: Indices) -> None:
        """Stop marking `indices`, and drop the circuits that still do, with their spare shots."""
        self._excluded += indices.tolist()
        self._circuits.clear()
        self._spare.drop_amplified()
        vars(self).pop("_exclusion", None)

    def count(self, precision: int, shots: int) -> Numbers:
        """Measured values of the phase register of quantum counting."""
        return self._engine.runner.run(self.counting(precision), shots)

    def probe(self, indices: Indices) -> Mask:
        """The measured flag after one oracle call on each index. A lost shot leaves it to the exact check."""
        flags = self._engine.runner.run_all(self.probes(indices), [1] * len(indices))
        return np.array([not len(came) or came[0] == 1 for came in flags])

    def counting(self, precision: int) -> Circuit:
        """The circuit of `count`."""
        return self._engine.lower(programs.estimation(self._marking, self._width, precision))

    def probes(self, indices: Indices) -> list[Circuit]:
        """The circuits of `probe`."""
        oracle = self._engine.lower(programs.oracle(self._marking, self._width))
        return [linking.at_index(oracle, index) for index in indices]

    def _draw(self, shots: dict[int, int]) -> list[Numbers]:
        return self._engine.runner.run_all(list(map(self.circuit, shots)), list(shots.values()))
