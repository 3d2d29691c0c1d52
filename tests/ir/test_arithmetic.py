"""Arithmetic, conditions, controls and included programs mean what Python's integers say, in every lowering."""

import operator
import random
from itertools import product
from math import log2

import pytest
from hypothesis import given, settings

import qfmc
from qfmc.ir import Add, Builder, Relation, Swap, parse
from qfmc.passes import Plan, optimize, verify
from qfmc.sim import distribution, evaluate
from qfmc.synthesis.program import lower
from tests.ir.test_own_block import Rotate
from tests.strategies import programs

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def built(write, **widths):
    b = Builder()
    write(b, *(b.input(name, width) for name, width in widths.items()))
    program = b.build()
    assert parse(str(program)) == program
    return program


def check(program, meaning, kind=None, past_proof=()):
    """`meaning` gives the registers that change. Each lowering of `kind` is then held to the blocks.

    `past_proof` has the pairs of a lowering and its scratch on which the prover would only wait for its time limit.
    """
    draw, widths = random.Random(0), {register.name: register.width for register in program.registers}
    edges = product(*([0, 1, (1 << width) - 1] for width in widths.values()))
    for values in [*edges, *([draw.getrandbits(width) for width in widths.values()] for _ in range(20))]:
        given = dict(zip(widths, values, strict=True))
        changed = {name: value % (1 << widths[name]) for name, value in meaning(**given).items()}
        assert evaluate(program, **given) == given | changed
    for lowering, scratch in product(kind.lowerings, (0, 2, 1000)) if kind else ():
        plan = Plan.of({kind.keyword: lowering.name, "scratch": scratch, "reuse": scratch < 3})
        effort = (
            {"samples": 4096, "proof_seconds": 0}
            if (lowering.name, scratch) in past_proof
            else {"samples": 64}
        )
        assert verify(program, lower(program, plan), exact_phase=True, **effort).require()


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 2), (3, 5), (5, 3), (7, 7), (9, 33), (70, 70)])
def test_add_and_subtract(m, n):
    constant = 0x5A5A5A5A5A5A5A5A5A % (1 << n) or 1

    def write(b, c, x, y):
        b.add_to(y, x)
        b.subtract_from(y, constant)
        with b.controlled(c):
            b.subtract_from(y, x)
            b.add_to(y, -1)

    def meaning(c, x, y):
        return {"y": y + x - constant - c * (x + 1)}

    past_proof = {33: [("increments", 0)], 70: [("increments", 0), ("increments", 2)]}  # over 50,000 gates
    check(built(write, c=1, x=m, y=n), meaning, Add, past_proof.get(n, ()))


@pytest.mark.parametrize("sign", RELATIONS)
@pytest.mark.parametrize(("m", "n"), [(1, 1), (3, 3), (2, 5), (7, 4), (66, 66)])
def test_comparisons_of_registers(sign, m, n):
    program = built(lambda b, x, y, f: b.holds(x, sign, y, f), x=m, y=n, f=1)
    check(program, lambda x, y, f: {"f": f ^ RELATIONS[sign](x, y)}, Relation)


@pytest.mark.parametrize("sign", RELATIONS)
@pytest.mark.parametrize(("n", "constant"), [(3, 0), (3, 1), (3, 7), (3, 8), (64, (1 << 64) - 1), (64, 1)])
def test_comparisons_with_constants(sign, n, constant):
    program = built(lambda b, x, f: b.holds(x, sign, constant, f), x=n, f=1)
    check(program, lambda x, f: {"f": f ^ RELATIONS[sign](x, constant)})


def test_or_and_negated_conditions():
    def write(b, x, y, z, f):
        b.or_(x, y, z)
        b.any_of([x, ~y[0]], f[0])
        b.all_of([~x, y[1]], f[1])

    def meaning(x, y, z, f):
        return {"z": z ^ (x | y), "f": f ^ (x > 0 or not y & 1) ^ 2 * (x == 0 and y > 1)}

    check(built(write, x=2, y=2, z=2, f=2), meaning)


@pytest.mark.parametrize("controls", [0, 1, 3])
def test_swaps(controls):
    program = built(lambda b, c, x, y: b.swap(x, y, c[:controls] if controls else None), c=3, x=5, y=5)
    check(program, lambda c, x, y: {"x": y, "y": x} if ~c & (1 << controls) - 1 == 0 else {}, Swap)


@settings(max_examples=max(15, settings().max_examples // 3))
@given(inner=programs())
def test_any_body_can_be_controlled(inner):
    """Under a control in superposition, the two branches interfere just as the body's own amplitudes say."""

    def hadamard_test(b, control, *ports):
        named = dict(zip((register.name for register in inner.registers), ports, strict=True))
        b.h(control[0])
        with b.controlled([control[0], ~control[1]]):
            b.include(inner, **named)
        b.x(control[0])
        with b.controlled(control[0]):
            b.include(inner, **named)
        b.x(control[0])
        b.h(control[0])

    widths = {"control": 2} | {register.name: register.width for register in inner.registers}
    halves = built(
        lambda b, control, *ports: (hadamard_test(b, control, *ports), b.measure(control)), **widths
    )
    assert distribution(halves, a=1, b=1) == {
        0: pytest.approx(1)
    }  # both branches got the body, with one phase


def test_a_control_that_is_off_changes_nothing_and_one_that_is_on_does_all():
    def write(b, c, x, y):
        with b.controlled(c[0]), b.controlled(x[0]):
            b.popcount(x, into=y)
            b.add_to(y, x)
            b.ccx(x[1], x[2], y)

    def meaning(c, x, y):
        return {"y": ((y ^ x.bit_count()) + x) ^ 7 * (x >= 6)} if c & x & 1 else {}

    program = built(write, c=1, x=3, y=3)
    check(program, meaning)
    assert verify(program, optimize(program)).require()


def test_an_included_program_and_its_inverse():
    step = built(lambda b, x, y: (b.add_to(y, x), b.holds(y, "<", 3, x[0])), x=2, y=3)

    def write(b, wide):
        b.include(step, x=wide[3:5], y=wide[:3])
        b.include(step, inverse=True, x=wide[3:5], y=wide[:3])
        b.include(step, y=wide[2:5], x=wide[:2])

    def meaning(wide):
        y = ((wide >> 2) + wide % 4) % 8
        return {"wide": y << 2 | wide % 4 ^ (y < 3)}

    check(built(write, wide=5), meaning)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda b, x, y: b.add_to(x, x), "overlap"),
        (lambda b, x, y: b.add_to(x, 0.5), "must be a whole number"),
        (lambda b, x, y: b.holds(x, "=", y, y[0]), "'=' is no comparison; choose one of < <="),
        (lambda b, x, y: b.swap(x, y[:2]), "needs 3 to match"),
        (
            lambda b, x, y: b.include(built(lambda *_: None, p=2), p=x),
            r"widths \{'p': 2\}, and was given \{'p': 3\}",
        ),
        (lambda b, x, y: b.include(built(lambda *_: None, p=2, q=2), p=x[:2], q=x[1:]), "overlap"),
        (
            lambda b, x, y: b.include(built(lambda c, p: c.measure(p), p=3), p=x),
            "measures cannot be included",
        ),
    ],
)
def test_misuse_is_named(write, message):
    with pytest.raises(qfmc.ProgramError, match=message):
        built(write, x=3, y=3)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (lambda b, x, y: b.x(x), "changes 'x\\[0\\]', which controls it"),
        (lambda b, x, y: b.add(Rotate((), (y,))), "no controlled form"),
    ],
)
def test_a_body_that_cannot_be_controlled_is_named(block, message):
    b = Builder()
    x, y = b.input("x", 3), b.input("y", 3)
    with pytest.raises(qfmc.ProgramError, match=message), b.controlled(x[0]):
        block(b, x, y)


@pytest.mark.parametrize("n", [8, 64])
def test_costs(n):
    def cost(program, uncompute="unitary", **pins):
        circuit = optimize(program, lowering=pins, uncompute=uncompute)
        return circuit.cost.toffolis, circuit.cost.depth, circuit.width - circuit.first_work_qubit

    adding = built(lambda b, x, y: b.add_to(y, x), x=n, y=n)
    toffolis, depth, qubits = cost(adding)
    assert (toffolis < 10 * n, depth <= 4 * log2(n) + 16, qubits < 2 * n) == (True,) * 3
    assert cost(adding, "measure", add="lookahead")[0] <= 0.75 * toffolis
    assert cost(adding, add="ripple")[::2] == (2 * n - 3, n - 2)
    assert cost(adding, "measure", add="ripple")[0] == n - 1
    assert cost(adding, add="narrow")[::2] == (2 * n - 2, 0)
    assert cost(built(lambda b, y: b.add_to(y, 1), y=n), add="increments", scratch=6)[0] <= 3 * n

    less = built(lambda b, x, y, f: b.holds(x, "<", y, f), x=n, y=n, f=1)
    toffolis, depth, _ = cost(less)
    assert (toffolis <= 2 * (3 * n - 3), depth <= 2 * (2 * log2(n) + 4) + 1) == (True, True)
    assert cost(less, "measure", relation="ripple")[0] == n
    assert cost(less, relation="narrow")[::2] == (2 * n, 1)

    swapping = built(lambda b, c, x, y: b.swap(x, y, c), c=1, x=n, y=n)
    assert cost(swapping, span=2)[:2] <= (n, 2 + 2 * log2(n / 2) + 2)
    assert optimize(swapping, objective="qubits").width == 2 * n + 1
    assert (
        cost(built(lambda b, c, x, y: b.swap(x, y, c), c=3, x=n, y=n), swap="narrow", thorough=False)[0]
        <= 8 * n
    )
