"""The three forms that a computation comes in, and the way from any of them to the one that a function needs.

A user holds a `Program` of blocks, a `Circuit` of gates, or the `Result` of compiling, which has both. Every public
function that works on one of them takes all three, by passing its argument through a function of this file:

    given       as_program            as_circuit      as_runnable
    Program     itself                compiled        itself
    Circuit     a block for a gate    itself          itself
    Result      its source program    its circuit     its circuit

Anything else is refused here, in one wording.
"""

from typing import Any

from qfmc.errors import InputError
from qfmc.ir.circuit import Circuit
from qfmc.ir.lifting import gates_as_program
from qfmc.ir.program import Program


class Result:
    """A circuit together with the program that it was compiled from.

    This is as much of a compiler's result as the packages below `qfmc.compiler` need to know.
    """

    source_program: Program
    circuit: Circuit


Code = Program | Circuit | Result
"""A computation in any of its forms."""


def as_runnable(code: Code) -> Program | Circuit:
    """`code` for a simulator or the verifier, which run blocks and gates alike. Nothing is converted."""
    if isinstance(code, Result):
        return code.circuit
    if isinstance(code, Program | Circuit):
        return code
    given = "None" if code is None else f"a {type(code).__name__}"
    raise InputError(
        f"cannot use {given} as a circuit; give the result of qfmc.compile, a circuit of qfmc's, or a program, "
        "which qfmc.load makes of a file or an SDK's circuit, and build() of a Builder"
    )


def as_program(code: Code) -> Program:
    """What `code` is meant to compute, as blocks. For a result, that is the program before any pass."""
    if isinstance(code, Result):
        return code.source_program
    code = as_runnable(code)
    return code if isinstance(code, Program) else gates_as_program(code)


def as_circuit(code: Code, **options: Any) -> Circuit:
    """The gates of `code`. Only a program is compiled, with these `options` of `qfmc.compile_program`."""
    code = as_runnable(code)
    if isinstance(code, Circuit):
        return code
    # The one way up from the lower packages to the compiler, which imports them all. It is taken only when a
    # program is given, so none of them needs the compiler to load.
    from qfmc.compiler.driver import compile_program

    return compile_program(code, **options).circuit


def register_widths(code: Program | Circuit) -> dict[str, int]:
    """The number of qubits of each input and output, by name and in the order that they were declared."""
    if isinstance(code, Circuit):
        return {name: len(qubits) for name, qubits in code.registers.items()}
    return {register.name: register.width for register in code.registers}


def lift(circuit: Code) -> Program:
    """A program with one statement for each gate of `circuit`, and its work qubits in one register.

    It gives gates a text form. A program is compiled first, with the default options.
    """
    return gates_as_program(as_circuit(circuit))
