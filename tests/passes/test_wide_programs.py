"""Wide counters and registers, at the least budget and a few qubits above it.

The registers of `strategies.programs` have a few bits. Only wider ones, with hardly a qubit to spare, take long
counters, borrowed qubits and streams of several rounds. Each case follows from its seed. Its program is held to
Python's integers, and each of its circuits to the program.
"""

import random
from collections.abc import Callable
from typing import NamedTuple

import pytest
from hypothesis import settings

import qfmc
from qfmc.ir import Builder, Program, Table, Tally
from qfmc.passes import optimize, verify
from qfmc.sim import evaluate
from tests.ir.test_arithmetic import RELATIONS

SEEDS = range(max(6, settings().max_examples // 10))
SPARE_QUBITS = [(1, 2), (3, 5, 8), (13, 21, 34)]
"""Each case gets its least budget, and that with one number of each group added."""


class Case(NamedTuple):
    program: Program
    meaning: Callable[..., dict[str, int]]
    """From the value of each register to the new values of those that change."""
    telling_inputs: list[dict[str, int]]
    """Inputs that chance would not find, such as a count that just reaches its threshold."""


def number(draw, width):
    """Often a long run of like bits, which a carry has to cross."""
    ones, cut = (1 << width) - 1, draw.randrange(width)
    return draw.choice([draw.getrandbits(width), ones, ones >> cut, ones >> cut << cut, ones ^ 1 << cut])


def weight_of(bits, weights):
    return sum(weight for column, weight in enumerate(weights) if bits >> column & 1)


def weighted_count(draw, seed):
    """A counter of 7 to 25 bits, as a number or compared with a threshold."""
    columns, heaviest = [(45, 7), (24, 300), (12, 1 << 21)][seed % 3]
    weights = [draw.choice([1, heaviest, draw.randint(1, heaviest)]) for _ in range(columns)]
    reaching = number(draw, columns)
    threshold = weight_of(reaching, weights) if seed % 2 else None
    b = Builder()
    x = b.input("x", columns)
    if threshold is None:
        b.popcount(x, weights, b.input("out", sum(weights).bit_length()))
    else:
        out = b.input("out", 1)
        with b.within():
            count = b.popcount(x, weights)
        with b.apply():
            b.compare(count, threshold, out)

    def meaning(x, out):
        count = weight_of(x, weights)
        return {"out": out ^ (count if threshold is None else count >= threshold)}

    neighbours = [reaching ^ 1 << column for column in draw.sample(range(columns), 4)]
    return Case(b.build(), meaning, [{"x": bits} for bits in (reaching, *neighbours)])


def addition(draw, seed):
    """A register or a constant, added or subtracted under up to two controls."""
    width, controls, sign = draw.randint(9, 40), seed % 3, draw.choice([1, -1])
    constant = draw.choice([1, number(draw, width) | 1]) if seed % 2 else None
    b = Builder()
    c, y = b.input("c", 2), b.input("y", width)
    x = b.input("x", draw.choice([2, width // 2, width + 2]))  # beside a constant, it is there to be borrowed
    add = b.add_to if sign == 1 else b.subtract_from
    if controls:
        with b.controlled(list(c[:controls])):
            add(y, constant or x)
    else:
        add(y, constant or x)

    def meaning(c, x, y):
        is_on = all(c >> bit & 1 for bit in range(controls))
        return {"y": (y + sign * (constant or x)) % (1 << width)} if is_on else {}

    return Case(b.build(), meaning, [{"c": 3, "x": 1, "y": y} for y in (0, (1 << width) - 1)])


def comparison(draw, seed):
    """One relation of two registers, and the next one of a register and a constant."""
    width, signs = draw.randint(9, 40), list(RELATIONS)
    first, second, constant = signs[seed % 6], signs[(seed + 1) % 6], number(draw, width)
    b = Builder()
    x, y, out = b.input("x", width), b.input("y", width + draw.choice([0, 0, 3])), b.input("out", 2)
    b.holds(x, first, y, out[0])
    b.holds(x, second, constant, out[1])

    def meaning(x, y, out):
        return {"out": out ^ RELATIONS[first](x, y) ^ RELATIONS[second](x, constant) << 1}

    near = [constant, *(constant ^ 1 << bit for bit in (0, draw.randrange(width), width - 1))]
    return Case(b.build(), meaning, [{"x": value, "y": constant} for value in near])


def tally(draw, seed):
    """Two rows whose weights have one or two hundred binary digits: their AND, or biases less their XOR."""
    columns, heaviest = draw.choice([(70, 7), (40, 255)])
    weights = tuple(draw.randint(1, heaviest) for _ in range(columns))
    left, right = ([draw.getrandbits(columns) for _ in range(draw.randint(5, 8))] for _ in range(2))
    biases = tuple(draw.randint(0, sum(weights)) for _ in left + right) if seed % 3 else None

    def count(i, j):
        rows = left[i] if i < len(left) else 0, right[j] if j < len(right) else 0
        if biases is None:
            return weight_of(rows[0] & rows[1], weights)
        own = (biases[i] if i < len(left) else 0) + (biases[len(left) + j] if j < len(right) else 0)
        return own - weight_of(rows[0] ^ rows[1], weights)

    # With the median as the threshold half of the pairs pass, and one of them only just.
    counts = sorted(count(i, j) for i in range(len(left)) for j in range(len(right)))
    threshold = None if seed % 6 == 0 else max(1, counts[len(counts) // 2])
    tables = tuple(
        Table.of([[row >> column & 1 for column in range(columns)] for row in rows]) for rows in (left, right)
    )
    b = Builder()
    addresses = b.input("i", 3), b.input("j", 3)
    out = b.input("out", sum(weights).bit_length() if threshold is None else 1)
    b.add(Tally(addresses, (out,), tables, weights, threshold, biases=biases))

    def meaning(i, j, out):
        return {"out": out ^ (count(i, j) if threshold is None else count(i, j) >= threshold)}

    return Case(b.build(), meaning, [])


def least_budget(program, **options):
    """The qubits of the program's own registers if they are enough, or else what the refusal names."""
    ports = sum(register.width for register in program.registers)
    try:
        optimize(program, max_qubits=ports, **options)
    except qfmc.BudgetError as refusal:
        return refusal.least
    return ports


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [weighted_count, addition, comparison, tally])
def test_a_wide_program_is_right_in_few_qubits(make, seed):
    draw = random.Random(f"{make.__name__} {seed}")
    program, meaning, telling_inputs = make(draw, seed)
    inputs = [
        {register.name: number(draw, register.width) for register in program.registers} | given
        for given in (*telling_inputs, {}, {}, {})
    ]
    expected = [given | meaning(**given) for given in inputs]
    assert [evaluate(program, **given) for given in inputs] == expected

    least = least_budget(program)
    for spare in 0, *map(draw.choice, SPARE_QUBITS):
        options = {"max_qubits": least + spare, "objective": draw.choice(["depth", "toffoli", "cx"])}
        circuit = optimize(program, effort=2, **options)
        assert circuit.width <= least + spare, options
        assert [evaluate(circuit, **given) for given in inputs] == expected, options
        verdict = verify(program, circuit, samples=256, proof_seconds=0, exact_phase=True)
        assert verdict, f"{options}: {verdict}"
