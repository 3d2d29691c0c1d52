"""What a window of classical gates does, exactly, and the proof that other blocks do the same."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from qfmc.ir.logic import Bit, Logic, NoFormula
from qfmc.raising.diagrams import Diagrams
from qfmc.raising.rows import Row, follow_exactly

_FIRST_STEPS, _STEPS_PER_QUBIT = 1000, 32
"""What the diagrams may take: at the start, and for each qubit of each row. A ripple adder takes about one for each.
Gates that are no chain soon double the diagrams, and so are given up early."""


def _carry_order(rows: Sequence[Row], width: int, constants: Mapping[int, Bit]) -> list[int]:
    """The qubits in the order that a carry would pass them, if the rows have one.

    The outputs are taken from the simplest to the deepest. Before each come the inputs that it depends on, and of those
    first the ones that go through the most ANDs to reach it.
    """
    logic = Logic()
    inputs = [logic.input() for _ in range(width)]  # so qubit i is term i
    before = [constants.get(qubit, bit) for qubit, bit in enumerate(inputs)]
    after = list(before)
    for row in rows:
        follow_exactly(row, logic, after)

    def terms_of(bits: Sequence[Bit]) -> set[int]:
        return {term for bit in bits for term in logic.forms[bit >> 1]}

    parts = [terms_of(operands) for operands in logic.terms]
    depths: list[int] = []
    for own in parts:
        depths.append(1 + max((depths[term] for term in own), default=-1))
    changed = {
        qubit: terms_of([after[qubit]]) - {qubit} for qubit in range(width) if after[qubit] != before[qubit]
    }

    def simplicity(qubit: int) -> tuple[int, int]:
        return max((depths[term] for term in changed[qubit]), default=0), len(changed[qubit])

    def last_first(terms: set[int]) -> list[int]:
        return sorted(terms, key=lambda term: (-depths[term], term in changed, term), reverse=True)

    seen: dict[int, None] = {}
    for output in sorted(changed, key=simplicity):
        waiting = [output, *last_first(changed[output])]
        while waiting:
            if (term := waiting.pop()) not in seen:
                seen[term] = None
                waiting += last_first(parts[term])
    return list(dict.fromkeys([*(term for term in seen if term < width), *range(width)]))


class Effect:
    """The function of some classical `rows` on qubits 0 to `width` - 1, of which some start with known `constants`.

    Making one raises `NoFormula` if its diagrams grow too large, which they do not for any block that can be read.
    """

    def __init__(self, rows: Sequence[Row], width: int, constants: Mapping[int, Bit]) -> None:
        self.order = _carry_order(rows, width, constants)
        """The qubit of each variable."""
        self.diagrams = Diagrams(_FIRST_STEPS)
        variables = {qubit: self.diagrams.input() for qubit in self.order}
        self.before = [constants.get(qubit, variables[qubit]) for qubit in range(width)]
        self.after = self._run(rows)
        for qubit, constant in constants.items():
            # One that the rows change is taken as any value that they XOR into, as a block's target is.
            if self.after[qubit] != constant:
                self.before[qubit] = variables[qubit]
                self.after[qubit] = self.diagrams.xor(variables[qubit], self.after[qubit] ^ constant)
        self.changed = [qubit for qubit in self.order if self.after[qubit] != self.before[qubit]]

    @cached_property
    def flips(self) -> dict[int, Bit]:
        """What is XORed into each qubit that changes."""
        return {qubit: self.diagrams.xor(self.before[qubit], self.after[qubit]) for qubit in self.changed}

    def is_done_by(self, rows: Sequence[Row]) -> bool:
        """Whether other `rows` are proved to give the same on every input. Equal functions have equal diagrams."""
        self.diagrams.steps = _FIRST_STEPS
        try:
            return self._run(rows) == self.after
        except NoFormula:
            return False
        finally:
            self.diagrams.steps = _FIRST_STEPS + _STEPS_PER_QUBIT * len(self.order)

    def _run(self, rows: Sequence[Row]) -> list[Bit]:
        values = list(self.before)
        for row in rows:
            self.diagrams.steps += _STEPS_PER_QUBIT * (len(row.reads) + len(row.changes))
            follow_exactly(row, self.diagrams, values)
        return values
