"""Angles, exponents and indices: read once, and worked out for each value of a gate's parameters."""

import math
import operator
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from math import pi
from typing import NamedTuple

from qfmc.errors import InputError
from qfmc.importing.matrices import ROUNDING
from qfmc.importing.openqasm.tokens import Tokens
from qfmc.importing.refusals import Unheld

Number = int | float
"""OpenQASM 3 tells the two apart when it divides."""


class _Operation(NamedTuple):
    function: Callable[..., Number]
    operands: int


Expression = list[Number | str | _Operation]
"""In postfix order: numbers, the names of a gate's parameters, and operations on the values before them."""

_CONSTANTS = {
    "pi": pi, "π": pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e,
    "true": 1, "false": 0,
}  # fmt: skip
_FUNCTIONS: dict[str, _Operation] = {
    **{name: _Operation(getattr(math, name), 1) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")},
    **{f"a{name}": _Operation(getattr(math, f"a{name}"), 1) for name in ("sin", "cos", "tan")},
    **{f"arc{name}": _Operation(getattr(math, f"a{name}"), 1) for name in ("sin", "cos", "tan")},
    "ln": _Operation(math.log, 1),
    "ceiling": _Operation(math.ceil, 1),
    "mod": _Operation(operator.mod, 2),
    "float": _Operation(float, 1),
}  # fmt: skip
_LARGEST = 1 << 53
"""Past this, a float holds no fraction of a turn, and a whole number is no size or index."""
_PRINTED_DIGITS = 6
"""What C's printf and C++'s streams give unless they are told otherwise: so many digits, or so many decimals."""
_FINEST_MULTIPLE = pi / 16
"""A printed angle may stand for any multiple of this. About one random angle in 10,000 is taken for one."""
_FINEST_HALVING = 10
"""It may also stand for pi halved up to so many times, as in a Fourier transform. Three digits are left of that."""


@dataclass
class Expressions:
    """Reads expressions from `tokens`, and keeps what the user should be told of them."""

    tokens: Tokens
    power_sign: str
    divides_whole_numbers: bool
    """Whether 1/2 is 0, as the specification of OpenQASM 3 has it."""
    constants: dict[str, Number] = field(default_factory=dict)
    """The program's own, and the variables of the loops that are running."""
    rounded: dict[str, float] = field(default_factory=dict)
    """Each number that was taken for a fraction of pi, with that fraction."""
    truncated: set[str] = field(default_factory=set)
    """The divisions that dropped a remainder."""

    def read(self, parameters: Container[str] = ()) -> Expression:
        """The next expression, which may name `parameters`."""
        expression: Expression = []
        self._sum(expression, parameters)
        return expression

    def number(self) -> Number:
        """The value of the next expression."""
        return evaluate(self.read(), {})

    def whole_number(self) -> int:
        """The value of the next expression, which must be a whole number."""
        if (value := self.number()) % 1:
            raise InputError(f"{value} stands where a whole number must")
        return int(value)

    def _sum(self, out: Expression, parameters: Container[str]) -> None:
        self._product(out, parameters)
        while self.tokens.next in ("+", "-"):
            function = operator.add if self.tokens.take() == "+" else operator.sub
            self._product(out, parameters)
            out.append(_Operation(function, 2))

    def _product(self, out: Expression, parameters: Container[str]) -> None:
        self._factor(out, parameters)
        while (sign := self.tokens.next) in ("*", "/", "%"):
            self.tokens.take()
            self._factor(out, parameters)
            out.append(
                _Operation(self._divide if sign == "/" else operator.mul if sign == "*" else operator.mod, 2)
            )

    def _factor(self, out: Expression, parameters: Container[str]) -> None:
        """Signs, and then a power, which binds more tightly and from the right."""
        is_negative = False
        while self.tokens.next in ("+", "-"):
            is_negative ^= self.tokens.take() == "-"
        self._atom(out, parameters)
        if self.tokens.accept(self.power_sign):
            with self.tokens.nested():
                self._factor(out, parameters)
            out.append(_Operation(_power, 2))
        if is_negative:
            out.append(_Operation(operator.neg, 1))

    def _atom(self, out: Expression, parameters: Container[str]) -> None:
        tokens = self.tokens
        word = tokens.next
        if word[:1].isdecimal() or (word[:1] == "." and len(word) > 1):
            out.append(self._literal(tokens.take()))
        elif word == "(":
            out += self._arguments(1, parameters)
        elif not word.isidentifier():
            raise tokens.unexpected("a number")
        elif tokens.take() in parameters:
            out.append(word)
        elif word in _FUNCTIONS and tokens.next == "(":
            out += [*self._arguments(_FUNCTIONS[word].operands, parameters), _FUNCTIONS[word]]
        elif (value := self.constants.get(word, _CONSTANTS.get(word))) is not None:
            out.append(value)
        else:
            raise InputError(
                f"{word[:40]!r} is not defined as a number; declare it with const, or write its value"
            )

    def _arguments(self, count: int, parameters: Container[str]) -> Expression:
        with self.tokens.nested():
            arguments = self.tokens.enclosed("(", lambda: self.read(parameters), ")")
        if len(arguments) != count:
            raise InputError(f"these brackets hold {len(arguments)} values, and must hold {count}")
        return [item for argument in arguments for item in argument]

    def _literal(self, word: str) -> Number:
        digits = word.replace("_", "")
        value = _checked(float(digits))
        if digits.isdecimal():
            return int(value)
        exact = _fraction_of_pi(digits)
        if abs(exact - value) > ROUNDING:
            self.rounded[word] = exact
        return exact

    def _divide(self, top: Number, bottom: Number) -> Number:
        if not (isinstance(top, int) and isinstance(bottom, int)):
            return top / bottom
        if top % bottom and not self.divides_whole_numbers:
            return top / bottom
        if top % bottom:
            self.truncated.add(f"{top}/{bottom}")
        return math.trunc(top / bottom)


def evaluate(expression: Expression, values: Mapping[str, float]) -> Number:
    """The value of `expression`, given those of the parameters that it names."""
    stack: list[Number] = []
    for item in expression:
        if isinstance(item, _Operation):
            try:
                stack[-item.operands :] = [_checked(item.function(*stack[-item.operands :]))]
            except Unheld:
                raise
            except (ArithmeticError, ValueError) as error:
                raise Unheld(f"one of its numbers cannot be worked out ({error})") from None
        else:
            stack.append(values[item] if isinstance(item, str) else item)
    return stack[0]


def is_constant(expression: Expression) -> bool:
    """Whether it names no parameter."""
    return not any(isinstance(item, str) for item in expression)


def _checked(value: Number) -> Number:
    if not abs(value) < _LARGEST:
        raise Unheld("one of its numbers is too large to be an angle or a size")
    return value


def _power(base: Number, exponent: Number) -> Number:
    value = _checked(math.pow(base, exponent))
    return round(value) if isinstance(base, int) and isinstance(exponent, int) and exponent >= 0 else value


def _fraction_of_pi(digits: str) -> float:
    """The simple fraction of pi that a decimal number is the rounding of, if there is one, and else the number.

    It may be off by one in its last digit. A short number is taken to have lost zeros at its end, so 1.5708 is pi / 2
    and 1.57 is not.
    """
    value = float(digits)
    if value < _FINEST_MULTIPLE / 2**_FINEST_HALVING:
        return value
    written = Decimal(digits)
    last = int(written.as_tuple().exponent)
    if last > -_PRINTED_DIGITS:
        last = min(last, written.adjusted() + 1 - _PRINTED_DIGITS)
    halvings = min(max(0, round(math.log2(pi / value))), _FINEST_HALVING)
    for exact in round(value / _FINEST_MULTIPLE) * _FINEST_MULTIPLE, pi / 2**halvings:
        if exact and abs(exact - value) < 10.0**last <= 10.0 ** (1 - _PRINTED_DIGITS):
            return exact
    return value
