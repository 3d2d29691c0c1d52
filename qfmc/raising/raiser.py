"""Raise a program: try each window, and keep the cheapest of its readings if that beats its gates."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qfmc.errors import ProgramError
from qfmc.ir import Add, Allocate, Block, Gate, Op, Program, Register, Statement
from qfmc.ir.blocks.gate import flipping
from qfmc.ir.logic import FALSE, Logic, NoFormula
from qfmc.raising import windows
from qfmc.raising.parts import Divider, Finder, Part
from qfmc.raising.readings import Reading, readings
from qfmc.raising.rows import CLASSICAL, Kind, Row, Wires, follow, opening, renumbered
from qfmc.raising.toffolis import with_toffolis
from qfmc.search.fitting import Fitter
from qfmc.search.objectives import measure
from qfmc.synthesis.lowering import Menu

_LARGEST_WINDOW = 20_000
"""The rows of an adder of 3,000 bits. A window that is larger is cut without being read."""
_FINDERS = windows.computed_and_undone, windows.classical_regions, windows.ladders
"""From the most precise to the least."""
_SHORT = 2000
"""The rows of an adder of 300 bits. A longer program is raised once, so that its time stays small."""
_ADDITION = 0.9
"""An `add` counts as this share of its cost, to win near ties with a chain: it is easier to read, and has more
lowerings."""


class _Zeros:
    """Which qubits are known to be zero, after the rows that it has been given so far."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        self._logic = Logic()
        has_any = any(row.kind is Kind.ZERO for row in rows)
        self._values = [self._logic.input() for _ in range(width)] if has_any else []

    def __contains__(self, qubit: int) -> bool:
        return bool(self._values) and self._values[qubit] == FALSE

    def follow(self, rows: Sequence[Row]) -> None:
        """Go past `rows`."""
        try:
            for row in rows if self._values else ():
                follow(row, self._logic, self._values)
        except NoFormula:  # in the rest of a very long circuit, none is known
            self._values = []


class _Window(NamedTuple):
    """A window on qubits of its own, and the other ways to write it."""

    wires: Wires
    zeros: frozenset[int]
    rows: list[Row]
    readings: list[Reading]
    better: dict[int, list[Reading]]
    """Those that beat `rows`, for each number of spare qubits so far."""


class Raiser:
    """Raises one program for `objective`, for any number of budgets. What it has read and costed serves them all."""

    def __init__(self, program: Program, objective: str) -> None:
        work = [statement.register for statement in program.body if isinstance(statement, Allocate)]
        self._program, self._wires = program, Wires([*program.registers, *work])
        self._given = self._wires.rows(program.body)
        self._rows, self._phase = with_toffolis(self._given, self._wires)
        self._objective, self._fitter = objective, Fitter(Menu(), objective)
        self._windows: dict[Hashable, _Window | None] = {}
        """By their gates on their own qubits, since a long circuit repeats itself."""

    def raised(self, spare: int) -> Program:
        """The program with blocks in place of those of its gates that they beat on `spare` further qubits.

        The finders take turns, each on what those before it have left. Small blocks can hide a larger one that runs
        through them, so a short program is also given to the later finders first.
        """
        found: list[list[Row]] = []
        for first in range(len(_FINDERS) if self.is_short else 1):
            rows = self._rows
            for finder in _FINDERS[first:]:
                rows = self._through(rows, finder, spare)
            found += [] if rows in found else [rows]
        programs = list(map(self._as_program, found))
        return min(programs, key=partial(self.estimate, spare=spare)) if len(programs) > 1 else programs[0]

    @property
    def is_short(self) -> bool:
        """Whether the program can be raised many times over in a second or two."""
        return len(self._rows) <= _SHORT

    def _as_program(self, rows: list[Row]) -> Program:
        if rows is self._given:
            return self._program
        body = tuple(_without_repeated_claims(rows))
        return replace(self._program, body=body, global_phase=self._program.global_phase + self._phase)

    def estimate(self, program: Program, spare: int) -> float:
        """The objective's measure of a result on `spare` further qubits, before the gate passes."""
        return measure(self._objective, self._fitter.cost(program, spare))

    def _through(self, rows: list[Row], finder: Finder, spare: int) -> list[Row]:
        """`rows` with the windows of `finder` raised; the same list if none is."""
        start, zeros = opening(rows), _Zeros(rows, len(self._wires))
        divider = Divider(finder, len(rows), partial(self._read, known=zeros))
        result, waiting, has_changed = rows[:start], [Part(rows[start:], None)], False
        zeros.follow(result)
        while waiting:
            part = waiting.pop()
            window = self._read(part.rows, zeros) if part.is_window else None
            if window is None and part.seeds != []:
                waiting += (divider.smaller(part) if part.is_window else divider.grouped(part))[::-1]
                continue
            blocks = None if window is None else self._replacement(window, part.rows, spare)
            zeros.follow(part.rows)
            result += part.rows if blocks is None else self._wires.rows(blocks)
            has_changed |= blocks is not None
        return result if has_changed else rows

    def _read(self, rows: list[Row], known: _Zeros) -> _Window | None:
        """The window of `rows`, if it has any reading."""
        if len(rows) > _LARGEST_WINDOW or any(row.kind not in CLASSICAL for row in rows):
            return None
        local, qubits = renumbered(rows)
        zeros = frozenset(place for place, qubit in enumerate(qubits) if qubit in known)
        key = zeros, *(row[2:] if row.kind is Kind.FLIP else row for row in local)
        if key not in self._windows:
            own = Wires([Register("window", len(qubits), "input")])
            found = readings(local, own, zeros)
            self._windows[key] = _Window(own, zeros, local, found, {}) if found else None
        return self._windows[key]

    def _replacement(self, window: _Window, rows: list[Row], spare: int) -> list[Block] | None:
        """The best reading of `window` on the qubits of its `rows`, if any beats them."""
        if spare not in window.better:
            window.better[spare] = self._beating(window, spare)
        _, qubits = renumbered(rows)
        for reading in window.better[spare]:
            # The clean qubits that the window no longer uses can be lent to its blocks.
            used = {qubit for block in reading for qubit in window.wires.numbers(block.operands)}
            blocks = [*window.wires.claims(sorted(window.zeros - used)), *reading]
            with suppress(ProgramError):  # an addend or a total must lie in one register
                return [_moved(block, window.wires, self._wires, qubits) for block in blocks]
        return None

    def _beating(self, window: _Window, spare: int) -> list[Reading]:
        """The readings of `window` that cost less than its own gates, the best first."""
        own = window.wires
        idle = min(len(self._wires) - len(own), len(own))
        ports = (own.bits[0].register, *([Register("idle", idle, "input")] if idle else []))

        def ranked(reading: Reading) -> tuple[tuple[float, ...], int]:
            """Its rank, in which a block beats gates that cost the same, since it says more; and its Toffolis."""
            cost = self._fitter.cost(Program(ports, (*own.claims(sorted(window.zeros)), *reading)), spare)
            too_wide = max(0, cost.qubits - len(own) - idle - spare)
            is_addition = len(reading) == 1 and isinstance(reading[0], Add)
            figure = measure(self._objective, cost) * (_ADDITION if is_addition else 1)
            return (too_wide, figure, cost.depth, cost.toffolis, len(reading)), cost.toffolis

        to_beat, given_toffolis = ranked([_on(own, row) for row in window.rows])
        better = [
            (rank, place)
            for place, (rank, toffolis) in enumerate(map(ranked, window.readings))
            if rank < to_beat and (spare or toffolis <= given_toffolis)
        ]
        return [window.readings[place] for _, place in sorted(better)]


def _without_repeated_claims(rows: list[Row]) -> Iterator[Statement]:
    """The statements of `rows`, less each claim that a qubit is zero which nothing has used since the last."""
    claimed: set[int] = set()
    for row in rows:
        is_claim = isinstance(row.statement, Gate) and row.statement.op == Op.CLEAN
        if not (is_claim and claimed.issuperset(row.changes)):
            yield row.statement
        claimed.difference_update(row.reads, row.changes)
        claimed.update(row.changes if is_claim else ())


def _on(wires: Wires, row: Row) -> Block:
    """The block of a classical `row`, on the qubits of `wires`, which has one register."""
    block, qubits = row.statement, iter(row.reads + row.changes)
    assert isinstance(block, Block)
    if row.kind is Kind.FLIP:
        return flipping([wires.bits[qubit] for qubit in row.reads], wires.bits[row.changes[0]])
    operands = [wires.operands(next(qubits) for _ in range(len(bits)))[0] for bits in block.operands]
    return replace(
        block, sources=tuple(operands[: len(block.sources)]), targets=tuple(operands[len(block.sources) :])
    )


def _moved(block: Block, own: Wires, wires: Wires, qubits: list[int]) -> Block:
    """`block`, which is on `own`, with qubit i of that moved to `qubits[i]` of `wires`."""
    sources, targets = (
        tuple(
            part for bits in side for part in wires.operands(qubits[qubit] for qubit in own.numbers([bits]))
        )
        for side in (block.sources, block.targets)
    )
    return replace(block, sources=sources, targets=targets)
