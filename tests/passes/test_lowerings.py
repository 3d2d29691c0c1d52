"""The cost that each lowering claims, and the search among them."""

from itertools import chain
from math import log2

import numpy as np
import pytest

import qfmc
from qfmc.ir import Builder
from qfmc.passes import Plan, optimize, verify
from qfmc.passes.lowering.ladder import Shape, families
from qfmc.passes.lowering.program import lower
from tests.strategies import random_rows


def mirror(width, compute):
    b = Builder()
    source, flag = b.input("source", width), b.output("flag")
    with b.within():
        result = compute(b, source)
    with b.apply():
        b.flag(result[-1], flag)
    return b.build()


def half_cost(program, **plan):
    circuit = lower(program, Plan(**plan))
    assert verify(program, circuit, samples=256).require()
    return circuit.cost.toffolis / 2, circuit.cost.depth / 2, circuit.width - circuit.first_work_qubit


def test_popcounts_trade_depth_for_qubits():
    program = mirror(1023, lambda b, bits: b.popcount(bits))
    toffolis, depth, _ = half_cost(program)
    assert toffolis <= 1023
    assert depth <= 6 * log2(1023)
    assert half_cost(program, popcount="blocked", block=31, reuse=True)[2] <= 2 * 31 + 2 * 10
    assert half_cost(program, popcount="sequential", scratch=0, reuse=True)[2] == 10 + 1


def test_comparators():
    program = mirror(32, lambda b, value: b.compare(value, 0x9E3779B9))
    toffolis, depth, _ = half_cost(program)
    assert toffolis < 2 * 32
    assert depth <= 2 * log2(32) + 3
    assert half_cost(program, compare="ripple")[::2] == (31, 32)


def test_loads():
    table = np.random.default_rng(0).integers(0, 2, (1024, 4))
    program = mirror(10, lambda b, address: b.load(address, table))
    assert half_cost(program, load="fan_out")[0] <= 1024 + 4 * 32
    assert half_cost(program, load="select_swap")[0] <= 3 * (1024 * 4) ** 0.5
    toffolis, _, qubits = half_cost(program, load="unary", reuse=True)
    assert toffolis <= 2 * 1024
    assert qubits <= 4 + 10
    assert half_cost(program, load="unary", scratch=0, reuse=True)[2] == 4


def test_decoding_a_thousand_parents_costs_by_the_parents():
    b = Builder()
    b.decode(b.input("index", 19), [1000], (b.output("u", 10), b.output("w", 10)))
    circuit = optimize(b.build())
    assert circuit.cost.toffolis < 30_000
    assert verify(b.build(), circuit).require()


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


@pytest.mark.parametrize(("density", "level"), [(0.2, 2), (0.8, 2), (0.7, 4)])
def test_a_larger_budget_is_never_deeper_on_tables_where_bounds_prune(density, level):
    data = qfmc.read(random_rows(4, 300, 10, density))
    options = {"circuit": "oracle", "level": level}
    narrowest = qfmc.compile(data, 8, objective="qubits", **options).cost.qubits
    depths = []
    for budget in np.geomspace(narrowest, 3000, 12).round().astype(int).tolist():
        compiled = qfmc.compile(data, 8, max_qubits=budget, **options)
        assert compiled.cost.qubits <= budget
        assert compiled.verify().require()
        depths.append(compiled.cost.depth)
    assert depths == sorted(depths, reverse=True)
    assert depths[0] > 50 * depths[-1]


@pytest.mark.parametrize("density", [0.3, 0.8])
def test_the_search_finds_what_building_every_plan_finds(density):
    program = qfmc.compile(random_rows(6, 60, 9, density), 3, circuit="oracle").program
    shape = Shape.of(program)
    assert not shape.is_small
    costs = [lower(program, plan).cost for plan in chain(*families(shape, {"adder": "fast"}, 4, False))]
    for budget in sorted({cost.qubits for cost in costs})[::6]:
        best = min(cost.depth for cost in costs if cost.qubits <= budget)
        assert optimize(program, passes="lower", max_qubits=budget).cost.depth == best


def test_without_a_budget_the_width_follows_the_table():
    compiled = qfmc.compile(random_rows(5, 400, 150, 0.5), 10, circuit="oracle")
    assert compiled.cost.qubits <= Shape.of(compiled.program).default_budget <= 17 * (150 + 400 + 20)


def test_buffers_come_clean_on_padded_indices_when_loads_walk_the_index():
    rows = [list("abcdefg"), list("abcde"), list("cdefg")]
    lowering = {"decode": "direct", "load": "unary", "popcount": "tree", "block": 1}
    assert qfmc.compile(rows, 1, circuit="oracle", passes="fuse_loads", lowering=lowering).verify().require()


def test_the_papers_example_fits_fourteen_qubits():
    assert qfmc.compile("example:paper", objective="qubits", circuit="oracle").cost.qubits <= 14
