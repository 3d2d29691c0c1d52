"""What the four readers share as they walk a circuit and the definitions of its gates."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.gate_list import GateList
from qfmc.importing.matrices import plain_steps, unitary
from qfmc.importing.refusals import placed
from qfmc.importing.steps import Steps
from qfmc.ir.limits import require_within


@contextmanager
def instruction(name: Any, position: int) -> Iterator[None]:
    """Give any error inside the place of an instruction, and the text of `name`."""
    try:
        yield
    except InputError as error:
        raise placed(error, str(name), f"instruction {position + 1}") from None


def add_steps(gates: GateList, steps: Steps, qubits: Sequence[int], controls: Sequence[int]) -> None:
    """Add a gate on `qubits`, where all `controls` are 1."""
    for step in steps:
        gates.add(step.on(qubits, controls))


def add_if_plain(gates: GateList, matrix: Any, qubits: Sequence[int], controls: Sequence[int]) -> bool:
    """Add a gate whose first qubit is the most significant, if `plain_steps` knows its matrix, and say whether."""
    steps = plain_steps(unitary(matrix))
    add_steps(gates, steps or (), qubits, controls)
    return steps is not None


def numbered(wires: Sequence[Any], own: Sequence[Any]) -> dict[Any, int]:
    """Each wire's `own` number if all have one, and else its position."""
    keeps = all(isinstance(number, Integral) and int(number) >= 0 for number in own)
    numbers: Iterable[int] = map(int, own) if keeps else range(len(wires))
    return dict(zip(wires, numbers, strict=True))


def descend(gates: GateList, depth: int) -> None:
    """Count one more definition, at this `depth`, towards the limits."""
    gates.spend()
    require_within("the nesting of gate definitions", depth, limits.NESTING, "flatten the circuit")
