"""The statements of an OpenQASM text as a list of actions. Gates are counted here, and spelled out only later."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.matrices import require_few_qubits, steps_of, unitary
from qfmc.importing.openqasm.definitions import Call, Definition, Definitions
from qfmc.importing.openqasm.expressions import Expressions
from qfmc.importing.openqasm.library import Dialect, library
from qfmc.importing.openqasm.registers import Registers
from qfmc.importing.openqasm.tokens import Tokens
from qfmc.importing.progress import BETWEEN_REPORTS
from qfmc.importing.refusals import NOT_UNITARY, UNBOUND, Unheld, placed
from qfmc.ir.limits import require_within

LIBRARIES = {
    "qelib1.inc": Dialect.VERSION_2,
    "stdgates.inc": Dialect.VERSION_3,
    "braket_gates.inc": Dialect.BRAKET,
}
"""The only files that may be included, each with its dialect. None of them is opened."""
_LOOP_WORDS = limits.TEXT_BYTES // 2
"""A loop may come to about as many words as the longest text has."""
_NUMBER_TYPES = ("int", "uint", "float", "bool")
_REFUSED = {
    **dict.fromkeys(("while", "switch", "break", "continue", "else", "end"), NOT_UNITARY),
    **dict.fromkeys(
        ("def", "extern"), "it reads no subroutines; write them as gates, or spell out their calls"
    ),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "it reads no pulses; define the gate by other gates"),
    **dict.fromkeys(
        ("angle", "array", "complex", "duration", "stretch"), "it reads no values but int and float"
    ),
    "input": UNBOUND,
}
"""The first words of the statements that no circuit of qfmc's has, each with the reason."""
_HARMLESS_PRAGMA = re.compile(r"#?pragma\s*(?:braket\s+(?:verbatim|result)\b|(?!\s*braket\b))")
"""Braket's pragmas that leave the state as it is, and all others, which the specification says to pass over."""


class Action(NamedTuple):
    """One statement that acts on qubits."""

    position: int
    """That of its first word."""
    what: Call | Literal["measure", "reset"]
    operands: Sequence[Sequence[int]]
    """Each is one qubit, or as many as it is applied times. A measurement may have its classical bits last."""
    times: int
    """How often it is applied: the size of its whole registers, or once if it has none."""
    condition: int | None = None
    """The classical bit that must be 1 for it to happen."""

    def turns(self) -> Iterator[list[int]]:
        """One member of each operand, for each of the `times`."""
        for turn in range(self.times):
            yield [members[turn % len(members)] for members in self.operands]


class Statements:
    """Reads a whole text. `progress` is called now and then."""

    def __init__(self, tokens: Tokens, dialect: Dialect, progress: Callable[[], None]) -> None:
        self._tokens, self._progress = tokens, progress
        power_sign = "^" if dialect is Dialect.VERSION_2 else "**"
        self.expressions = Expressions(tokens, power_sign, divides_whole_numbers=dialect is Dialect.VERSION_3)
        self.gates = Definitions(self.expressions, library(dialect), {})
        self.qubits, self.bits = Registers("qubit", self.expressions), Registers("bit", self.expressions)
        self.actions: list[Action] = []
        self._size = self._operands = self._read = self._start = 0
        self._turns = 1
        """How often the loops around the current statement run it."""
        self._condition: int | None = None
        self._readers: dict[str, Callable[[], None]] = {
            "OPENQASM": self._version,
            "include": self._include,
            "gate": self.gates.define,
            "opaque": self.gates.declare,
            "qreg": lambda: self._register(self.qubits),
            "qubit": lambda: self._register(self.qubits),
            "creg": lambda: self._register(self.bits),
            "bit": lambda: self._register(self.bits),
            **dict.fromkeys(("output", "const"), lambda: None),  # what follows is read as it is
            **dict.fromkeys(_NUMBER_TYPES, self._constant),
            "let": self._alias,
            "measure": self._measure,
            "reset": self._reset,
            **dict.fromkeys(("barrier", "delay", "nop"), self._idle),
            "box": self._box,
            "for": self._loop,
            "if": self._if,
        }
        """What reads the rest of a statement, by its first word."""

    def read(self) -> None:
        """Read up to the end of the text."""
        try:
            while self._tokens.next:
                self._statement()
        except InputError as error:
            # A slip of syntax is where the reading stopped. What cannot be held is a statement as a whole.
            where = self._start if isinstance(error, Unheld) else self._tokens.at
            raise placed(error, self._tokens.words[self._start], self._tokens.line(where)) from None

    def _statement(self) -> None:
        tokens = self._tokens
        self._start, word = tokens.at, tokens.next
        self._read += 1
        if not self._read % BETWEEN_REPORTS:
            self._progress()
            limits.require_steps(self._read)
        if word in self.gates.own:  # OpenQASM 2 has few keywords, so a gate may be called `delay` or `box`
            self._call_or_assignment()
        elif word in self._readers:
            tokens.at += 1
            self._readers[word]()
        elif word in _REFUSED:
            raise Unheld(_REFUSED[word])
        elif word.isidentifier():
            self._call_or_assignment()
        elif word.lstrip("#").startswith("pragma"):
            self._pragma(tokens.take())
        elif not tokens.accept(";"):
            raise tokens.unexpected("a statement")

    def _act(self, what: Call | Literal["measure", "reset"], operands: Sequence[Sequence[int]]) -> None:
        """Add an action, once it is seen to be within the limit with its broadcast."""
        sizes = set(map(len, operands)) - {1}
        if len(sizes) > 1:
            raise Unheld(
                f"its registers have {' and '.join(map(str, sorted(sizes)))} qubits; make them equal"
            )
        times = max(sizes, default=1)
        self._size += times * (1 if isinstance(what, str) else what.size)
        self._operands += times * len(operands)
        if self._size > limits.GATES or self._operands > limits.STEPS:
            limits.require_gates(self._size)
            limits.require_steps(self._operands)
        self.actions.append(Action(self._start, what, operands, times, self._condition))

    def _body(self) -> None:
        """One statement, or any number in braces. Names that it declares end with it."""
        tokens = self._tokens
        scopes: list[dict[str, Any]] = [self.expressions.constants, self.qubits.named, self.bits.named]
        known = list(map(len, scopes))
        with tokens.nested():
            if tokens.accept("{"):
                while not tokens.accept("}"):
                    self._statement()
            else:
                self._statement()
        for names, count in zip(scopes, known, strict=True):
            while len(names) > count:
                names.popitem()

    # Declarations

    def _version(self) -> None:
        if self._tokens.take().partition(".")[0] not in ("2", "3"):
            raise Unheld("it reads the versions 2 and 3")
        self._tokens.expect(";")

    def _include(self) -> None:
        if self._tokens.take()[1:-1] not in LIBRARIES:
            raise Unheld("it reads no other file but qelib1.inc and stdgates.inc; paste the definitions in")
        self._tokens.expect(";")

    def _register(self, registers: Registers) -> None:
        """The size may come before the name, as in `qubit[2] q`, or after it, as in `qreg q[2]`."""
        tokens = self._tokens
        size = self._size_in_brackets()
        name = tokens.name()
        size = self._size_in_brackets() if size is None else size
        members = registers.declare(name, 1 if size is None else size)
        if registers is self.bits and tokens.next == "=":
            self._assign(members)
        else:
            tokens.expect(";")

    def _size_in_brackets(self) -> int | None:
        if not self._tokens.accept("["):
            return None
        size = self.expressions.whole_number()
        self._tokens.expect("]")
        return size

    def _constant(self) -> None:
        """A number that is declared with its value. Nothing can assign to it, so it is a constant."""
        tokens = self._tokens
        is_whole = tokens.words[tokens.at - 1] != "float"
        tokens.skip("[", "]")
        name = tokens.name()
        if not tokens.accept("="):
            raise Unheld(UNBOUND)
        value = self.expressions.number()
        self._bind(name, int(value) if is_whole else float(value))
        tokens.expect(";")

    def _bind(self, name: str, value: float) -> None:
        if name in self.expressions.constants:
            raise InputError(f"{name[:40]!r} is declared twice; give each number its own name")
        self.expressions.constants[name] = value

    def _alias(self) -> None:
        name = self._tokens.name()
        self._tokens.expect("=")
        registers = self.bits if self._tokens.next in self.bits.named else self.qubits
        registers.alias(name, registers.joined())
        self._tokens.expect(";")

    # Actions

    def _call_or_assignment(self) -> None:
        tokens = self._tokens
        if tokens.words[tokens.at + 1] not in ("=", "["):
            self._call()
        elif tokens.next in self.expressions.constants:
            raise Unheld("it takes numbers only as constants; declare a new one")
        else:
            self._assign(self.bits.operand())

    def _call(self) -> None:
        call = self.gates.call()
        self._act(call, self._tokens.listed(self.qubits.operand, ";"))
        self._tokens.expect(";")

    def _assign(self, bits: Sequence[int]) -> None:
        """What follows `bits` at the start of a statement: a measurement, or zeros to start with."""
        tokens = self._tokens
        tokens.expect("=")
        if tokens.accept("measure"):
            self._measure_into(self.qubits.operand(), bits)
        elif self.actions or tokens.take().strip("\"'_0") not in ("", "false"):
            raise Unheld("it holds nothing in a classical bit but a measurement")
        tokens.expect(";")

    def _measure(self) -> None:
        qubits = self.qubits.operand()
        if self._tokens.accept("->"):
            self._measure_into(qubits, self.bits.operand())
        else:
            self._measure_into(qubits, self.bits.declare(f"#{self._read}", len(qubits)))
        self._tokens.expect(";")

    def _measure_into(self, qubits: Sequence[int], bits: Sequence[int]) -> None:
        if len(qubits) != len(bits):
            raise Unheld(f"it reads {len(qubits)} qubits into {len(bits)} bits; make them as many")
        self._act("measure", [qubits, bits])

    def _reset(self) -> None:
        self._act("reset", [self.qubits.operand()])
        self._tokens.expect(";")

    def _idle(self) -> None:
        """A barrier or a delay, which change no state."""
        self._tokens.skip("[", "]")
        self._tokens.skip("(", ")")
        self._tokens.listed(self.qubits.operand, ";")
        self._tokens.expect(";")

    def _pragma(self, line: str) -> None:
        if line.split()[1:] != ["braket", "unitary"]:
            if not _HARMLESS_PRAGMA.match(line):
                raise Unheld("of Braket's pragmas it takes unitary, verbatim and result; leave this one out")
            return
        tokens = self._tokens
        tokens.expect("(")
        rows = tokens.enclosed("[", lambda: tokens.enclosed("[", self._complex_number, "]"), "]")
        tokens.expect(")")
        operands = tokens.listed(self.qubits.operand)
        require_few_qubits(len(operands))
        if {len(rows), *map(len, rows)} != {1 << len(operands)}:
            raise Unheld(f"a matrix on {len(operands)} qubits has {1 << len(operands)} rows and columns")
        steps = steps_of(unitary(rows))
        self._act(Call(Definition(0, len(operands), lambda: steps, len(steps)), ()), operands)

    def _complex_number(self) -> complex:
        """An entry of a matrix, such as `0.5 - 0.5im`."""
        tokens, total = self._tokens, 0j
        while tokens.next not in (",", "]"):
            sign = -1 if tokens.accept("-") else 1
            tokens.accept("+")
            try:
                total += sign * float(tokens.take()) * (1j if tokens.accept("im") else 1)
            except ValueError:
                raise Unheld("each entry of its matrix must be a plain number, such as 0.5 - 0.5im") from None
        return total

    # Blocks

    def _box(self) -> None:
        self._tokens.skip("[", "]")
        self._body()

    def _loop(self) -> None:
        """A `for` over a range or a set of whole numbers. Its body is read anew for each."""
        tokens = self._tokens
        if tokens.next in _NUMBER_TYPES:
            tokens.take()
            tokens.skip("[", "]")
        name = tokens.name()
        tokens.expect("in")
        is_range = tokens.accept("[")
        values = self.qubits.indices()
        if is_range:
            tokens.expect("]")
        start, outer = tokens.at, self._turns
        self._turns *= len(values)
        require_within("the number of turns of a loop", self._turns, limits.GATES, "import fewer")
        for value in values:
            tokens.at = start
            self._bind(name, value)
            self._body()
            del self.expressions.constants[name]
            words = (tokens.at - start) * self._turns
            require_within("the number of words in the turns of a loop", words, _LOOP_WORDS, "import fewer")
        if not values and tokens.next == "{":
            tokens.skip("{", "}")
        elif not values:
            raise Unheld("it has no turns; leave it out, or put its body in braces")
        self._turns = outer

    def _if(self) -> None:
        """A condition on one classical bit being 1, as an uncomputation by measurement has."""
        tokens = self._tokens
        tokens.expect("(")
        bits = self.bits.operand() if tokens.next in self.bits.named else ()
        wanted = self.expressions.number() if tokens.accept("==") else 1
        if len(bits) != 1 or wanted != 1 or self._condition is not None or not tokens.accept(")"):
            raise Unheld(NOT_UNITARY)
        self._condition = bits[0]
        self._body()
        self._condition = None
