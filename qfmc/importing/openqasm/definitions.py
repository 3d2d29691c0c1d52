"""Gates as OpenQASM has them: with parameters, defined by other gates, and called with modifiers.

A gate knows about how many steps it comes to before it is spelled out. So a text that would pass the limit on gates is
refused before that work is done.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import ceil
from typing import NamedTuple

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.matrices import as_many_controls, power
from qfmc.importing.openqasm.expressions import Expression, Expressions, evaluate, is_constant
from qfmc.importing.refusals import NOT_UNITARY, Unheld
from qfmc.importing.steps import Steps, controlled
from qfmc.ir.limits import require_within

_REMEMBERED = 64
"""How many values of its parameters a gate keeps the steps of. Most calls have one of a few."""


@dataclass(frozen=True)
class Definition:
    """A gate that can be called."""

    parameters: int
    qubits: int
    steps: Callable[..., Steps]
    """Its steps, given the value of each parameter."""
    size: int = 1
    """About how many steps that gives."""
    depth: int = 0
    """How deep the definitions nest that it is made of."""
    has_u: bool = False
    """Whether it is made with OpenQASM 3's U, whose phase the tools do not agree on."""
    unused: frozenset[int] = frozenset()
    """The places of the parameters that its definition never reads."""
    resets: tuple[int, ...] = ()
    """The qubits that it resets before its steps. No gate should, but Qiskit writes its `initialize` so."""


class Call(NamedTuple):
    """A gate with its arguments and its modifiers, but without its qubits."""

    gate: Definition
    arguments: Sequence[Expression]
    states: Sequence[int] = ()
    """For each control, the value at which the gate acts."""
    exponents: Sequence[Expression] = ()
    """Those of `pow` and `inv`, the outermost first. Controls commute with them."""

    @property
    def qubits(self) -> int:
        """How many it acts on."""
        return len(self.states) + self.gate.qubits

    @property
    def size(self) -> int:
        """About how many steps it comes to. An exponent that depends on a parameter is left out."""
        size = self.gate.size
        for exponent in self.exponents if size > 1 else ():
            if is_constant(exponent):
                size *= max(1, ceil(abs(evaluate(exponent, {}))))
        return size

    def require_fit(self, qubits: Sequence[int]) -> None:
        """Refuse `qubits` unless they differ and are as many as it acts on. A global phase may be given any more."""
        if len(qubits) < self.qubits or (len(qubits) > self.qubits and self.gate.qubits):
            raise Unheld(f"it takes {self.qubits} qubits, and has {len(qubits)} here")
        if len(set(qubits)) < len(qubits):
            raise Unheld("it names a qubit twice")

    def steps(self, values: Mapping[str, float]) -> Steps:
        """Its steps, given the values of the parameters of the gate in whose definition it stands."""
        steps = self.gate.steps(*(float(evaluate(argument, values)) for argument in self.arguments))
        for exponent in reversed(self.exponents):
            steps = power(steps, self.gate.qubits, evaluate(exponent, values))
        return controlled(steps, self.gate.qubits, self.states) if self.states else steps


_Body = list[tuple[Call, list[int]]]
"""The calls of a definition, each with the places of its qubits among those of the gate."""


@dataclass
class Definitions:
    """Reads calls and definitions of gates. A text's own come before those of the `library`."""

    expressions: Expressions
    library: Mapping[str, Definition]
    own: dict[str, Definition]
    controls_u: bool = False
    """Whether some call has put a control on a gate that `has_u`."""

    def call(self, parameters: Sequence[str] = ()) -> Call:
        """Read modifiers, a gate's name and its arguments, which may name `parameters`."""
        tokens = self.expressions.tokens
        states: list[int] = []
        exponents: list[Expression] = []
        while (name := tokens.name()) in ("ctrl", "negctrl", "inv", "pow") and name not in self.own:
            if name in ("inv", "pow"):
                exponents.append([-1] if name == "inv" else self._bracketed(parameters))
            else:
                controls = evaluate(self._bracketed(()), {}) if tokens.next == "(" else 1
                if controls < 1 or controls % 1:
                    raise InputError(
                        f"{name} takes a whole number of controls, 1 or more, and not {controls}"
                    )
                require_within(
                    "the number of controls", len(states) + int(controls), limits.CONTROLS, "use fewer"
                )
                states += [1 if name == "ctrl" else 0] * int(controls)
            tokens.expect("@")
        gate = self.own.get(name) or self.library.get(name)
        if gate is None:
            raise InputError(f"{name[:40]!r} is not defined as a gate; add its definition above this line")
        arguments = []
        if tokens.next == "(":
            places = count()
            arguments = tokens.enclosed(
                "(", lambda: self._argument(next(places) in gate.unused, parameters), ")"
            )
        if len(arguments) != gate.parameters:
            raise InputError(
                f"{name[:40]!r} takes {gate.parameters} parameters, and has {len(arguments)} here"
            )
        if gate.resets and (states or exponents):
            raise Unheld(NOT_UNITARY)
        self.controls_u |= gate.has_u and bool(states)
        return Call(gate, arguments, states, exponents)

    def define(self) -> None:
        """Read what follows the word `gate`."""
        tokens = self.expressions.tokens
        name, parameters, qubits = self._signature()
        places = {qubit: place for place, qubit in enumerate(qubits)}

        def place() -> int:
            if tokens.next not in places:
                raise tokens.unexpected(f"one of the qubits of {name[:40]!r}")
            return places[tokens.take()]

        body, resets = self._body(parameters, place)

        @lru_cache(maxsize=_REMEMBERED)
        def steps(*values: float) -> Steps:
            named, spelled = dict(zip(parameters, values, strict=True)), []
            for call, operands in body:
                spelled += [step.on(operands) for step in call.steps(named)]
                limits.require_gates(len(spelled))
            # Qiskit writes its many-control X so, in rotations that no pass could see through.
            return as_many_controls(tuple(spelled), len(qubits)) if name.startswith("mcx") else tuple(spelled)

        size = max(1, sum(call.size for call, _ in body))
        depth = 1 + max((call.gate.depth for call, _ in body), default=0)
        require_within("the size of a definition", size, limits.GATES, "import a smaller circuit")
        require_within("the nesting of definitions", depth, limits.NESTING, "flatten them")
        has_u = any(call.gate.has_u for call, _ in body)
        read = {item for call, _ in body for each in (*call.arguments, *call.exponents) for item in each}
        unused = frozenset(place for place, parameter in enumerate(parameters) if parameter not in read)
        self.own[name] = Definition(len(parameters), len(qubits), steps, size, depth, has_u, unused, resets)

    def _body(self, parameters: Sequence[str], place: Callable[[], int]) -> tuple[_Body, tuple[int, ...]]:
        """Read a definition's calls, and the qubits that it resets first. `place` reads one of its qubits."""
        tokens = self.expressions.tokens
        body: _Body = []
        resets: set[int] = set()
        used: set[int] = set()
        tokens.expect("{")
        while not tokens.accept("}"):
            keyword = (
                tokens.take() if tokens.next in ("barrier", "reset") and tokens.next not in self.own else ""
            )
            call = None if keyword else self.call(parameters)
            operands = tokens.listed(place, ";")
            tokens.expect(";")
            if call is None:
                cleared = operands if keyword == "reset" else []
            else:
                call.require_fit(operands)
                body.append((call, operands))
                cleared = [operands[qubit] for qubit in call.gate.resets]
            if not used.isdisjoint(cleared):
                raise Unheld(NOT_UNITARY)
            resets.update(cleared)
            used.update(() if call is None else operands)
        return body, tuple(sorted(resets))

    def declare(self) -> None:
        """Read what follows the word `opaque`. Qiskit writes a delay so, which does nothing."""
        name, parameters, qubits = self._signature()
        self.expressions.tokens.expect(";")

        def steps(*values: float) -> Steps:
            if name != "delay":
                raise Unheld(f"{name[:40]!r} is opaque; give it a definition with `gate`")
            return ()

        self.own[name] = Definition(len(parameters), len(qubits), steps)

    def _signature(self) -> tuple[str, list[str], list[str]]:
        tokens = self.expressions.tokens
        name = tokens.name()
        parameters = tokens.enclosed("(", tokens.name, ")") if tokens.next == "(" else []
        qubits = tokens.listed(tokens.name, "{", ";")
        if name in self.own:
            raise InputError(f"{name[:40]!r} is defined twice; give each gate its own name")
        if len(set(parameters)) < len(parameters) or len(set(qubits)) < len(qubits):
            raise InputError(f"{name[:40]!r} has two parameters or two qubits of one name; rename one")
        return name, parameters, qubits

    def _argument(self, is_unused: bool, parameters: Sequence[str]) -> Expression:
        """One that is never read may be anything: Qiskit writes a state's complex amplitudes there."""
        if not is_unused:
            return self.expressions.read(parameters)
        tokens = self.expressions.tokens
        while tokens.next not in (",", ")", ";"):
            if tokens.next == "(":
                tokens.skip("(", ")")
            else:
                tokens.take()
        return [0]

    def _bracketed(self, parameters: Sequence[str]) -> Expression:
        self.expressions.tokens.expect("(")
        expression = self.expressions.read(parameters)
        self.expressions.tokens.expect(")")
        return expression
