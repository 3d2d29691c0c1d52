"""From an OpenQASM text to its gates: tell its dialect, read its statements, and then carry them out."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from qfmc.data.doubts import warn
from qfmc.errors import InputError
from qfmc.importing.gate_list import GateList
from qfmc.importing.openqasm.definitions import Call
from qfmc.importing.openqasm.library import Dialect, library
from qfmc.importing.openqasm.statements import LIBRARIES, Action, Statements
from qfmc.importing.openqasm.tokens import Tokens
from qfmc.importing.progress import reported
from qfmc.importing.refusals import NOT_UNITARY, Unheld, placed
from qfmc.verification.verdict import angle_text

_BEFORE_A_CALL = frozenset(";{}@")


def read_openqasm(text: str, progress: Callable[[str], None]) -> GateList:
    """The gates of an OpenQASM 2 or 3 program. `progress` is told how far the reading is, if it is long."""
    tokens = Tokens(text)
    dialect = _dialect(tokens.words)
    statements = Statements(
        tokens, dialect, lambda: progress(f"{tokens.at / len(tokens.words):.0%} of the text")
    )
    statements.read()
    gates = GateList(statements.qubits.count)
    # Braket prints its first bit first, which makes that the most significant. In a program, it is the last.
    order = -1 if dialect is Dialect.BRAKET else 1
    for action in reported(statements.actions, "statements", progress):
        try:
            _carry_out(action, gates, order)
        except InputError as error:
            raise placed(error, tokens.words[action.position], tokens.line(action.position)) from None
    _tell_doubts(statements)
    return gates


def _dialect(words: list[str]) -> Dialect:
    """By the version, or else by what is included. Braket includes nothing, and is told by what it calls."""
    if words[0] == "OPENQASM" and words[1].startswith("2"):
        return Dialect.VERSION_2
    included = LIBRARIES.get(words[words.index("include") + 1][1:-1]) if "include" in words else None
    if included is not None:
        is_3 = words[0] == "OPENQASM" and included is Dialect.VERSION_2
        return Dialect.VERSION_3 if is_3 else included
    called = {word for before, word in pairwise(words) if before in _BEFORE_A_CALL}
    defined = {word for before, word in pairwise(words) if before == "gate"}
    has_pragma = any(word.split()[1:2] == ["braket"] for word in called)
    calls_library = (called - defined - {"U", "gphase"}) & library(Dialect.BRAKET).keys()
    measures_into_b = "b" in called and not defined  # as the SDK does, even in a circuit of nothing but U
    return Dialect.BRAKET if has_pragma or calls_library or measures_into_b else Dialect.VERSION_3


def _carry_out(action: Action, gates: GateList, order: int) -> None:
    what, condition = action.what, action.condition
    if condition is not None and (not isinstance(what, Call) or what.gate.resets):
        raise Unheld(NOT_UNITARY)
    if isinstance(what, Call):
        # A global phase counts once, whatever it names.
        turns = action.turns() if what.qubits else [[]]
        _apply(what, turns, None if condition is None else order * condition, gates)
    elif what == "measure":
        for qubit, bit in action.turns():
            gates.measure(qubit, order * bit)
    else:
        for (qubit,) in action.turns():
            gates.reset(qubit)


def _apply(call: Call, turns: Iterable[list[int]], condition: int | None, gates: GateList) -> None:
    """Add `call` on the qubits of each turn; with a `condition`, only where that classical bit is 1."""
    steps = call.steps({})
    for qubits in turns:
        call.require_fit(qubits)
        for place in call.gate.resets:
            gates.reset(qubits[place])
        for step in steps:
            if condition is None:
                gates.add(step.on(qubits))
            else:
                gates.if_one(condition, step.on(qubits))


def _tell_doubts(statements: Statements) -> None:
    """Warn wherever the text was read in a way that its writer may not have meant."""
    expressions = statements.expressions
    if expressions.rounded:
        written, exact = next(iter(expressions.rounded.items()))
        others = len(expressions.rounded) - 1
        warn(
            f"angles were rounded: {written} is read as exactly {angle_text(exact)}"
            + (f", and {others:,} more as the fractions of pi that they stand for" if others else "")
        )
    if expressions.truncated:
        warn(
            f"{min(expressions.truncated)} is read as a whole number, without its remainder, as the specification "
            "of OpenQASM 3 says; for a fraction, write one of the two with a decimal point"
        )
    if statements.gates.controls_u:
        warn(
            "a controlled U is read as the specification of OpenQASM 3 defines it, with a phase of theta/2 "
            "that Qiskit's importer and Braket leave out; for their gate, write cu or ctrl @ u"
        )
