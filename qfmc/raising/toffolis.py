"""Find the Toffolis in Clifford+T, with or without relative phases, and other flips that are spelled in such gates.

A Hadamard opens a *bracket*: it puts an unknown y on its qubit. CXs then XOR other qubits' values onto that, or y onto
other qubits. The bracket closes at the first Hadamard after which its gates have only flipped the qubit, with a phase;
`brackets` works that out. The flip is an XOR of ANDs of those values, and so of Toffolis. The values may be from
different times, so brackets can nest, as they do in Qiskit's chains on borrowed qubits.

The phases depend only on values, and are added up over the whole circuit. So an exact Toffoli's cancel against the T
gates on its controls, and a relative phase cancels against that of the gate that undoes it. A bracket stays as it is
if it leaves a phase that no qubit can take.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from math import pi

from qfmc.ir import Block, Gate, Op
from qfmc.ir.gates import EIGHTHS, PHASE_ANGLES
from qfmc.ir.logic import FALSE, TRUE, Bit, Logic, NoFormula
from qfmc.ir.rotations import Rotation
from qfmc.proofs.phases import HALF, TOFFOLI_TURNS, TURN, Angles, Basis, add_angle, in_radians, in_units
from qfmc.raising.brackets import Flip, Monomial, Step, as_flip
from qfmc.raising.rows import Kind, Row, Wires, follow, opening

_ROUNDS = 6
"""A Hadamard that turns out to stay changes what the others see. Two or three rounds settle that, or none will."""
_MOST_HADAMARDS, _MOST_STEPS = 8, 80
"""Of one bracket: the Hadamards of Margolus's Toffoli in four RY gates, and the gates of an X with six controls."""
_HADAMARD = Rotation(pi / 2, 0.0, pi)
_EIGHTH = TURN // 8


def with_toffolis(rows: list[Row], wires: Wires) -> tuple[list[Row], float]:
    """`rows` with flips in place of the brackets that are flips, and the global phase that this takes out."""
    staying: set[int] = set()
    for _ in range(_ROUNDS if any(map(_angle, rows)) and any(map(_is_hadamard, rows)) else 0):
        attempt = _Attempt(rows, wires, staying)
        try:
            attempt.run()
        except NoFormula:
            break
        if not attempt.failed:
            return attempt.result() if attempt.has_closed else (rows, 0.0)
        staying |= attempt.failed
    return rows, 0.0


def _is_hadamard(row: Row) -> bool:
    return len(row.changes) == 1 and type(row.statement) is Gate and row.statement.op == Op.H


def _angle(row: Row) -> int:
    """The angle of a phase gate on one qubit, and 0 for any other row."""
    gate = row.statement
    if row.changes or len(row.reads) != 1 or type(gate) is not Gate:
        return 0
    return in_units(PHASE_ANGLES.get(gate.op, gate.angle))


@dataclass(eq=False)
class _Bracket:
    qubit: int
    carriers: set[int]
    """The qubits that have its y in their value."""
    hadamards: list[int]
    start: int
    """Where the part begins that has not been replaced yet. All below is of that part."""
    before: Bit
    """The value that the qubit has there, were the bracket to end."""
    steps: list[Step] = field(default_factory=lambda: [Step(FALSE, _HADAMARD)])
    positions: list[int] = field(default_factory=list)
    """Of the rows of its steps, but for the first."""
    flips: list[int] = field(default_factory=list)
    """The positions of the Xs and CXs onto its carriers."""
    partners: list[tuple[int, int, Bit]] = field(default_factory=list)
    """The position of each CX that XORed y and another qubit's value, that qubit, and the value."""
    has_spread: bool = False
    """Whether any qubit but its own has had y."""


class _Attempt:
    """One pass over the rows, in which every Hadamard that is not among `staying` is taken as part of a bracket.

    Its result holds only if no Hadamard has `failed` to be.
    """

    def __init__(self, rows: list[Row], wires: Wires, staying: set[int]) -> None:
        self.rows, self.wires, self.staying, self.logic = rows, wires, staying, Logic()
        self.failed: set[int] = set()
        self.has_closed = False
        self.values = [self.logic.input() for _ in range(len(wires))]
        """Of each qubit, where every y is 0."""
        self.open: dict[int, _Bracket] = {}
        """The bracket whose y each qubit has, if it has one."""
        self.times = [[-1] for _ in self.values]
        self.history: list[list[Bit | None]] = [[value] for value in self.values]
        """The value that each qubit has after each of its `times`; None while it has a y."""
        start = opening(rows) - 1
        self.homes = {value: (start, qubit, 0) for qubit, value in enumerate(self.values)}
        """For a value, a position after which a qubit has it, that qubit, and 1 if it has it negated."""
        self.angles: Angles = {}
        self.signs: set[Monomial] = set()
        """The ANDs that flip the sign. They are kept whole, since two cancel where their angles on XORs would not."""
        self.owners: defaultdict[Bit | Monomial, list[_Bracket]] = defaultdict(list)
        """The brackets that have added to each of the angles and signs."""
        self.parts: dict[Bit, tuple[Bit, ...]] = {}
        """For an XOR that has had an angle, the values that it is made of."""
        self.outer: defaultdict[Bit, list[int]] = defaultdict(list)
        """The positions of the phase gates outside all brackets, by the value that they are on."""
        self.dropped: set[int] = set()
        self.added: defaultdict[int, list[Block]] = defaultdict(list)
        """What goes before the row at each position."""

    def run(self) -> None:
        """Follow the rows, and then settle the phases that are left."""
        for position, row in enumerate(self.rows):
            if _is_hadamard(row) and position not in self.staying:
                self._hadamard(position, row.changes[0])
            elif angle := _angle(row):
                self._part_toffolis(position, row)
                self._phase(position, row.reads[0], angle)
            elif row.kind is Kind.FLIP and len(row.reads) <= 1:
                self._part_toffolis(position, row)
                self._cx(position, row)
            else:
                for qubit in row.reads + row.changes:
                    self._fail(position, self.open.get(qubit))
                follow(row, self.logic, self.values)
            for qubit in row.changes:
                self._record(position, qubit)
        for qubit in list(self.open):
            self._fail(len(self.rows), self.open.get(qubit))
        self._settle()

    def result(self) -> tuple[list[Row], float]:
        """The new rows, and the global phase."""
        rows = []
        for position in range(len(self.rows) + 1):
            rows += self.wires.rows(self.added.get(position, ()))
            if position < len(self.rows) and position not in self.dropped:
                rows.append(self.rows[position])
        return rows, in_radians(self.angles.get(TRUE, 0))

    # Following the rows

    def _record(self, position: int, qubit: int) -> None:
        value = None if qubit in self.open else self.values[qubit]
        self.times[qubit].append(position)
        self.history[qubit].append(value)
        if value is not None:
            self.homes.setdefault(value & ~1, (position, qubit, value & 1))

    def _value_before(self, position: int, qubit: int) -> Bit | None:
        return self.history[qubit][bisect_left(self.times[qubit], position) - 1]

    def _part_toffolis(self, position: int, row: Row) -> None:
        """Between two Toffolis on one target the Hadamards have cancelled. So each is taken as soon as it is whole.

        That is after its last phase gate, and after any CXs that take the qubit back to y alone.
        """
        for qubit in row.reads + row.changes:
            bracket = self.open.get(qubit)
            if not bracket or len(bracket.positions) != TOFFOLI_TURNS or bracket.carriers != {bracket.qubit}:
                continue
            if row.kind is not Kind.FLIP or self.values[bracket.qubit] == FALSE:
                self._replace(position, bracket)

    def _phase(self, position: int, qubit: int, angle: int) -> None:
        value = self.values[qubit]
        if (bracket := self.open.get(qubit)) is not None:
            bracket.steps.append(Step(value, angle))
            bracket.positions.append(position)
        else:
            add_angle(self.angles, value, angle)
            self.outer[value & ~1].append(position)

    def _cx(self, position: int, row: Row) -> None:
        target = row.changes[0]
        for control in row.reads:
            if self.open.get(target) not in (None, self.open.get(control)):
                # A qubit cannot have two, and this one is only read.
                self._fail(position, self.open.get(control))
            if (bracket := self.open.get(control)) is not None:
                bracket.has_spread = True
                bracket.carriers ^= {target}
                if self.open.pop(target, None) is None:
                    bracket.partners.append((position, target, self.values[target]))
                    self.open[target] = bracket
            elif (bracket := self.open.get(target)) is not None:
                bracket.partners.append((position, control, self.values[control]))
        if target in self.open:
            self.open[target].flips.append(position)
        follow(row, self.logic, self.values)

    def _hadamard(self, position: int, qubit: int) -> None:
        bracket = self.open.get(qubit)
        if bracket is None or bracket.carriers != {bracket.qubit}:
            self._fail(position, bracket)
            self.open[qubit] = _Bracket(qubit, {qubit}, [position], position, self.values[qubit])
        elif self._replace(position, bracket):
            bracket.hadamards.append(position)
            self.dropped.update(bracket.hadamards)
            self.values[qubit], self.has_closed = self.open.pop(qubit).before, True
            return
        else:
            bracket.hadamards.append(position)
            bracket.steps.append(Step(self.values[qubit], _HADAMARD))
            bracket.positions.append(position)
        self.values[qubit] = FALSE

    def _fail(self, position: int, bracket: _Bracket | None) -> None:
        """Let the first Hadamard stay, and any later one that could open no bracket either. y is then just a value."""
        if bracket is None:
            return
        self.failed.add(bracket.hadamards[0])
        later = [place for place, step in enumerate(bracket.steps) if place and step.gate is _HADAMARD]
        while later:
            first, *ends = later[:_MOST_HADAMARDS]
            tried = ([Step(FALSE, _HADAMARD), *bracket.steps[first + 1 : end + 1]] for end in ends)
            closes = (len(steps) <= _MOST_STEPS and as_flip(steps, Basis(self.logic)) for steps in tried)
            taken = next((count for count, flip in enumerate(closes, 2) if flip), 1)
            if taken == 1:
                self.failed.add(bracket.positions[first - 1])
            del later[:taken]
        unknown = self.logic.input()
        for qubit in bracket.carriers:
            del self.open[qubit]
            self.values[qubit] = self.logic.xor(self.values[qubit], unknown)
            self._record(position - 1, qubit)

    # Replacing a bracket

    def _replace(self, position: int, bracket: _Bracket) -> bool:
        """If a Hadamard at `position` would close `bracket`, put flips in place of its gates so far, and say so."""
        if len(bracket.steps) >= _MOST_STEPS or len(bracket.hadamards) >= _MOST_HADAMARDS:
            return False
        steps, basis = [*bracket.steps, Step(self.values[bracket.qubit], _HADAMARD)], Basis(self.logic)
        at_start = (self._value_before(bracket.start, qubit) for _, qubit, _ in bracket.partners)
        for value in (*at_start, *(value for *_, value in bracket.partners)):
            basis.parts(value or FALSE)  # so that the flip is in values that qubits have
        if (flip := as_flip(steps, basis)) is None:
            return False
        function = set(flip.function)
        if bracket.has_spread:  # then its CXs stay, and what they leave on the qubit is taken off again
            left = self.logic.parity(step.offset for step in steps if step.gate is _HADAMARD)
            function ^= {frozenset([part]) for part in basis.parts(left)}
            function ^= {frozenset()} if left & 1 else set()
        written = _in_literals(function, {value for *_, value in bracket.partners if value & 1})
        gates = [self._placed(bracket, position, monomial) for monomial in sorted(written, key=sorted)]
        if None in gates:
            return False
        for place, blocks in filter(None, gates):
            self.added[place] += blocks
        self.dropped.update(bracket.positions, () if bracket.has_spread else bracket.flips)
        change = self.logic.parity(self.logic.all_of(sorted(monomial)) for monomial in flip.function)
        before, after = bracket.before, self.logic.xor(bracket.before, change)
        # A bracket that undoes this one takes the same of the two ends as its anchor, so that their phases cancel.
        flip = (after < before and as_flip(steps, basis, is_anchored_after=True)) or flip
        self._leave_phases(bracket, flip, min(before, after), max(before, after))
        bracket.start, bracket.before, bracket.has_spread = position, after, False
        self.values[bracket.qubit] = FALSE
        bracket.steps, bracket.positions, bracket.flips, bracket.partners = steps[:1], [], [], []
        return True

    def _placed(self, bracket: _Bracket, end: int, monomial: Monomial) -> tuple[int, list[Block]] | None:
        """A position in `bracket` before which qubits have all the values of `monomial`, and their flip there."""
        inside = [] if bracket.has_spread else [position for position, *_ in bracket.partners]
        partners = dict.fromkeys(qubit for _, qubit, _ in bracket.partners)
        for position in bracket.start, *inside, end:
            values = ((self._value_before(position, qubit), qubit) for qubit in partners)
            held = {value ^ 1: (qubit, 1) for value, qubit in values if value is not None}
            held |= {value ^ 1: (qubit, 0) for value, (qubit, _) in held.items()}
            if monomial <= held.keys():
                controls = sorted(held[value] for value in monomial)
                zeros = [qubit for qubit, is_negated in controls if is_negated]
                return position, self.wires.flip([qubit for qubit, _ in controls], bracket.qubit, zeros)
        return None

    # The phases that are left

    def _leave_phases(self, bracket: _Bracket, flip: Flip, anchor: Bit, other: Bit) -> None:
        anchored = ((monomial | {anchor}, angle) for monomial, angle in flip.anchored_turns.items())
        for monomial, angle in (*flip.turns.items(), *anchored, (frozenset([other]), flip.other_turn)):
            if angle == HALF and len(monomial) > 1:
                self.signs ^= {monomial}
                self.owners[monomial].append(bracket)
            elif angle:
                self._turn(monomial, angle, [bracket])

    def _turn(self, monomial: Monomial, angle: int, owners: list[_Bracket]) -> None:
        """Add the angles on XORs of some values that come to `angle` on their AND, as 2 a b = a + b - (a xor b)."""
        if not monomial:
            add_angle(self.angles, TRUE, angle)
        for some in _subsets(monomial):
            value = self.logic.parity(some)
            add_angle(self.angles, value, (angle >> len(monomial) - 1) * (1 if len(some) % 2 else -1))
            self.owners[value & ~1] += owners
            self.parts.setdefault(value & ~1, some)

    def _settle(self) -> None:
        """Put each angle that is left on a qubit that has its value, in place of the phase gates that were on it."""
        for monomial in sorted(self.signs, key=sorted):
            self._turn(monomial, HALF, self.owners[monomial])
        for value, parts in self.parts.items():
            # A sign on an XOR is one on each of its parts.
            if self.angles.get(value) == HALF and len(parts) > 1:
                del self.angles[value]
                for part in parts:
                    add_angle(self.angles, part & ~1, HALF)
                    self.owners[part & ~1] += self.owners[value]
        for value in sorted({*self.outer, *self.angles} - {TRUE}):
            if value in self.angles and value not in self.owners:
                for position in self.outer[value]:  # its gates stay, with their share of the global phase
                    row = self.rows[position]
                    if (self._value_before(position, row.reads[0]) or FALSE) & 1:
                        add_angle(self.angles, TRUE, -_angle(row))
                continue
            self.dropped.update(self.outer[value])
            if value in self.angles and value in self.homes:
                self._turn_at_home(value)
            elif value in self.angles:
                self.failed.update(position for each in self.owners[value] for position in each.hadamards)

    def _turn_at_home(self, value: Bit) -> None:
        (position, qubit, is_negated), angle = self.homes[value], self.angles[value]
        if is_negated:
            add_angle(self.angles, TRUE, angle)
            angle = TURN - angle
        target = (self.wires.bits[qubit],)
        if angle % _EIGHTH:
            self.added[position + 1].insert(0, Gate((), target, Op.P, in_radians(angle)))
        else:
            self.added[position + 1][:0] = [Gate((), target, op) for op in EIGHTHS[angle // _EIGHTH]]


def _in_literals(function: set[Monomial], negated: set[Bit]) -> set[Monomial]:
    """The same XOR of ANDs with the `negated` values in place of their opposites, as the qubits have them."""
    for literal in negated:
        having = {monomial - {literal ^ 1} for monomial in function if literal ^ 1 in monomial}
        others = {monomial for monomial in function if literal ^ 1 not in monomial}
        function = others ^ having ^ {monomial | {literal} for monomial in having}
    return function


def _subsets(monomial: Monomial) -> Iterator[tuple[Bit, ...]]:
    """All but the empty one."""
    for size in range(1, len(monomial) + 1):
        yield from combinations(sorted(monomial), size)
