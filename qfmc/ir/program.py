"""A whole program of the block IR."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from itertools import takewhile

from qfmc.errors import ProgramError
from qfmc.ir import limits
from qfmc.ir.blocks import Gate
from qfmc.ir.gates import Op
from qfmc.ir.printer import print_program
from qfmc.ir.registers import Bits, Register, overlapping, radians
from qfmc.ir.scope import Scope
from qfmc.ir.statements import Allocate, Body, Repeat, Statement, Within, applied_blocks


@dataclass(frozen=True, repr=False)
class Program:
    """Input and output registers, the statements on them, and the bits measured at the end.

    A program is checked when it is made, so every program is valid. `str(program)` is its text form.
    """

    registers: tuple[Register, ...]
    body: Body
    measured: tuple[Bits, ...] = ()
    global_phase: float = 0.0
    """The whole program is multiplied by e^(i global_phase). It shows only when the program is controlled."""
    garbage: tuple[Bits, ...] = ()
    """The bits whose values at the end do not matter. The verifier leaves them out; the compiler keeps them."""

    def __post_init__(self) -> None:
        scope = Scope()
        if not self.registers:
            raise ProgramError("a program needs an input or an output register")
        for register in self.registers:
            if register.role == "work":
                raise ProgramError(f"work register '{register.name}' must be allocated in the body")
            scope.declare(register)
        scope.check(self.body)
        for bits in (*self.measured, *self.garbage):
            scope.use(bits)
        if twice := overlapping(self.measured):
            raise ProgramError(f"register '{twice[0].name}' is measured twice")
        object.__setattr__(self, "global_phase", radians("the global phase", self.global_phase))
        blocks = applied_blocks(self.body)
        limits.require_within("the number of applied blocks", blocks, limits.APPLIED_BLOCKS, "repeat less")

    @property
    def given_clean(self) -> tuple[Bits, ...]:
        """The bits of inputs and outputs that are taken to start in |0>: those of the `clean` gates that open it."""
        opening = takewhile(lambda each: isinstance(each, Allocate) or _is_claim(each), self.body)
        claimed = (each.targets[0] for each in opening if isinstance(each, Gate))
        return tuple(bits for bits in claimed if bits.register.role != "work")

    def rewrite(self, change: Callable[[Statement], Statement | Body]) -> "Program":
        """A new program with `change` applied to every statement, inner ones first.

        `change` returns the statement, another one, or a tuple of any number of them.
        """
        return replace(self, body=_rewrite(self.body, change))

    def __str__(self) -> str:
        return "".join(print_program(self))

    def __repr__(self) -> str:
        return "".join(print_program(self, brief=True))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _is_claim(statement: Statement) -> bool:
    return isinstance(statement, Gate) and statement.op == Op.CLEAN


def _rewrite(body: Body, change: Callable[[Statement], Statement | Body]) -> Body:
    result: list[Statement] = []
    for statement in body:
        if isinstance(statement, Within):
            statement = Within(_rewrite(statement.compute, change), _rewrite(statement.apply, change))
        elif isinstance(statement, Repeat):
            statement = Repeat(statement.times, _rewrite(statement.body, change))
        changed = change(statement)
        result.extend(changed if isinstance(changed, tuple) else [changed])
    return tuple(result)
