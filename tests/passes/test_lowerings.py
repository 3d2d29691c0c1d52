"""Each lowering costs what its docstring says, and no less than its bound."""

from itertools import chain
from math import ceil, floor, log2

import numpy as np
import pytest

import qfmc
from qfmc.ir import Builder, Popcount
from qfmc.ir.statements import blocks_of
from qfmc.passes import Menu, Plan, optimize, verify
from qfmc.synthesis.logic.many_controls import prefix_qubits
from qfmc.synthesis.program import lower
from tests.strategies import random_rows


def mirror(width, compute, copied=1):
    """`compute` inside `within`, with the top `copied` bits of its result XORed out."""
    b = Builder()
    source, out = b.input("source", width), b.output("out", copied)
    with b.within():
        result = compute(b, source)
    with b.apply():
        b.cx(result[-copied:], out)
    return b.build()


def once(program, provable=True, **choices):
    """The Toffolis, the depth and the work qubits of computing the block once.

    A circuit that is not `provable` within the prover's time limit gets more samples in its place.
    """
    circuit = lower(program, Plan.of(choices))
    effort = {"samples": 128} if provable else {"samples": 4096, "proof_seconds": 0}
    assert verify(program, circuit, exact_phase=True, **effort).require()
    return circuit.cost.toffolis / 2, circuit.cost.depth // 2, circuit.width - circuit.first_work_qubit


def dense_table(rows, columns):
    table = np.random.default_rng(0).integers(0, 2, (rows, columns))
    table[np.arange(rows), np.arange(rows) % columns] = 1
    return table


@pytest.mark.parametrize("n", [2, 3, 7, 8, 100, 255, 256, 1023])
@pytest.mark.parametrize("adder", ["lean", "fresh"])
def test_a_tree_takes_n_minus_popcount_n(n, adder):
    toffolis, depth, qubits = once(mirror(n, lambda b, bits: b.popcount(bits)), adder=adder)
    assert toffolis == qubits == n - n.bit_count()
    assert depth <= (4.5 if adder == "lean" else 8) * log2(n)


@pytest.mark.parametrize(("n", "size"), [(60, 15), (64, 8), (1023, 31)])
def test_a_block_takes_two_trees_and_a_short_add(n, size):
    toffolis, _, qubits = once(
        mirror(n, lambda b, bits: b.popcount(bits)), n < 1000, popcount="blocked", block=size, reuse=True
    )
    reaches = [(size * done).bit_length() for done in range(1, n // size + 1)]
    assert toffolis == sum(2 * (size - size.bit_count()) + 2 * k - 3 for k in reaches)
    assert qubits <= size + 2 * n.bit_length()


def test_increments():
    program, reaches = mirror(300, lambda b, bits: b.popcount(bits)), [n.bit_length() for n in range(1, 301)]
    sequential = {"popcount": "sequential", "reuse": True}
    assert once(program, **sequential)[::2] == (sum(max(0, 2 * k - 3) for k in reaches), 9 + 7)
    toffolis, _, qubits = once(program, **sequential, scratch=2)
    assert toffolis <= 3 * sum(reaches)
    assert qubits == 9 + 2
    assert once(program, provable=False, **sequential, scratch=0)[2] == 9


@pytest.mark.parametrize(
    ("n", "threshold"), [(5, 19), (8, 1), (13, 0x1555), (32, 0x9E3779B9), (48, (1 << 48) - 1)]
)
def test_comparators(n, threshold):
    program = mirror(n, lambda b, value: b.compare(value, threshold))
    toffolis, depth, _ = once(program)
    assert toffolis <= 2 * n - 2 - floor(log2(n))
    assert depth <= 2 * log2(n) + 3
    assert once(program, compare="ripple")[::2] == (n - 1, n)
    toffolis, _, qubits = once(program, compare="narrow", reuse=True)
    assert toffolis <= 3 * n
    assert qubits <= 1 + prefix_qubits(n) < 1 + log2(n)


@pytest.mark.parametrize("k", [3, 4, 5, 9, 32, 100])
def test_many_controls(k):
    b = Builder()
    b.flag(b.input("controls", k), b.output("target"))
    b.input("idle")
    costs = {}
    for scratch in 0, 1, 2, 5, k:
        circuit = lower(b.build(), Plan(scratch=scratch))
        assert verify(b.build(), circuit, samples=256).require()
        assert circuit.cost.toffolis == (2 * k - 3 if scratch else 4 * k - 8)
        assert circuit.width == k + 2 + min(scratch, k - 2)
        costs[scratch] = circuit.cost
    assert costs[k].depth == 2 * ceil(log2(k)) - 1
    assert costs[2].depth <= 3 * log2(k) ** 2


@pytest.mark.parametrize(("bits", "decode_toffolis"), [(2, 1), (4, 16 + 2), (8, 256 + 2 * 18)])
def test_wide_loads(bits, decode_toffolis):
    table = dense_table(1 << bits, 6)
    program = mirror(bits, lambda b, address: b.load(address, table))
    assert once(program)[0] == once(program, load="shared")[0] == decode_toffolis
    with_ones, without = (
        lower(mirror(bits, lambda b, a, t=t: b.load(a, t)), Plan(span=1 << 20)) for t in (table, table | 1)
    )
    assert without.cost.cx - with_ones.cost.cx == 2 * (table == 0).sum()


def test_narrow_loads():
    rows, columns, page = 1024, 8, 8
    program = mirror(10, lambda b, address: b.load(address, dense_table(rows, columns)))
    assert once(program, load="unary", reuse=True)[::2] == (2 * rows - 4, columns + 9)
    assert once(program, load="unary", scratch=0, reuse=True)[2] == columns
    swapped = once(program, load="select_swap", page=page, span=1 << 20, reuse=True)
    assert swapped[::2] == (2 * rows / page - 4 + (page - 1) * columns, (page + 1) * columns + 6)
    assert once(program, load="select_swap")[0] <= 3 * (rows * columns) ** 0.5
    toffolis, depth, _ = once(program, load="stream", page=32, lanes=2, span=1 << 20)
    assert toffolis == rows / 32 * columns + 2 * (32 + 8 + 2)  # the two halves' lines, and their own halves'
    assert depth < swapped[1] / 4


def test_a_shared_column_costs_its_distance_from_the_nearest():
    first = dense_table(64, 1)[:, 0] ^ (np.arange(64) % 3 == 0)
    chain_of_columns = np.column_stack([first ^ (np.arange(64) < flipped) for flipped in range(40)])

    def cx(table):
        return optimize(
            mirror(6, lambda b, a: b.load(a, table), table.shape[1]), lowering={"load": "shared"}
        ).cost.cx

    assert cx(chain_of_columns) <= cx(np.ones((64, 1), int)) + 39 * (2 * 2 + 1)


def decoding(parents):
    b = Builder()
    width = parents.bit_length()
    b.decode(
        b.input("index", (parents * (parents - 1) // 2 - 1).bit_length()),
        [parents],
        (b.output("u", width), b.output("w", width)),
    )
    return b.build()


@pytest.mark.parametrize("parents", [12, 20])
def test_decodes(parents):
    pairs, program = parents * (parents - 1) // 2, decoding(parents)
    assert pairs <= once(program, decode="table")[0] <= pairs + 4 * pairs**0.5
    assert pairs <= once(program, decode="grid")[0] <= pairs + 2 * parents + 8 * pairs**0.5
    assert once(program, decode="ranges")[0] <= 2 * parents + 6 * pairs**0.5
    assert once(program, decode="narrow")[0] <= 2 * parents * log2(pairs)
    assert once(program, decode="direct")[0] <= 2 * pairs + 2 * log2(pairs)


def test_decoding_a_thousand_parents_costs_by_the_parents():
    circuit = optimize(decoding(1000))
    assert circuit.cost.toffolis < 30_000
    assert verify(decoding(1000), circuit).require()


def test_a_stream_takes_two_toffolis_a_digit_and_an_add_a_round():
    program = qfmc.compile(random_rows(1, 2000, 14, 0.5), 5, circuit="oracle", passes="O2").program
    tally = next(blocks_of(program.body))
    digits, choices = tally.stages.count.digits, {"tally": "stream", "decode": "grid", "reuse": True}
    decode, rounds = 91 + 2 * 14 + 4 * 10, ceil(digits / 64) + 1
    toffolis, _, qubits = once(program, **choices, block=64, copies=5)
    assert 1.8 * digits < toffolis <= 2 * (digits + 5 * 14) + rounds * 2 * 12 + decode
    assert qubits <= 14 + 5 + 2 * 64 + 2 * 12
    narrow = {**choices, "select": "walk", "decode": "narrow", "block": 2, "scratch": 3}
    assert once(program, **narrow)[2] - once(program, **narrow | {"tally": "in_index"})[2] == 7 - 1


def sample_blocks():
    yield mirror(300, lambda b, bits: b.popcount(bits, np.arange(300) % 11))
    yield mirror(9, lambda b, address: b.load(address, dense_table(400, 12)))
    yield mirror(40, lambda b, value: b.compare(value, 0x5555555555))
    for density, level in (0.3, 2), (0.8, 3):
        yield qfmc.compile(random_rows(2, 400, 11, density), 8, circuit="oracle", level=level).program


@pytest.mark.parametrize(
    "program", [*sample_blocks()], ids=lambda program: next(blocks_of(program.body)).name
)
def test_no_offer_costs_less_than_its_bound(program):
    block = next(blocks_of(program.body))
    for series in map(list, block.offers(Menu(rooms=[3000, 400, 120, 60]))):
        for offer in {each.plan: each for each in chain(series[:1], series[-1:])}.values():
            cost = lower(program, offer.plan).cost
            found = (
                cost.qubits - program.registers[0].width - 1,
                cost.depth / 2,
                cost.toffolis / 2,
                cost.cx / 2,
            )
            assert (np.array(offer.bound[:4]) <= found).all(), (
                f"{offer.choices} {np.round(offer.bound[:4])} {found}"
            )


@pytest.mark.parametrize("popcount", ["sequential", "blocked"])
@pytest.mark.parametrize("scratch", [0, 1])
@pytest.mark.parametrize("weights", [None, [n % 7 for n in range(40)]])
def test_a_long_counter_may_borrow_the_bits_that_it_counts(popcount, scratch, weights):
    b = Builder()
    b.add(Popcount((b.input("a", 40),), (b.output("f"),), weights and tuple(weights), 23))
    plan = Plan.of({"popcount": popcount, "block": 2, "scratch": scratch, "reuse": True})
    assert verify(b.build(), lower(b.build(), plan), proof_seconds=0)


def test_exclusion_has_logarithmic_depth():
    def depth(count):
        indices = np.random.default_rng(0).choice(1 << 14, count, replace=False).tolist()
        return optimize(mirror(14, lambda b, index: b.exclude(index, indices))).cost.depth

    assert depth(4096) < 2 * depth(64)


def test_depth_grows_with_the_logarithm_of_the_transactions():
    small, large = (
        qfmc.compile(random_rows(0, m, 20, 0.5), "10%", circuit="oracle").cost for m in (200, 20_000)
    )
    assert large.depth < 2 * small.depth


def test_buffers_come_clean_on_padded_indices_when_loads_walk_the_index():
    rows = [list("abcdefg"), list("abcde"), list("cdefg")]
    lowering = {"decode": "direct", "load": "unary", "popcount": "tree", "block": 1}
    assert qfmc.compile(rows, 1, circuit="oracle", passes="fuse_loads", lowering=lowering).verify().require()


def test_the_papers_example_fits_fourteen_qubits():
    assert qfmc.compile("example:paper", objective="qubits", circuit="oracle").cost.qubits <= 14


@pytest.mark.parametrize("objective", ["depth", "toffoli"])
def test_the_search_finds_the_best_known_parts(objective):
    def best(program, budget, **options):
        circuit = optimize(program, objective=objective, max_qubits=budget, **options)
        assert verify(program, circuit, samples=128).require()
        return circuit.cost

    b = Builder()
    b.flag(b.input("controls", 32), b.output("target"))
    assert best(b.build(), 34).toffolis == 61
    assert (
        best(mirror(1024, lambda b, bits: b.popcount(bits), 11), 2069, uncompute="measure").toffolis == 1023
    )
    load = mirror(10, lambda b, address: b.load(address, dense_table(1024, 8)), 8)
    assert best(load, 100, uncompute="measure").toffolis <= 200
    assert best(mirror(256, lambda b, bits: b.compare(b.popcount(bits), 129)), 541).depth <= 80
