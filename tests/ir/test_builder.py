import numpy as np
import pytest

from qfmc import LimitError, ProgramError
from qfmc.ir import Allocate, Builder, Program, Register, Table
from qfmc.passes import optimize
from qfmc.sim import evaluate, marks


def test_mark_the_rows_with_three_ones():
    table = ["1110", "0001", "1111", "0110", "1011"]
    b = Builder()
    index, flag = b.input("index", 3), b.output("flag")
    with b.within():
        enough = b.compare(b.popcount(b.load(index, table)), at_least=3)
    with b.apply():
        b.flag(enough, flag)
    program = b.build()
    for code in program, optimize(program):
        assert np.flatnonzero(marks(code)).tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("write", "meaning"),
    [
        (lambda b, a, out: b.load(a, [5, 0, 7], out), lambda a: {0: 5, 2: 7}.get(a, 0)),
        (lambda b, a, out: b.and_(a[:2], a[2:], out[1:]), lambda a: (a & a >> 2) << 1),
        (lambda b, a, out: b.popcount(a, into=out), int.bit_count),
        (lambda b, a, out: b.popcount(a[:3], [1, 0, 5], out), lambda a: (a & 1) + 5 * (a >> 2 & 1)),
        (lambda b, a, out: b.compare(a, 11, out[0]), lambda a: int(a >= 11)),
        (lambda b, a, out: b.flag([a[0], a[-2:]], out[2]), lambda a: 4 * (a & 13 == 13)),
        (lambda b, a, out: b.exclude(a, [3, 9], out[0]), lambda a: int(a in (3, 9))),
        (lambda b, a, out: b.cx(a[1], out), lambda a: 7 * (a >> 1 & 1)),
    ],
)
def test_each_block_xors_its_result_into_its_target(write, meaning):
    b = Builder()
    write(b, b.input("a", 4), b.output("out", 3))
    program = b.build()
    assert [evaluate(program, a=a, out=6) for a in range(16)] == [
        {"a": a, "out": 6 ^ meaning(a)} for a in range(16)
    ]


def test_decode_numbers_the_pairs_of_each_class_in_order():
    b = Builder()
    b.decode(b.input("index", 3), [3, 1, 2], (b.output("u", 3), b.output("w", 3)))
    pairs = [tuple(evaluate(b.build(), index=index).values())[1:] for index in range(6)]
    assert pairs == [(1, 2), (1, 3), (2, 3), (5, 6), (0, 0), (0, 0)]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda b, a, out: b.load(a, ["101"], out), "'out' has 2 bits and needs 3"),
        (lambda b, a, out: b.load(a[0], ["10"] * 3, out), r"'a\[0\]' has 1 bits and needs at least 2"),
        (lambda b, a, out: b.load(a, ["10", "1"], out), "all of one length"),
        (lambda b, a, out: b.load(a, [[0, 2]], out), "0s and 1s"),
        (lambda b, a, out: b.and_(a[:2], a[1:3], out), "overlap in register 'a'"),
        (lambda b, a, out: b.popcount(a, into=out), "'out' has 2 bits and needs at least 3 to hold 4"),
        (lambda b, a, out: b.popcount(a, [1, -1, 1, 1], out), "at least 0"),
        (lambda b, a, out: b.compare(a, 2, out), "'out' has 2 bits and needs 1"),
        (lambda b, a, out: b.compare(a, 2.5, out[0]), "whole number"),
        (lambda b, a, out: b.popcount(a), "nothing would uncompute"),
        (lambda b, a, out: b.input("a"), "already a register called 'a'"),
        (lambda b, a, out: b.input("two words"), "cannot name a register"),
        (lambda b, a, out: b.x(a[4]), "'a' has 4 bits"),
        (lambda b, a, out: b.x(3), "must be a register"),
        (lambda b, a, out: b.x(Builder().input("other")), "'other' belongs to another program"),
        (lambda b, a, out: b.release(a), "'a' is not a work register"),
        (lambda b, a, out: b.apply().__enter__(), "straight after a within"),
        (lambda b, a, out: (b.measure(a), b.x(out)), "nothing may follow the measurement of 'a'"),
    ],
)
def test_misuse_fails_where_it_is_written(misuse, message):
    b = Builder()
    with pytest.raises(ProgramError, match=message):
        misuse(b, b.input("a", 4), b.output("out", 2))


def test_a_released_register_cannot_be_used():
    b = Builder()
    a = b.input("a", 2)
    with b.within():
        count = b.popcount(a, into="ones")
    with pytest.raises(ProgramError, match="followed by its apply"):
        b.x(a)
    with b.apply():
        b.flag(count[0])
    with pytest.raises(ProgramError, match="'ones' has been released"):
        b.flag(count[0])


def test_a_program_made_without_the_builder_is_checked_too():
    with pytest.raises(ProgramError, match="'w' is never released"):
        Program((Register("a", 1, "input"),), (Allocate(Register("w", 1, "work")),))


def test_limits_are_refused_before_memory_is_spent():
    b = Builder()
    with pytest.raises(LimitError, match="width of register 'wide'"):
        b.input("wide", 10**12)
    a = b.input("a")
    with b.repeat(10**6), b.repeat(10**6):
        b.x(a)
    with pytest.raises(LimitError, match="applied blocks"):
        b.build()


def test_tables_take_lists_strings_arrays_and_numbers():
    assert Table.of([[1, 0, 0], [0, 1, 1]]) == Table.of(["100", "011"]) == Table.of([1, 6])
    assert Table.of(np.array([[True, False, False], [False, True, True]])) == Table.of(np.array([1, 6]))
