"""The blocks of the IR. `act` is a block's one classical meaning, against which its lowerings are tested."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from qfmc.errors import ProgramError
from qfmc.ir import limits
from qfmc.ir.gates import INVERSE_OP, PHASE_ANGLES, Array, Op
from qfmc.ir.pairs import Pairs
from qfmc.ir.registers import Bits, whole_number
from qfmc.ir.table import Table, Weights, pack, unpack
from qfmc.ir.values import Values


@dataclass(frozen=True)
class Block:
    """An operation that reads `sources` and changes only `targets`. Unless it says otherwise, it XORs its
    result into the targets, and so is its own inverse."""

    sources: tuple[Bits, ...]
    targets: tuple[Bits, ...]

    keyword: ClassVar[str]

    def __post_init__(self) -> None:
        for operand in self.operands:
            if not isinstance(operand, Bits):
                raise self._error(f"an operand must be a register or some of its bits, not {operand!r}")
        for one, other in combinations(self.operands, 2):
            if one.overlaps(other):
                raise self._error(f"'{one}' and '{other}' overlap in register '{one.name}'; copy one first")
        self._check()

    @property
    def name(self) -> str:
        return self.keyword

    @property
    def operands(self) -> tuple[Bits, ...]:
        return self.sources + self.targets

    @property
    def changes(self) -> tuple[Bits, ...]:
        """The bits whose values may differ afterwards."""
        return self.targets

    @property
    def is_classical(self) -> bool:
        """Whether it maps each basis state to one basis state, perhaps with a phase, and measures nothing."""
        return True

    def act(self, values: Values) -> None:
        raise NotImplementedError

    def inverse(self) -> "Block":
        return self

    def __str__(self) -> str:
        arrow = f"-> {', '.join(map(str, self.targets))}" if self.targets else ""
        return " ".join(filter(None, [self.name, ", ".join(map(str, self.sources)), arrow]))

    def _check(self) -> None:
        raise NotImplementedError

    def _error(self, problem: str) -> ProgramError:
        return ProgramError(f"{self.name}: {problem}")

    def _counts(self, sources: tuple[int, ...] | None, targets: tuple[int, ...]) -> None:
        for kind, given, allowed in ("source", self.sources, sources), ("target", self.targets, targets):
            if allowed is not None and len(given) not in allowed:
                raise self._error(f"takes {' or '.join(map(str, allowed))} {kind} operands, not {len(given)}")

    def _width(self, bits: Bits, least: int, most: int, why: str) -> None:
        if not least <= len(bits) <= most:
            wanted = (
                least if least == most else f"at least {least}" if len(bits) < least else f"at most {most}"
            )
            raise self._error(f"'{bits}' has {len(bits)} bits and needs {wanted} {why}")

    def _number(self, bits: Bits, largest: int = 1) -> None:
        why = f"to hold {largest}" if largest >> len(bits) else "to be read as a number"
        self._width(bits, largest.bit_length(), limits.NUMBER_WIDTH, why)

    def _one_bit(self, bits: Bits) -> None:
        self._width(bits, 1, 1, "to hold a yes or no")

    def _whole_numbers(self, field: str, least: int = 0) -> tuple[int, ...]:
        """Check that a field holds whole numbers of a total that fits a word, and store it as a tuple."""
        given: Any = getattr(self, field)
        if isinstance(given, np.ndarray):
            given = given.tolist()
        if isinstance(given, str) or not hasattr(given, "__iter__"):
            raise self._error(f"{field} must be a list of whole numbers")
        numbers = tuple(given)
        if set(map(type, numbers)) - {int} or min(numbers, default=least) < least:
            numbers = tuple(whole_number(f"{self.name}: each of the {field}", n, least) for n in numbers)
        if sum(numbers) >> limits.NUMBER_WIDTH - 2:
            raise self._error(f"the {field} add up to more than {limits.NUMBER_WIDTH - 2} bits can hold")
        object.__setattr__(self, field, numbers)
        return numbers

    def _threshold(self, given: Any) -> None:
        threshold = whole_number(f"{self.name}: the threshold", given)
        if threshold >> limits.NUMBER_WIDTH:
            raise self._error(f"the threshold must fit {limits.NUMBER_WIDTH} bits")
        object.__setattr__(self, "threshold", threshold)
        self._one_bit(self.targets[0])

    def _classes(self, index: Bits) -> Pairs:
        classes = self._whole_numbers("classes", 1)
        count = sum(size * (size - 1) // 2 for size in classes)
        limits.require_within("the number of pairs", count, limits.CANDIDATES, "use smaller classes")
        if not count:
            raise self._error("no class has two rows, so there is no pair to number")
        self._number(index, count - 1)
        return Pairs(classes)


def _result(count: Array, threshold: int | None) -> Array:
    return count if threshold is None else count >= threshold


@dataclass(frozen=True)
class Load(Block):
    """|a, z> -> |a, z xor table[a]>."""

    table: Table
    keyword = "load"

    def _check(self) -> None:
        self._counts((1,), (1,))
        if not isinstance(self.table, Table):
            raise self._error("table must be a table")
        self._number(self.sources[0], self.table.rows - 1)
        self._width(self.targets[0], self.table.columns, self.table.columns, "to hold a row of the table")

    def act(self, values: Values) -> None:
        values.xor(self.targets[0], self.table.lookup(values.numbers(self.sources[0])))


@dataclass(frozen=True)
class And(Block):
    """|x, y, z> -> |x, y, z xor (x and y)>, bit by bit."""

    keyword = "and"

    def _check(self) -> None:
        self._counts((2,), (1,))
        first = self.sources[0]
        for bits in self.operands:
            self._width(bits, len(first), len(first), f"to match '{first}'")

    def act(self, values: Values) -> None:
        values.xor(self.targets[0], values.words(self.sources[0]) & values.words(self.sources[1]))


@dataclass(frozen=True)
class Popcount(Block):
    """|x, s> -> |x, s xor sum(weights[j] * x[j])>; with a threshold, s takes [sum >= threshold] instead."""

    weights: tuple[int, ...] | None = None
    threshold: int | None = None
    keyword = "popcount"

    def _check(self) -> None:
        self._counts((1,), (1,))
        total = len(self.sources[0])
        if self.weights is not None:
            weights = self._whole_numbers("weights")
            self._width(self.sources[0], len(weights), len(weights), "to match the weights")
            total = sum(weights)
        if self.threshold is None:
            self._number(self.targets[0], total)
        else:
            self._threshold(self.threshold)

    @cached_property
    def weighting(self) -> Weights:
        return Weights(np.ones(len(self.sources[0])) if self.weights is None else self.weights)

    def act(self, values: Values) -> None:
        count = self.weighting.sums(values.words(self.sources[0]))
        values.xor(self.targets[0], _result(count, self.threshold))


@dataclass(frozen=True)
class Compare(Block):
    """|s, b> -> |s, b xor [s >= threshold]>."""

    threshold: int
    keyword = "compare"

    def _check(self) -> None:
        self._counts((1,), (1,))
        self._number(self.sources[0])
        self._threshold(self.threshold)

    def act(self, values: Values) -> None:
        values.xor(self.targets[0], values.numbers(self.sources[0]) >= self.threshold)


@dataclass(frozen=True)
class Flag(Block):
    """Where every source bit is 1, flip the target bit or, with no target, the sign of the state."""

    keyword = "flag"

    def _check(self) -> None:
        self._counts(None, (0, 1))
        if not self.sources:
            raise self._error("needs a condition")
        for target in self.targets:
            self._one_bit(target)

    def act(self, values: Values) -> None:
        holds = values.all_ones(self.sources)
        if self.targets:
            values.xor(self.targets[0], holds)
        else:
            values.amplitudes = np.where(holds, -values.amplitudes, values.amplitudes)


@dataclass(frozen=True)
class Decode(Block):
    """|r, a, b> -> |r, a xor u, b xor w>, where (u, w) is pair r of `Pairs(classes)`.

    `by_ranges` rules out the lowering that spends a line on every pair; it does not change the meaning.
    """

    classes: tuple[int, ...]
    by_ranges: bool = False
    keyword = "decode"

    def _check(self) -> None:
        self._counts((1,), (2,))
        pairs = self._classes(self.sources[0])
        for target in self.targets:
            self._number(target, pairs.rows - 1)

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs(self.classes)

    def act(self, values: Values) -> None:
        for target, rows in zip(self.targets, self.pairs.at(values.numbers(self.sources[0])), strict=True):
            values.xor(target, rows)


@dataclass(frozen=True)
class Exclude(Block):
    """|r, b> -> |r, b xor [r is one of the indices]>."""

    indices: tuple[int, ...]
    keyword = "exclude"

    def _check(self) -> None:
        self._counts((1,), (1,))
        largest = max(self._whole_numbers("indices"), default=0)
        limits.require_within("an excluded index", largest, limits.CANDIDATES, "use a smaller index")
        self._number(self.sources[0], largest)
        self._one_bit(self.targets[0])

    def act(self, values: Values) -> None:
        values.xor(self.targets[0], np.isin(values.numbers(self.sources[0]), self.indices))


@dataclass(frozen=True)
class Tally(Block):
    """Loads, their AND and its popcount as one block, which passes make and no register holds a row of.

    Each source addresses one of `tables`; with `classes`, the one source is decoded to two rows of the one
    table. The count is the weight of the rows' AND. With `biases`, one number for each row of each table,
    it is the rows' biases minus the weight of their XOR. The target takes what a `Popcount`'s would.
    """

    tables: tuple[Table, ...]
    weights: tuple[int, ...]
    threshold: int | None = None
    classes: tuple[int, ...] | None = None
    biases: tuple[int, ...] | None = None
    by_ranges: bool = False
    keyword = "tally"

    def _check(self) -> None:
        self._counts((1, 2) if self.classes is None else (1,), (1,))
        weights = self._whole_numbers("weights")
        tables = self.tables if isinstance(self.tables, tuple) else ()
        if [getattr(table, "columns", None) for table in tables] != [len(weights)] * len(self.sources):
            raise self._error("needs a table for each source, and a weight for each column")
        if self.classes is None:
            for address, table in zip(self.sources, tables, strict=True):
                self._number(address, table.rows - 1)
        elif self._classes(self.sources[0]).rows != tables[0].rows or tables[0].words[0].any():
            raise self._error("the table needs a row of zeros, then the rows of the classes")
        if self.threshold is None:
            self._number(self.targets[0], sum(weights))
        else:
            self._threshold(self.threshold)
        if self.biases is not None:
            biases = self._whole_numbers("biases")
            if not self.is_pair or self.threshold is None or len(biases) != sum(t.rows for t in tables):
                raise self._error("biases need two rows, a threshold, and a number for each row")
            if self.classes is not None and biases[0]:
                raise self._error("the bias of the row of zeros must be 0")

    @property
    def is_pair(self) -> bool:
        return self.classes is not None or len(self.sources) == 2

    @cached_property
    def pairs(self) -> Pairs | None:
        return None if self.classes is None else Pairs(self.classes)

    @cached_property
    def weighting(self) -> Weights:
        return Weights(self.weights)

    @cached_property
    def sides(self) -> list[tuple[Table, Array]]:
        """The table of each row that is read, with its rows' biases (zero if there are none)."""
        ends = np.cumsum([table.rows for table in self.tables])
        biases = np.zeros(ends[-1], np.int64) if self.biases is None else np.array(self.biases, np.int64)
        sides = list(zip(self.tables, np.split(biases, ends[:-1]), strict=True))
        return sides if self.classes is None else sides * 2

    def act(self, values: Values) -> None:
        addresses = [values.numbers(source) for source in self.sources]
        if self.pairs is not None:
            addresses = list(self.pairs.at(addresses[0]))
        rows = [table.lookup(at) for (table, _), at in zip(self.sides, addresses, strict=True)]
        if self.biases is None:
            count = self.weighting.sums(rows[0] & rows[-1])
        else:
            count = -self.weighting.sums(rows[0] ^ rows[1])
            for (_, biases), at in zip(self.sides, addresses, strict=True):
                count += np.append(biases, 0).take(at, mode="clip")
        values.xor(self.targets[0], _result(count, self.threshold))


@dataclass(frozen=True)
class Gate(Block):
    """A plain gate, applied at each position of its operands. The sources are its controls."""

    op: Op
    angle: float = 0.0
    keyword = "gate"

    @property
    def name(self) -> str:
        return self.op.name.lower()

    def _check(self) -> None:
        self._counts(({Op.CX: 1, Op.CCX: 2, Op.UNAND: 2}.get(self.op, 0),), (1,))
        target = self.targets[0]
        for control in self.sources:
            if len(control) != 1:
                self._width(control, len(target), len(target), f"to match '{target}', or just one")
        if not isinstance(self.angle, int | float) or not abs(self.angle) < 1e12:
            raise self._error(f"the angle must be a number of radians, not {self.angle!r}")
        if self.angle and self.op != Op.P:
            raise self._error("takes no angle")
        object.__setattr__(self, "angle", float(self.angle))

    @property
    def changes(self) -> tuple[Bits, ...]:
        return () if self.op in (*PHASE_ANGLES, Op.P, Op.CLEAN) else self.targets

    @property
    def is_classical(self) -> bool:
        return self.op not in (Op.H, Op.UNAND)

    def act(self, values: Values) -> None:
        target = self.targets[0]
        if self.changes:
            flips = np.ones((values.lanes, len(target)), np.uint8)
            for control in self.sources:
                flips &= unpack(values.words(control), len(control))
            values.xor(target, pack(flips))
        else:
            ones = np.bitwise_count(values.words(target)).sum(axis=1)
            values.amplitudes = values.amplitudes * np.exp(1j * PHASE_ANGLES.get(self.op, self.angle) * ones)

    def inverse(self) -> "Gate":
        op = Op.CCX if self.op == Op.UNAND else Op(INVERSE_OP[self.op])
        return replace(self, op=op, angle=0.0 - self.angle)


@dataclass(frozen=True)
class Reflect(Block):
    """I - 2|s><s| on the target, where |s> is the uniform superposition, if every source bit is 1."""

    keyword = "reflect"

    def _check(self) -> None:
        self._counts(None, (1,))

    @property
    def is_classical(self) -> bool:
        return False

    def steps(self) -> tuple[Block, ...]:
        """The reflection in simpler blocks: H and X turn |s> into the state of all ones."""
        turn = (Gate((), self.targets, Op.H), Gate((), self.targets, Op.X))
        return (*turn, Flag(self.operands, ()), *turn[::-1])
