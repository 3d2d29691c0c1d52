"""The block `carry_chain`, and operands whose bits are no single run."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from qfmc import ProgramError
from qfmc.ir import Builder, Chain, Program, Register, parse
from qfmc.ir.blocks.chain import Link
from qfmc.ir.truth_tables import tabulated
from qfmc.passes import Plan, optimize, verify
from qfmc.proofs.prover import prove
from qfmc.sim import evaluate
from qfmc.synthesis.program import lower

FULL_ADDER = Link(1, (tabulated(lambda x: x ^ x >> 2, 3),), tabulated(lambda x: x.bit_count() >= 2, 3))


@st.composite
def links(draw, is_rung):
    reads, writes = draw(st.integers(0, 2)), 1 if is_rung else draw(st.integers(0, 2))
    assume(reads + writes)
    size = reads + writes + 1
    table = st.integers(0, (1 << (1 << size)) - 1)

    def flip(own):
        drawn = draw(table)
        return tabulated(lambda given: drawn >> (given & ~(1 << own)), size)

    flips, negated = tuple(map(flip, range(reads, reads + writes))), draw(st.booleans())
    held = tabulated(lambda given: given >> reads ^ flips[0] >> given ^ negated, size) if is_rung else None
    return Link(reads, flips, draw(table) if held is None else held)


@st.composite
def chains(draw, is_ladder=False):
    """Any tables, on shuffled qubits, perhaps inverted or controlled."""
    some = draw(st.lists(links(is_ladder), min_size=1, max_size=5))
    reads, width = sum(link.reads for link in some), sum(link.bits for link in some)
    assume(reads < width <= 13)
    q = Register("q", width + 1, "input").bits
    bits = q.pick(draw(st.permutations(range(width + 1))))
    chain = Chain.of((bits[:reads],) if reads else (), (bits[reads:width],), some)
    chain = chain.inverse() if draw(st.booleans()) else chain
    body = chain.with_control(bits[width]) if not is_ladder and draw(st.booleans()) else (chain,)
    return Program((q.register,), body)


def test_a_chain_of_full_adders_adds():
    a, b = (Register(name, 4, "input") for name in "ab")
    program = Program((a, b), (Chain.of((a.bits,), (b.bits,), [FULL_ADDER] * 4),))
    assert evaluate(program, a=7, b=11) == {"a": 7, "b": 2}
    assert evaluate(replace(program, body=(program.body[0].inverse(),)), a=7, b=2) == {"a": 7, "b": 11}


@given(chains(), st.integers(1, 5), st.booleans())
def test_any_chain_is_lowered_to_what_it_means(program, size, reuse):
    circuit = lower(program, Plan(block=size, reuse=reuse))
    assert verify(program, circuit).require().exhaustive
    assert parse(str(program)) == program


@given(chains(is_ladder=True), st.integers(1, 5))
def test_any_ladder_is_lowered_to_what_it_means(program, size):
    circuit = lower(program, Plan.of({"carry_chain": "ladder", "block": size}))
    assert verify(program, circuit).require().exhaustive


@given(chains())
def test_the_formula_is_the_meaning(program):
    assert prove(program, lower(program, Plan()), 20).obstacle is None


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("reads=[1] writes=[1] carries=[0] flips=[4]", "depends on that bit"),
        ("reads=[1] writes=[1] carries=[256] flips=[0]", "must fit 8 bits"),
        ("reads=[2] writes=[1] carries=[0] flips=[0]", "reads must add up"),
        ("reads=[1] writes=[1] carries=[0, 0] flips=[0]", "an entry for every link"),
        ("reads=[1, 0] writes=[1, 0] carries=[0, 0] flips=[0]", "1 to 4 bits"),
        ("reads=1 writes=[1] carries=[0] flips=[0]", "must be a list"),
    ],
)
def test_a_malformed_chain_is_refused(fields, cause):
    with pytest.raises(ProgramError, match=f"line 3.*{cause}"):
        parse(f"qfmc 1\ninput q[2]\ncarry_chain q[0] -> q[1] {fields}\n")


def test_picked_bits_are_an_operand_in_their_order():
    builder = Builder()
    q = builder.input("q", 70)
    builder.add_to(q.pick([69, 1, 2, 64]), q.pick([5, 0]))
    program = builder.build()
    assert "add q[5, 0] -> q[69, 1:3, 64]\n" in str(program) and parse(str(program)) == program
    for code in program, optimize(program, max_qubits=80):  # 7 + 2 = 9
        assert evaluate(code, q=1 << 69 | 0b111) == {"q": 1 << 69 | 1 << 64 | 1}
    assert verify(program, optimize(program)).proved


def test_picked_bits_overlap_only_where_they_share_one():
    q = Register("q", 6, "input").bits
    assert q.pick([2, 3, 4]) == q[2:5] and q.pick([5, 0, 3])[1:] == q.pick([0, 3])
    assert not q.pick([0, 5]).overlaps(q[1:5]) and q.pick([0, 5]).overlaps(q.pick([5, 2]))
    for positions in [], [1, 1], [6]:
        with pytest.raises(ProgramError):
            q.pick(positions)
