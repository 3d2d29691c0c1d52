"""QFM's stages as programs of the block IR, block for block as in the paper."""

from collections.abc import Callable, Sequence
from math import pi

import numpy as np

from qfmc.arrays import Numbers, Words
from qfmc.ir import Bits, Builder, Program, Table
from qfmc.ir.table import unpack
from qfmc.qfm.circuits.level import Part

Marking = Callable[[Builder, Bits], list[Bits]]
"""Computes, inside a `within`, bits that are all 1 exactly when the index is marked."""


def frequent(part: Part, excluded: Sequence[int] = ()) -> Marking:
    """Quantum support verification (QSV): decode, load both parents, AND, popcount, compare."""

    def compute(builder: Builder, index: Bits) -> list[Bits]:
        (left, right), (lefts, rights) = part.select(builder, index), part.tables
        both = builder.and_(
            builder.load(left, lefts, "left_vector"), builder.load(right, rights, "right_vector")
        )
        support = builder.popcount(both, None if part.weights is None else part.weights.tolist(), "support")
        conditions = [builder.compare(support, part.threshold, "frequent")]
        if excluded:
            conditions.append(builder.exclude(index, excluded, "wanted"))
            builder.x(conditions[-1])
        return conditions

    return compute


def listed(indices: Sequence[int]) -> Marking:
    """Marks exactly `indices`."""
    return lambda builder, index: [builder.exclude(index, indices)]


def contains(vectors: Words, transactions: int, weights: Numbers | None = None) -> Marking:
    """The counting oracle |j, b> -> |j, b xor X(i, j)> for each item's vector; all must be 1.

    With `weights`, a transaction takes as many indices as its weight.
    """
    bits = np.repeat(unpack(vectors, transactions), 1 if weights is None else weights, axis=1)
    tables = [Table.of_bits(vector[:, None]) for vector in bits]
    return lambda builder, index: [builder.load(index, table, "") for table in tables]


def oracle(marking: Marking, width: int, phase: bool = False) -> Program:
    """|r, b> -> |r, b xor marked(r)>, or with `phase`, |r> -> -|r> for the marked r."""
    builder = Builder()
    index = builder.input("index", width)
    _mark(builder, marking, index, into=None if phase else builder.output("flag"))
    return builder.build()


def exclusion(indices: Sequence[int], width: int) -> Program:
    """|r> -> -|r> for the `indices`: after a phase oracle that marks them, they are marked no more."""
    return oracle(listed(indices), width, phase=True)


def reflection(width: int) -> Program:
    """The reflection about the even superposition of `width` qubits, as a program of its own."""
    builder = Builder()
    builder.reflect(builder.input("index", width))
    return builder.build()


def search(marking: Marking, width: int, iterations: int) -> Program:
    """A superposition of all indices, rounds of amplitude amplification, and a measurement."""
    builder = Builder()
    index = builder.input("index", width)
    builder.h(index)
    with builder.repeat(iterations):
        _mark(builder, marking, index)
        builder.reflect(index)
    builder.measure(index)
    return builder.build()


def amplified_flag(marking: Marking, width: int, rounds: int) -> Program:
    """Rounds of amplitude amplification, and then one more oracle call, whose flag is measured."""
    builder = Builder()
    index, flag = builder.input("index", width), builder.output("flag")
    builder.h(index)
    with builder.repeat(rounds):
        _mark(builder, marking, index)
        builder.reflect(index)
    _mark(builder, marking, index, into=flag)
    builder.measure(flag)
    return builder.build()


def estimation(marking: Marking, width: int, precision: int) -> Program:
    """Amplitude estimation: a phase register that reads y with marked / 2^width near sin^2(pi y / 2^precision)."""
    builder = Builder()
    index, phase = builder.input("index", width), builder.output("phase", precision)
    builder.h(index)
    builder.h(phase)
    # The highest power acts on the lowest qubit, so that the inverse Fourier transform needs no swaps.
    for position, control in enumerate(phase):
        with builder.repeat(1 << precision - 1 - position):
            _mark(builder, marking, index, control)
            builder.reflect(index, control)
    builder.z(phase[-1])  # a round is minus that reflection, which shows only in the one odd power
    for position, target in enumerate(phase):
        for lower in range(position):
            _controlled_phase(builder, -pi / (1 << position - lower), phase[lower], target)
        builder.h(target)
    builder.measure(phase)
    return builder.build()


def _mark(builder: Builder, marking: Marking, index: Bits, *controls: Bits, into: Bits | None = None) -> None:
    with builder.within():
        conditions = marking(builder, index)
    with builder.apply():
        builder.flag([*conditions, *controls], into)


def _controlled_phase(builder: Builder, angle: float, control: Bits, target: Bits) -> None:
    builder.p(angle / 2, control)
    builder.p(angle / 2, target)
    builder.cx(control, target)
    builder.p(-angle / 2, target)
    builder.cx(control, target)
