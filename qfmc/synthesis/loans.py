"""Which of a program's own qubits can serve as work qubits, and when.

A circuit from elsewhere often brings clean qubits for its own carries. Once its gates are raised to a block, those
stand idle, and the block's lowering can have them.
"""

from collections.abc import Iterator
from typing import NamedTuple

from qfmc.ir import Bits, Gate, Op, Release, Statement
from qfmc.ir.statements import Body, blocks_of


class Loan(NamedTuple):
    """What changes around one statement. Each entry is a single bit."""

    statement: Statement
    recalled: list[Bits]
    """The bits that it uses, and that were lent until now."""
    lent: list[Bits]
    """The bits that it says are clean."""
    available: int
    """How many bits are lent while it runs."""


def loans(body: Body) -> Iterator[Loan]:
    """A bit is lent from a `clean` statement of `body` itself to the next statement that has it."""
    out: dict[tuple[str, int], Bits] = {}
    for statement in body:
        recalled, lent = [], []
        if out:
            used = [bits for block in blocks_of((statement,)) for bits in block.operands]
            used += [statement.register.bits] if isinstance(statement, Release) else []
            keys = ((bits.name, place) for bits in used for place in bits.places)
            recalled = [out.pop(key) for key in keys if key in out]
        if isinstance(statement, Gate) and statement.op == Op.CLEAN:
            lent = list(statement.targets[0])
        yield Loan(statement, recalled, lent, len(out))
        out.update(((bit.name, bit.start), bit) for bit in lent)
