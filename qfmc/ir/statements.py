"""What holds blocks together: the lifetime of work registers, within/apply, and repetition."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from qfmc.ir.block import Block
from qfmc.ir.registers import Register, whole_number


@dataclass(frozen=True)
class Allocate:
    """A work register begins, in |0>."""

    register: Register


@dataclass(frozen=True)
class Release:
    """A work register ends, and must be back in |0>."""

    register: Register


@dataclass(frozen=True)
class Within:
    """`compute`, `apply`, then the inverse of `compute`, which also releases what `compute` allocated."""

    compute: "Body"
    apply: "Body"

    @cached_property
    def is_mirror(self) -> bool:
        """Whether `compute` is classical and `apply` changes no register that it touches.

        The inverse then undoes `compute` whatever it did, so it may leave garbage and reuse its inputs.
        """
        classical = all(block.is_classical for block in blocks_of(self.compute))
        return classical and not touched(self.compute) & changed(self.apply)


@dataclass(frozen=True)
class Repeat:
    """`body`, `times` times over."""

    times: int
    body: "Body"

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", whole_number("the number of repeats", self.times))


Statement = Block | Allocate | Release | Within | Repeat
"""What the body of a program holds."""
Body = tuple[Statement, ...]


def walk(body: Body) -> Iterator[Statement]:
    """Every statement as written, outer ones first."""
    for statement in body:
        yield statement
        if isinstance(statement, Within):
            yield from walk(statement.compute + statement.apply)
        elif isinstance(statement, Repeat):
            yield from walk(statement.body)


def blocks_of(body: Body) -> Iterator[Block]:
    """Every block as written."""
    return (statement for statement in walk(body) if isinstance(statement, Block))


def touched(body: Body) -> set[str]:
    """The names of the registers that `body` reads, changes or releases."""
    released = {statement.register.name for statement in walk(body) if isinstance(statement, Release)}
    return released | {bits.name for block in blocks_of(body) for bits in block.operands}


def changed(body: Body) -> set[str]:
    """The names of the registers whose values may differ after `body`."""
    names: set[str] = set()
    for statement in body:
        if isinstance(statement, Block):
            names.update(bits.name for bits in statement.changes)
        elif isinstance(statement, Within):
            names |= changed(statement.apply if statement.is_mirror else statement.compute + statement.apply)
        elif isinstance(statement, Repeat):
            names |= changed(statement.body)
    return names


def inverse(body: Body) -> Body:
    """The statements that undo `body`."""
    undone: list[Statement] = []
    for statement in reversed(body):
        if isinstance(statement, Block):
            undone.append(statement.inverse())
        elif isinstance(statement, Allocate):
            undone.append(Release(statement.register))
        elif isinstance(statement, Release):
            undone.append(Allocate(statement.register))
        elif isinstance(statement, Within):
            undone.append(Within(statement.compute, inverse(statement.apply)))
        else:
            undone.append(Repeat(statement.times, inverse(statement.body)))
    return tuple(undone)


def applied_blocks(body: Body) -> int:
    """How many statements run once repeats and implied inverses are spelled out."""
    total = len(body)
    for statement in body:
        if isinstance(statement, Within):
            total += 2 * applied_blocks(statement.compute) + applied_blocks(statement.apply)
        elif isinstance(statement, Repeat):
            total += statement.times * max(1, applied_blocks(statement.body))
    return total
