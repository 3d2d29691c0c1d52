"""A program's statements as rows on numbered qubits, with what each does to them."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from qfmc.ir import Add, Allocate, Bits, Block, Chain, Flag, Gate, Op, Register, Release, Statement
from qfmc.ir.blocks.gate import flipping
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import FALSE, Bit, Logic
from qfmc.ir.statements import blocks_of


class Kind(Enum):
    """What a row does to the qubits that it `changes`. It only reads its others, or turns their phase."""

    FLIP = auto()
    """An X on one qubit, with any number of controls."""
    ARITHMETIC = auto()
    """A block that raising makes, and so can take into a larger one."""
    ZERO = auto()
    """It leaves them zero, or says that they are."""
    OTHER = auto()


CLASSICAL = (Kind.FLIP, Kind.ARITHMETIC)
"""The kinds that a window may hold."""


class Row(NamedTuple):
    """One statement."""

    statement: Statement
    kind: Kind
    reads: tuple[int, ...]
    changes: tuple[int, ...]


class Wires:
    """A number for each qubit of some registers, in their order."""

    def __init__(self, registers: Iterable[Register]) -> None:
        self.bits: list[Bits] = []
        self._starts: dict[str, int] = {}
        for register in registers:
            self._starts[register.name] = len(self.bits)
            self.bits += register.bits

    def __len__(self) -> int:
        return len(self.bits)

    def numbers(self, operands: Iterable[Bits]) -> tuple[int, ...]:
        """The qubits of `operands`, but for those of other registers."""
        starts = self._starts
        return tuple(
            starts[bits.name] + place for bits in operands if bits.name in starts for place in bits.places
        )

    def operands(self, qubits: Iterable[int]) -> tuple[Bits, ...]:
        """`qubits` in as few operands as their registers allow."""
        runs = groupby((self.bits[qubit] for qubit in qubits), key=lambda bit: bit.register)
        return tuple(register.bits.pick(bit.start for bit in run) for register, run in runs)

    def flip(self, controls: Sequence[int], target: int, zeros: Iterable[int] = ()) -> list[Block]:
        """The blocks that flip `target` where all `controls` are 1, but for those among `zeros`, which must be 0."""
        negations = [flipping((), self.bits[qubit]) for qubit in zeros]
        return [*negations, flipping([self.bits[qubit] for qubit in controls], self.bits[target]), *negations]

    def claims(self, qubits: Iterable[int]) -> list[Block]:
        """The statements that these `qubits` are zero."""
        return [Gate((), (self.bits[qubit],), Op.CLEAN) for qubit in qubits]

    def rows(self, body: Iterable[Statement]) -> list[Row]:
        """A row for each statement. An imported circuit has one object for all its equal gates, and so gets one row."""
        made: dict[int, Row] = {}
        return [made.get(id(each)) or made.setdefault(id(each), self._row(each)) for each in body]

    def _row(self, statement: Statement) -> Row:
        if isinstance(statement, Allocate | Release):
            return Row(statement, Kind.ZERO, (), self.numbers([statement.register.bits]))
        if not isinstance(statement, Block):
            touched = self.numbers(bits for block in blocks_of((statement,)) for bits in block.operands)
            return Row(statement, Kind.OTHER, (), tuple(dict.fromkeys(touched)))
        reads, changes = self.numbers(statement.sources), self.numbers(statement.targets)
        op = statement.op if type(statement) is Gate else None
        if op in (Op.CLEAN, Op.UNAND):
            return Row(statement, Kind.ZERO, reads, changes)
        if len(changes) == 1 and (type(statement) is Flag or op in (Op.X, Op.CX, Op.CCX)):
            return Row(statement, Kind.FLIP, reads, changes)
        if type(statement) in (Add, Chain):
            return Row(statement, Kind.ARITHMETIC, reads, changes)
        if op is not None and not statement.changes:  # a phase
            return Row(statement, Kind.OTHER, changes, ())
        return Row(statement, Kind.OTHER, reads, changes)


def opening(rows: Sequence[Row]) -> int:
    """How many claims and allocations open `rows`. They say which inputs a program takes, and must stay first."""
    return next((place for place, row in enumerate(rows) if row.kind is not Kind.ZERO), len(rows))


def renumbered(rows: Sequence[Row]) -> tuple[list[Row], list[int]]:
    """`rows` with their qubits numbered in the order that they are met, and those qubits."""
    numbers: dict[int, int] = {}
    made: dict[int, Row] = {}
    for row in rows:
        if id(row) not in made:
            reads = tuple([numbers.setdefault(qubit, len(numbers)) for qubit in row.reads])
            changes = tuple([numbers.setdefault(qubit, len(numbers)) for qubit in row.changes])
            made[id(row)] = Row(row.statement, row.kind, reads, changes)
    return [made[id(row)] for row in rows], list(numbers)


def follow(row: Row, logic: Logic, values: list[Bit]) -> None:
    """Apply `row` to the formula of each qubit. What is no flip leaves new unknowns, or zeros."""
    if row.kind is Kind.FLIP:
        flip = logic.all_of([values[qubit] for qubit in row.reads])
        values[row.changes[0]] = logic.xor(values[row.changes[0]], flip)
    else:
        for qubit in row.changes:
            values[qubit] = FALSE if row.kind is Kind.ZERO else logic.input()


def follow_exactly(row: Row, logic: Logic, values: list[Bit]) -> None:
    """As `follow`, for a classical row, and with an arithmetic block's own formula."""
    if row.kind is not Kind.ARITHMETIC:
        return follow(row, logic, values)
    assert isinstance(row.statement, Block)
    formulas, operands = Formulas(logic), row.statement.operands
    keys = [(bits.name, place) for bits in operands for place in bits.places]
    formulas.held = dict(zip(keys, (values[qubit] for qubit in row.reads + row.changes), strict=True))
    row.statement.formula(formulas)
    for qubit, value in zip(row.changes, formulas.word(*row.statement.targets), strict=True):
        values[qubit] = value
