"""Each block's formula says what its `act` does. Any block that `programs` makes is held to that."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from qfmc.ir import Block, Op, Values
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import AND, INPUT, Logic
from qfmc.ir.statements import blocks_of
from qfmc.ir.table import pack, unpack
from qfmc.passes import Pipeline
from tests.passes.test_properties import any_program

LANES = 64
FUSED = ["", "fuse_loads,fuse_compare", "fuse_loads,fuse_compare,trade_and_for_xor{always=true}"]


def evaluated(logic, inputs):
    """A function from a bit to its value in each lane."""
    columns = [np.zeros(LANES, np.uint8)]

    def value(bit):
        return columns[bit >> 1] ^ (bit & 1)

    for node, (kind, left, right, negated) in enumerate(logic.nodes[1:], 1):
        both = value(left) & value(right) if kind == AND else value(left) ^ value(right)
        columns.append(inputs[2 * node] if kind == INPUT else both ^ negated)
    return value


def assert_formula_is_act(block):
    random, values, formulas, inputs = np.random.default_rng(0), Values(LANES), Formulas(Logic()), {}
    registers = list(dict.fromkeys(bits.register for bits in block.operands))
    for register in registers:
        matrix = (random.random((LANES, register.width)) < random.random((LANES, 1))).astype(np.uint8)
        word = [formulas.logic.input() for _ in range(register.width)]
        values.registers[register.name] = pack(matrix)
        formulas.set(register.bits, word)
        inputs |= zip(word, matrix.T, strict=True)
    block.act(values)
    block.formula(formulas)
    value = evaluated(formulas.logic, inputs)
    for register in registers:
        got = np.column_stack([value(bit) for bit in formulas.word(register.bits)])
        assert (got == unpack(values.words(register.bits), register.width)).all(), block
    assert np.allclose(
        np.exp(1j * sum(angle * value(bit) for angle, bit in formulas.turns)), values.amplitudes
    )


@settings(max_examples=max(25, settings().max_examples // 2))
@given(program=any_program, passes=st.sampled_from(FUSED))
def test_a_formula_is_what_the_block_does(program, passes):
    for block in blocks_of(Pipeline.parse(passes).run(program).program.body):
        if type(block).formula is not Block.formula and getattr(block, "op", None) != Op.H:
            assert_formula_is_act(block)
        assert all(set(edge) <= set(block.operands) for edge in block.edges())


@given(st.integers(0, 300), st.integers(0, 70))
def test_arithmetic_on_words(a, b):
    logic = Logic()
    left, right = logic.constant(a, 9), logic.constant(b)
    assert logic.add(left, right) == logic.constant(a + b, 10)
    assert logic.subtract(left, right) == logic.constant(a - b, 9)
    assert (logic.at_least(left, right), logic.equal(left, right)) == (a >= b, a == b)
