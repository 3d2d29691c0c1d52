"""The SDKs' library gates for arithmetic and lookups, as the blocks that they are.

Their definitions are one construction each, often in rotations that no pass can see through. As blocks they get every
lowering. Each function takes lists of qubit numbers, the least significant first, and gives an `Entry` that has a small
program on those; or None if the block cannot hold so large a gate, which is then read through its definition.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

from qfmc.importing.entries import Entry, Named
from qfmc.ir import Builder, Op, Program, limits

Qubits = Sequence[int]


def _named(
    write: Callable[..., None],
    controls: Qubits,
    *operands: Qubits,
    onto_zero: Callable[..., None] | None = None,
) -> Entry:
    """The gate that `write` builds on a register for each operand, where all `controls` are 1."""
    groups = [*operands, *([controls] if controls else [])]

    def program(body: Callable[..., None]) -> Program:
        builder = Builder()
        registers = [builder.input(f"operand{place}", len(group)) for place, group in enumerate(groups)]
        with builder.controlled(registers[-1]) if controls else nullcontext():
            body(builder, *registers[: len(operands)])
        return builder.build()

    named = Named(program(write), None if onto_zero is None else program(onto_zero), tuple(operands[-1]))
    return Entry(Op.X, tuple(qubit for group in groups for qubit in group), named=named)


def addition(addends: Sequence[Qubits], total: Qubits, controls: Qubits) -> Entry:
    """Add each of `addends` to `total`, modulo 2 to its width."""

    def write(builder: Builder, *registers: Any) -> None:
        for addend in registers[:-1]:
            builder.add_to(registers[-1], addend)

    return _named(write, controls, *addends, total)


def constant_addition(constant: int, total: Qubits, controls: Qubits) -> Entry | None:
    """Add a constant, which may be negative."""
    if len(total) > limits.CONSTANT_BITS:
        return None
    return _named(lambda builder, bits: builder.add_to(bits, constant % (1 << len(total))), controls, total)


def multiplication(left: Qubits, right: Qubits, total: Qubits, controls: Qubits) -> Entry:
    """Add the product to `total`, as one controlled addition for each bit of `left`."""

    def write(builder: Builder, factor: Any, addend: Any, product: Any) -> None:
        for place in range(min(len(left), len(total))):
            with builder.controlled(factor[place]):
                builder.add_to(product[place:], addend)

    return _named(write, controls, left, right, total)


def comparison(
    value: Qubits, threshold: int, is_at_least: bool, target: int, controls: Qubits
) -> Entry | None:
    """Flip `target` where `value` is at least `threshold`, or else where it is less."""
    if len(value) >= limits.NUMBER_WIDTH:
        return None

    def write(builder: Builder, bits: Any, flag: Any) -> None:
        builder.holds(bits, ">=" if is_at_least else "<", max(0, threshold), into=flag)

    return _named(write, controls, value, [target])


def weighted_sum(bits: Qubits, weights: Sequence[int], total: Qubits, controls: Qubits) -> Entry:
    """Add the total weight of the `bits` that are 1. Onto a total of zero, it is only the count."""

    def write(builder: Builder, counted: Any, result: Any) -> None:
        with builder.within():
            count = builder.popcount(counted, weights)
        with builder.apply():
            builder.add_to(result, count)

    def onto_zero(builder: Builder, counted: Any, result: Any) -> None:
        builder.popcount(counted, weights, into=result)

    return _named(write, controls, bits, total, onto_zero=onto_zero)


def lookup(address: Qubits, rows: Any, target: Qubits, controls: Qubits) -> Entry:
    """XOR in a row of a table, whose column 0 goes to the first qubit of `target`."""
    return _named(lambda builder, index, row: builder.load(index, rows, into=row), controls, address, target)
