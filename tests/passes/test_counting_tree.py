"""The counting tree: its shape, its gates on every input, and what it saves a stream."""

from math import log2

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Builder, Popcount
from qfmc.ir.values import Values
from qfmc.passes import optimize, verify
from qfmc.sim.gates import run_circuit
from qfmc.synthesis.arithmetic.forest import Addends, forests_within, planted
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.program import lower
from tests.strategies import random_rows

counts = st.lists(st.integers(0, 60), min_size=1, max_size=8).map(tuple)


def popcount(weights, threshold=None):
    b = Builder()
    result = b.output("result", 1 if threshold is not None else max(1, sum(weights).bit_length()))
    b.add(Popcount((b.input("bits", len(weights)),), (result,), tuple(weights), threshold))
    return b.build()


def through_tree(program, **sizes):
    return lower(program, Plan.of({"popcount": "counting_tree", **sizes}))


@given(counts=counts, rounds=st.integers(1, 12), height=st.integers(1, 9))
def test_every_digit_is_seated_with_its_whole_weight(counts, rounds, height):
    forest = planted(Addends(counts, 0), rounds, height)
    seats, exponents = forest.seats, np.repeat(np.arange(len(counts)), counts)[: sum(counts[:-1])]
    seated = np.bincount(seats.digits, weights=1 << seats.exponents, minlength=len(exponents))
    assert seated.tolist() == (1 << exponents).tolist()
    assert len(set(zip(seats.rounds.tolist(), seats.places.tolist(), strict=True))) == len(seats.digits)
    assert forest.height <= height and forest.roots == sum(level.roots for level in forest.levels)


@given(counts=counts, room=st.integers(1, 200))
def test_the_forests_for_a_room_fit_it(counts, room):
    forests = list(forests_within(Addends(counts, 5), room, {}))
    assert all(forest.qubits() <= room for forest in forests)
    assert forests or room <= 3 * len(counts)


@given(
    weights=st.lists(st.integers(0, 9), min_size=1, max_size=10),
    threshold=st.none() | st.integers(0, 40),
    rounds=st.integers(1, 9),
    height=st.integers(1, 6),
)
def test_a_count_is_right_on_every_input(weights, threshold, rounds, height):
    program = popcount(weights, threshold)
    verdict = verify(program, through_tree(program, rounds=rounds, height=height), exact_phase=True)
    assert verdict.require().exhaustive


@pytest.mark.parametrize(("rounds", "height"), [(2, 9), (16, 9), (8, 3), (5, 1)])
def test_a_long_count_is_right_at_every_support(rounds, height):
    circuit, rng = through_tree(popcount([1] * 60), rounds=rounds, height=height), np.random.default_rng(0)
    numbers = [sum(1 << int(bit) for bit in rng.permutation(60)[:ones]) for ones in range(61)]
    start = Values(61)
    start.registers["bits"] = np.array(numbers, np.uint64)[:, None]
    assert run_circuit(circuit, start).registers["result"][:, 0].tolist() == list(range(61))


def test_a_round_takes_two_layers_a_level_and_two_toffolis_a_node():
    digits, leaves = 64 * 40, 64
    program = popcount([1] * digits, digits // 2)
    for height in 4, 6:
        cost = through_tree(program, rounds=digits // leaves, height=height).cost
        last_sum = 2 * (leaves + 40 * (leaves >> height))
        assert cost.depth / 2 <= 40 * (2 * height + 3) + 10 * log2(last_sum)
        assert 1.8 * digits < cost.toffolis / 2 <= 2 * digits + last_sum


def test_a_popcount_in_a_middling_budget_is_shallower_than_in_batches_and_is_proved():
    program = popcount([1] * 64, 33)
    circuit, batches = (
        optimize(program, max_qubits=65 + 32, lowering=pins) for pins in ({}, {"popcount": "blocked"})
    )
    assert circuit.cost.depth < 0.9 * batches.cost.depth
    assert verify(program, through_tree(program, rounds=4, height=4)).proved


@pytest.mark.parametrize("budget", [100, 200, 400])
def test_a_stream_is_far_shallower_through_the_tree_than_through_units(budget):
    rows = random_rows(5, 1500, 16, 0.5)
    tree = qfmc.compile(rows, 5, circuit="oracle", max_qubits=budget)
    assert tree.outcome.plan.get("rounds") and tree.verify().require().exhaustive
    fast = {"tally": "stream", "decode": "grid", "adder": "fast", "block": (budget - 50) // 2, "reuse": True}
    assert 1.4 * tree.cost.depth < lower(tree.program, Plan.of(fast)).cost.depth


@pytest.mark.filterwarnings("error::qfmc.QfmcWarning")  # A pin without effect is in the plan too, and warns.
@pytest.mark.parametrize("pins", [{"rounds": 7}, {"height": 3}, {"rounds": 9, "height": 2, "copies": 5}])
def test_its_sizes_can_be_pinned(pins):
    pins = {"tally": "stream", **pins}
    compiled = qfmc.compile(random_rows(1, 300, 9, 0.5), 5, circuit="oracle", lowering=pins)
    assert {name: compiled.outcome.plan.get(name) for name in pins} == pins
    assert compiled.verify().require()


def test_many_small_classes_share_one_grid_where_their_lines_do_not_fit():
    rows = random_rows(3, 200, 14, 0.8)
    grouped, apart = (
        qfmc.compile(rows, 2, level=3, circuit="oracle", max_qubits=80, lowering=pins)
        for pins in ({}, {"select": "grid"})
    )
    assert grouped.outcome.plan.get("select") == "classes" and grouped.verify().require().exhaustive
    assert 1.5 * grouped.cost.depth < apart.cost.depth and grouped.cost.toffolis < apart.cost.toffolis


@pytest.mark.parametrize("select", ["grid", "walk"])
@pytest.mark.parametrize(("items", "density"), [(7, 0.5), (10, 0.6), (12, 0.3)])
def test_leaves_come_clean_on_a_padded_index_that_selects_a_single_row(select, items, density):
    program = qfmc.compile(random_rows(1, 120, items, density), 5, circuit="oracle", effort=1).program
    choices = {"tally": "in_index", "select": select, "decode": "narrow", "biases": "bits", "rounds": 6}
    assert verify(program, lower(program, Plan.of(choices))).require().exhaustive
