"""What a pass is: a frozen dataclass with a name, whose fields are its options, and which changes nothing."""

from dataclasses import dataclass, fields
from types import NoneType
from typing import Any, ClassVar, Literal, Self, get_args, get_origin, get_type_hints

from qfmc.errors import InputError
from qfmc.ir import Circuit, Program
from qfmc.ir.erasures import without_erasures
from qfmc.ir.well_formed import require_well_formed


@dataclass(frozen=True)
class Pass:
    """Subclass `BlockPass` or `GatePass`. An option is an int, float, bool, str or Literal, or may be None."""

    name: ClassVar[str]
    is_trade: ClassVar[bool] = False
    """Whether it can make one cost worse for the sake of another. The result is then also judged without it."""

    @classmethod
    def configured(cls, options: dict[str, str]) -> Self:
        """The pass with options given as text."""
        hints, names = get_type_hints(cls) if options else {}, [field.name for field in fields(cls)]
        for key in options.keys() - set(names):
            raise InputError(f"{cls.name} has no option {key!r}; it has {', '.join(names) or 'none'}")
        values = {key: _convert(f"{cls.name}: {key}", text, hints[key]) for key, text in options.items()}
        try:
            return cls(**values)
        except TypeError as error:
            raise InputError(f"{cls.name} is missing an option: {error}") from None

    def __str__(self) -> str:
        changed = [(field.name, getattr(self, field.name), field.default) for field in fields(self)]
        options = " ".join(
            f"{key}={option_text(value)}" for key, value, default in changed if value != default
        )
        return f"{self.name}{{{options}}}" if options else self.name


@dataclass(frozen=True)
class BlockPass(Pass):
    """A rewrite of the block IR.

    It may assume that the program is valid, that work registers start at zero, and nothing about the values of
    inputs and outputs. It may meet any kind of block, a user's too, and leaves alone those that it does not know.

    It must keep the registers and what is measured, and the state and the phase that every input gives; and leave
    each work register zero when it is released. It never evaluates a candidate: it may read each row of a table,
    but not combine the two rows of a pair. It may merge equal columns, unless a tally `keeps_columns`, although on a
    small table that can leave a pair's count as one weight. It returns a new program, and the same one for the same
    input.
    """

    def run(self, program: Program) -> Program:
        """The rewritten program."""
        raise NotImplementedError

    def rivals(self, program: Program) -> list[Program]:
        """The programs to lower, of whose circuits the best is kept: that of `run`, and for a trade the given one."""
        result = self.run(program)
        return [result, program] if self.is_trade and result is not program else [result]


@dataclass(frozen=True)
class GatePass(Pass):
    """A rewrite of the gate IR. The search runs it on every plan that it builds, so it should be quick.

    It may assume that work qubits start at zero, that each `CLEAN` row is true, and that the middle of a `Mirror`
    leaves the qubits of its first half as it found them; and nothing about the values of inputs and outputs.

    It must keep the qubit numbers of the registers and of what is measured, and the state and the phase that every
    input gives. Each `CLEAN` row that it keeps must stay true, and a mirror's promise too. It returns a new
    circuit, never writes to the arrays that it was given, and gives the same for the same input.
    """

    def run(self, circuit: Circuit) -> Circuit:
        """The rewritten circuit, or the very same object if nothing changed."""
        raise NotImplementedError


def run_checked(gate_pass: GatePass, circuit: Circuit) -> Circuit:
    """Run `gate_pass`. Unless it is built in, raise `ProgramError` if what it returns is not a circuit of gates.

    The built-in passes are held to that by the tests, and the search runs them too often to check each time. A
    user's subclass of one is not built in. No pass is given an erasure, only the Toffolis that it stands for.
    """
    result = gate_pass.run(circuit if circuit.gate_set == "toffoli" else without_erasures(circuit))
    if not type(gate_pass).__module__.startswith("qfmc.passes."):
        require_well_formed(result, f"pass {gate_pass}")
    return result


def option_text(value: Any) -> str:
    """An option's value as a pipeline spells it."""
    return value if isinstance(value, str) else str(value).lower()


def _convert(what: str, text: str, hint: Any) -> Any:
    choices = []
    for kind in (hint,) if get_origin(hint) is Literal else get_args(hint) or (hint,):
        if kind in (int, float, str):
            try:
                return kind(text)
            except ValueError:
                choices.append("a whole number" if kind is int else "a number")
                continue
        values = (True, False) if kind is bool else (None,) if kind is NoneType else get_args(kind)
        for value in values:
            if text == option_text(value):
                return value
        choices += map(option_text, values)
    raise InputError(f"{what} must be {' or '.join(choices)}, not {text!r}")
