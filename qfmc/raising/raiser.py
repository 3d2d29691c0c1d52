"""Raise a program: try each window, and keep the cheapest of its readings if that beats its gates."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

from qfmc.errors import ProgramError
from qfmc.ir import Allocate, Block, Program, Register
from qfmc.ir.logic import FALSE, Logic, NoFormula
from qfmc.raising import windows
from qfmc.raising.readings import Reading, readings
from qfmc.raising.rows import CLASSICAL, Kind, Row, Wires, flipping, follow
from qfmc.raising.toffolis import with_toffolis
from qfmc.search.fitting import Fitter
from qfmc.search.objectives import measure
from qfmc.synthesis.lowering import Menu

_LARGEST_WINDOW = 20_000
"""The rows of an adder of 3,000 bits. A window that is larger is cut without being read."""
_PATIENCE, _LEAST_PATIENCE = 2, 50_000
"""Windows that fail are cut and tried again, until that has gone over the program so many times, and so many rows."""

_Finder = Callable[[Sequence[Row], int], list[windows.Seed]]


def raised(program: Program, spare: int, objective: str) -> Program:
    """`program` with blocks in place of those of its gates that they beat on `spare` further qubits."""
    work = [statement.register for statement in program.body if isinstance(statement, Allocate)]
    wires = Wires([*program.registers, *work])
    given = wires.rows(program.body)
    rows, phase = with_toffolis(given, wires)
    raiser = _Raiser(wires, spare, objective)
    for finder in _computed_and_undone, windows.regions, windows.ladders:
        rows = raiser.through(rows, finder)
    if rows is given:
        return program
    return replace(
        program, body=tuple(row.statement for row in rows), global_phase=program.global_phase + phase
    )


def _computed_and_undone(rows: Sequence[Row], width: int) -> list[windows.Seed]:
    return windows.linked(windows.excursions(rows, width))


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


class _Raiser:
    def __init__(self, wires: Wires, spare: int, objective: str) -> None:
        self._wires, self._spare, self._objective = wires, spare, objective
        self._fitter = Fitter(Menu(), objective)
        self._better: dict[Hashable, list[Reading]] = {}
        """For the windows so far, on their own qubits, the readings that beat them. A long circuit repeats itself."""
        self._patience, self._has_changed = 0, False
        self._zeros = _Zeros([], 0)

    def through(self, rows: list[Row], finder: _Finder) -> list[Row]:
        """`rows` with the windows of `finder` raised; the same list if none is."""
        self._patience, self._has_changed = _PATIENCE * len(rows) + _LEAST_PATIENCE, False
        self._zeros = _Zeros(rows, len(self._wires))
        # The claims that open a program say which inputs it takes, so they stay where they are.
        start = next((place for place, row in enumerate(rows) if row.kind is not Kind.ZERO), len(rows))
        self._zeros.follow(rows[:start])
        result = rows[:start]
        waiting: list[tuple[list[Row], list[windows.Seed] | None, bool]] = [(rows[start:], None, False)]
        while waiting:
            part, seeds, is_window = waiting.pop()
            if is_window and (blocks := self._replacement(part)) is not None:
                self._zeros.follow(part)
                result += self._wires.rows(blocks)
                self._has_changed = True
            elif is_window:
                waiting += [(*smaller, False) for smaller in self._smaller(part, seeds or [], finder)][::-1]
            elif seeds == []:
                self._zeros.follow(part)
                result += part
            else:
                waiting += self._grouped(part, seeds, finder)[::-1]
        return result if self._has_changed else rows

    def _grouped(
        self, rows: list[Row], seeds: list[windows.Seed] | None, finder: _Finder
    ) -> list[tuple[list[Row], list[windows.Seed] | None, bool]]:
        """`rows` as windows with their seeds, and as the rows between those. None stands for all seeds of `finder`."""
        local, width = _renumbered(rows)
        seeds = finder(local, width) if seeds is None else seeds
        if not seeds:
            return [(rows, [], False)]
        groups: list[tuple[list[Row], list[windows.Seed] | None, bool]] = []
        for positions, inside in windows.gathered(local, seeds, width):
            if inside:
                places = {position: place for place, position in enumerate(positions)}
                own = [[places[position] for position in seed] for seed in inside]
                groups.append(([rows[position] for position in positions], own, True))
            elif groups and not groups[-1][2]:
                groups[-1][0].append(rows[positions[0]])
            else:
                groups.append(([rows[positions[0]]], [], False))
        return groups

    def _smaller(
        self, rows: list[Row], seeds: list[windows.Seed], finder: _Finder
    ) -> list[tuple[list[Row], list[windows.Seed] | None]]:
        """What to try in a window that was not replaced: its larger seeds alone, or the two sides of a cut."""
        self._patience -= len(rows)
        if self._patience > 0 and len(seeds) > 1:
            return [(rows, sorted(seeds, key=len)[len(seeds) - len(seeds) // 2 :])]
        if self._patience > 0 and finder is _computed_and_undone:
            cut = windows.quietest_cut(windows.excursions(*_renumbered(rows)), len(rows))
            if cut is not None:
                return [(rows[:cut], None), (rows[cut:], None)]
        return [(rows, [])]

    def _replacement(self, rows: list[Row]) -> list[Block] | None:
        """The best blocks that are proved to do what the window `rows` does, if any beat it."""
        if len(rows) > _LARGEST_WINDOW or any(row.kind not in CLASSICAL for row in rows):
            return None
        qubits = list(dict.fromkeys(qubit for row in rows for qubit in row.reads + row.changes))
        zeros = frozenset(place for place, qubit in enumerate(qubits) if qubit in self._zeros)
        local, _ = _renumbered(rows)
        key = zeros, *(row[2:] if row.kind is Kind.FLIP else row for row in local)
        own = Wires([Register("window", len(qubits), "input")])
        if key not in self._better:
            self._better[key] = self._readings([_on(own, row) for row in local], own, zeros)
        for reading in self._better[key]:
            with suppress(ProgramError):  # an addend or a total must lie in one register
                return [_moved(block, own, self._wires, qubits) for block in reading]
        return None

    def _readings(self, blocks: list[Block], own: Wires, zeros: frozenset[int]) -> list[Reading]:
        """The readings of a window that beat its `blocks`, the best first, each after the claims that it relies on."""
        found = readings(own.rows(blocks), own, zeros)
        idle = min(len(self._wires) - len(own), len(own))
        ports = (own.bits[0].register, *([Register("idle", idle, "input")] if idle else []))

        def rank(reading: Reading) -> tuple[float, ...]:
            """A block beats gates that cost the same, since it says more."""
            cost = self._fitter.cost(Program(ports, (*own.claims(sorted(zeros)), *reading)), self._spare)
            too_wide = max(0, cost.qubits - len(own) - idle - self._spare)
            return too_wide, measure(self._objective, cost), cost.depth, cost.toffolis, len(reading)

        def with_claims(reading: Reading) -> Reading:
            """The clean qubits that the window no longer uses can be lent to its blocks."""
            used = {qubit for block in reading for qubit in own.numbers(block.operands)}
            return [*own.claims(sorted(zeros - used)), *reading]

        ranked = sorted((rank(each), place) for place, each in enumerate([blocks, *found])) if found else []
        places = [place for _, place in ranked]
        return [with_claims(found[place - 1]) for place in places[: places.index(0) if places else 0]]


def _renumbered(rows: Sequence[Row]) -> tuple[list[Row], int]:
    """`rows` with their qubits numbered in the order that they are met, and how many those are."""
    numbers: dict[int, int] = {}
    made: dict[int, Row] = {}
    for row in rows:
        if id(row) not in made:
            reads = tuple([numbers.setdefault(qubit, len(numbers)) for qubit in row.reads])
            changes = tuple([numbers.setdefault(qubit, len(numbers)) for qubit in row.changes])
            made[id(row)] = Row(row.statement, row.kind, reads, changes)
    return [made[id(row)] for row in rows], len(numbers)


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
