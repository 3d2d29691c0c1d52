"""Find the Toffolis in Clifford+T, and the many-control gates among other phase gates.

Two Hadamards on a qubit, with only CXs and phase gates on it between them, are a *bracket*. The first puts an unknown y
on the qubit, and each phase gate then turns by an angle k where y xor L is 1, for some XOR L of other qubits' values.
Summing over y leaves one basis state if the turns for y = 1 and for y = 0 differ by 0 or pi on every input:

    sum of k (1 - 2 L) = pi f

The bracket then XORs f into its qubit, and f is an XOR of ANDs of those values: Toffolis. The values may be from
different times, so brackets can nest, as they do in Qiskit's chains on borrowed qubits.

What is left are the turns for y = 0, and a sign from the second Hadamard. They depend only on values, and are added up
over the whole circuit. So an exact Toffoli's cancel against the T gates on its controls, and those of a Toffoli with a
relative phase cancel against the one that undoes it. A bracket stays as it is if a turn is left that no qubit can take.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from qfmc.ir import Block, Gate, Op
from qfmc.ir.gates import PHASE_ANGLES
from qfmc.ir.logic import FALSE, TRUE, Bit, Logic, NoFormula
from qfmc.proofs.phases import HALF, Angles, Basis, add_angle, as_polynomial, in_radians, in_units
from qfmc.raising.rows import Kind, Row, Wires, follow

_ROUNDS = 6
"""A Hadamard that turns out to stay changes what the others see. Two or three rounds settle that, or none will."""
_MOST_TURNS = 64
"""The phase gates of an X with six controls. A bracket with more is looked at only at its end, to keep time linear."""
_NAMED = {in_units(angle) % (2 * HALF): op for op, angle in PHASE_ANGLES.items()}
_Monomial = frozenset[Bit]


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
            return attempt.result() if attempt.closed else (rows, 0.0)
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
    hadamards: list[int]
    start: int
    """Where the part begins that has not been replaced yet. All below is of that part."""
    before: Bit
    """The value that the qubit has there, were the bracket to end."""
    carriers: set[int]
    """The qubits that have its y in their value."""
    has_spread: bool = False
    """Whether any but its own ever had."""
    turns: list[tuple[Bit, int]] = field(default_factory=list)
    """Each L, with its k."""
    partners: list[tuple[int, int, Bit]] = field(default_factory=list)
    """The position of each CX that XORed y and another qubit's value, that qubit, and the value."""
    phase_gates: list[int] = field(default_factory=list)
    flips: list[int] = field(default_factory=list)


class _Attempt:
    """One pass over the rows, in which every Hadamard that is not among `staying` is taken as the end of a bracket.

    Its result holds only if no bracket has `failed`.
    """

    def __init__(self, rows: list[Row], wires: Wires, staying: set[int]) -> None:
        self.rows, self.wires, self.staying, self.logic = rows, wires, staying, Logic()
        self.failed: set[int] = set()
        self.closed = 0
        self.values = [self.logic.input() for _ in range(len(wires))]
        """Of each qubit, where every y is 0."""
        self.open: dict[int, _Bracket] = {}
        """The bracket whose y each qubit has, if it has one."""
        self.times = [[-1] for _ in self.values]
        self.history: list[list[Bit | None]] = [[value] for value in self.values]
        """The value that each qubit has after each of its `times`; None while it has a y."""
        self.homes = {value: (-1, qubit, 0) for qubit, value in enumerate(self.values)}
        """For a value, a position after which a qubit has it, that qubit, and 1 if it has it negated."""
        self.angles: Angles = {}
        self.signs: set[tuple[Bit, Bit]] = set()
        """The pairs of values whose AND flips the sign."""
        self.owners: defaultdict[Bit | tuple[Bit, Bit], list[_Bracket]] = defaultdict(list)
        """The brackets that have added to each of the angles and signs."""
        self.parts: dict[Bit, _Monomial] = {}
        """For an L, the qubits' values whose XOR it is."""
        self.outer: defaultdict[Bit, list[int]] = defaultdict(list)
        """The positions of the phase gates outside all brackets, by the value that they are on."""
        self.dropped: set[int] = set()
        self.added: defaultdict[int, list[Block]] = defaultdict(list)
        """What goes before the row at each position."""

    def run(self) -> None:
        """Follow the rows, and then settle the turns that are left."""
        for position, row in enumerate(self.rows):
            if _is_hadamard(row) and position not in self.staying:
                self._hadamard(position, row.changes[0])
            elif angle := _angle(row):
                self._phase(position, row.reads[0], angle)
            elif row.kind is Kind.FLIP and len(row.reads) <= 1:
                self._cx(position, row)
            else:
                for qubit in row.reads + row.changes:
                    self._fail(position, self.open.get(qubit))
                follow(row, self.logic, self.values)
            for qubit in row.changes:
                self._record(position, qubit)
        self.failed.update(bracket.hadamards[0] for bracket in self.open.values())
        self._settle()

    def result(self) -> tuple[list[Row], float]:
        """The new rows, and the global phase."""
        rows = []
        for position in range(len(self.rows) + 1):
            rows += self.wires.rows(self.added.get(position, ()))
            if position < len(self.rows) and position not in self.dropped:
                rows.append(self.rows[position])
        return rows, in_radians(self.angles.get(TRUE, 0))

    def _record(self, position: int, qubit: int) -> None:
        value = None if qubit in self.open else self.values[qubit]
        self.times[qubit].append(position)
        self.history[qubit].append(value)
        if value is not None:
            self.homes.setdefault(value & ~1, (position, qubit, value & 1))

    def _value_before(self, position: int, qubit: int) -> Bit | None:
        return self.history[qubit][bisect_left(self.times[qubit], position) - 1]

    def _fail(self, position: int, bracket: _Bracket | None) -> None:
        """Let the first Hadamard stay. Its y is then a value like any other."""
        if bracket is not None:
            self.failed.add(bracket.hadamards[0])
            unknown = self.logic.input()
            for qubit in bracket.carriers:
                del self.open[qubit]
                self.values[qubit] = self.logic.xor(self.values[qubit], unknown)
                self._record(position - 1, qubit)

    def _phase(self, position: int, qubit: int, angle: int) -> None:
        value = self.values[qubit]
        if (bracket := self.open.get(qubit)) is not None:
            bracket.turns.append((value, angle))
            bracket.phase_gates.append(position)
        else:
            add_angle(self.angles, value, angle)
            self.outer[value & ~1].append(position)

    def _cx(self, position: int, row: Row) -> None:
        target = row.changes[0]
        # Between two Toffolis on one target the Hadamards have cancelled. Each is taken as soon as it is whole.
        for each in filter(None, [self.open.get(qubit) for qubit in row.reads + row.changes]):
            is_at_rest = each.carriers == {each.qubit} and self.values[each.qubit] == FALSE
            if is_at_rest and 0 < len(each.turns) <= _MOST_TURNS:
                self._flush(position, each)
        for control in row.reads:
            if self.open.get(target) not in (None, self.open.get(control)):
                self._fail(
                    position, self.open.get(control)
                )  # a qubit cannot have two, and a control is no Toffoli's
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
        if bracket is not None and bracket.carriers == {bracket.qubit} and self._flush(position, bracket):
            bracket.hadamards.append(position)
            self.dropped.update(bracket.hadamards)
            self.values[qubit] = self.open.pop(qubit).before
            self.closed += 1
            return
        self._fail(position, bracket)
        self.open[qubit] = _Bracket(qubit, [position], position, self.values[qubit], {qubit})
        self.values[qubit] = FALSE

    def _flush(self, position: int, bracket: _Bracket) -> bool:
        """Replace what `bracket` has so far by flips, if it is some, and start it afresh."""
        basis, last = Basis(self.logic), self.values[bracket.qubit]
        at_start = (self._value_before(bracket.start, qubit) for _, qubit, _ in bracket.partners)
        for value in (*at_start, *(value for *_, value in bracket.partners)):
            basis.parts(value or FALSE)
        difference: Angles = {}
        for value, angle in bracket.turns:
            add_angle(difference, TRUE, angle)
            add_angle(difference, value, -2 * angle)
        polynomial = as_polynomial(difference, basis)
        if polynomial is None or any(coefficient != HALF for coefficient in polynomial.values()):
            return False
        flip = set(map(frozenset, polynomial))
        linear = {frozenset([part]) for part in basis.parts(last)}
        if last & 1:
            linear.add(frozenset())
        # If y has spread, the CXs stay, and what they leave on the qubit is taken off again.
        written = sorted(flip ^ linear if bracket.has_spread else flip, key=sorted)
        gates = [self._placed(bracket, position, monomial) for monomial in written]
        if None in gates:
            return False
        for place, blocks in filter(None, gates):
            self.added[place] += blocks
        self.dropped.update(bracket.phase_gates, () if bracket.has_spread else bracket.flips)
        change = self.logic.parity(self.logic.all_of(sorted(monomial)) for monomial in flip)
        after = self.logic.xor(bracket.before, change)
        self._leave_turns(bracket, basis, flip, linear, after)
        bracket.start, bracket.before, bracket.has_spread = position, after, False
        bracket.turns, bracket.partners, bracket.phase_gates, bracket.flips = [], [], [], []
        return True

    def _placed(self, bracket: _Bracket, end: int, monomial: _Monomial) -> tuple[int, list[Block]] | None:
        """A position in `bracket` before which qubits have all the values of `monomial`, and their flip there."""
        inside = [] if bracket.has_spread else [position for position, *_ in bracket.partners]
        partners = dict.fromkeys(qubit for _, qubit, _ in bracket.partners)
        for position in bracket.start, *inside, end:
            values = ((self._value_before(position, qubit), qubit) for qubit in partners)
            held = {value & ~1: (qubit, value & 1) for value, qubit in values if value is not None}
            if monomial <= held.keys():
                controls = sorted(held[value] for value in monomial)
                zeros = [qubit for qubit, is_negated in controls if is_negated]
                return position, self.wires.flip([qubit for qubit, _ in controls], bracket.qubit, zeros)
        return None

    def _leave_turns(
        self, bracket: _Bracket, basis: Basis, flip: set[_Monomial], linear: set[_Monomial], after: Bit
    ) -> None:
        """Add the turns for y = 0, and the sign of the second Hadamard: the last L, `linear`, times the new value.

        The new value is the old one xor `flip`. The sign is written with the same one of the two as a bracket that
        undoes this one would choose, so that their terms cancel.
        """
        turns = list(bracket.turns)
        anchor = min(bracket.before, after)
        for term in linear:
            for product in flip if anchor != after else ():
                turns += _as_parities(self.logic, term | product)
            for value in term if anchor > TRUE else ():
                self.signs ^= {(value, anchor & ~1)}
                self.owners[value, anchor & ~1].append(bracket)
            if anchor & 1:
                turns += _as_parities(self.logic, term)
            if not term:
                turns.append((anchor & ~1, HALF))
        for value, angle in turns:
            add_angle(self.angles, value, angle)
            self.owners[value & ~1].append(bracket)
            self.parts[value & ~1] = basis.parts(value)

    def _settle(self) -> None:
        """Put each turn that is left on a qubit that has its value, in place of the phase gates that were on it."""
        for value, parts in self.parts.items():
            if (
                self.angles.get(value) == HALF and len(parts) > 1
            ):  # a sign on an XOR is one on each of its parts
                del self.angles[value]
                for part in parts:
                    add_angle(self.angles, part, HALF)
                    self.owners[part] += self.owners[value]
        stranded: list[Bit | tuple[Bit, Bit]] = list(self.signs)
        for value in sorted({*self.outer, *self.angles} - {TRUE}):
            if value in self.angles and value not in self.owners:
                # Its gates stay, with their share of the global phase.
                for position in self.outer[value]:
                    row = self.rows[position]
                    if (self._value_before(position, row.reads[0]) or FALSE) & 1:
                        add_angle(self.angles, TRUE, -_angle(row))
                continue
            self.dropped.update(self.outer[value])
            if value in self.angles and value in self.homes:
                self._turn_at_home(value)
            elif value in self.angles:
                stranded.append(value)
        self.failed.update(end for key in stranded for each in self.owners[key] for end in each.hadamards)

    def _turn_at_home(self, value: Bit) -> None:
        (position, qubit, is_negated), angle = self.homes[value], self.angles[value]
        if is_negated:
            add_angle(self.angles, TRUE, angle)
            angle = 2 * HALF - angle
        op = _NAMED.get(angle, Op.P)
        gate = Gate((), (self.wires.bits[qubit],), op, in_radians(angle) if op == Op.P else 0.0)
        self.added[position + 1].insert(0, gate)


def _as_parities(logic: Logic, monomial: _Monomial) -> Iterator[tuple[Bit, int]]:
    """Turns on XORs of some values that come to a sign on their AND, as 2 a b = a + b - (a xor b) does for two."""
    values: Sequence[Bit] = sorted(monomial)
    if not values:
        yield TRUE, HALF
    for size in range(1, len(values) + 1):
        for some in combinations(values, size):
            yield logic.parity(some), (HALF >> len(values) - 1) * (1 if size % 2 else -1)
