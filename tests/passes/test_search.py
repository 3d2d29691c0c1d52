"""The search among plans: budgets, objectives, a plan for each block, and what the user pins or asks for."""

import warnings
from functools import cache
from itertools import chain

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qfmc
from qfmc.ir import Builder, Load, Popcount, Tally
from qfmc.ir.statements import blocks_of
from qfmc.passes import LOWERINGS, Bound, Lowering, Menu, Pipeline, optimize, verify
from qfmc.passes.lower import Lower
from qfmc.search.candidates import Candidates
from qfmc.search.objectives import measure
from qfmc.synthesis.program import lower
from tests.strategies import programs, random_rows

OBJECTIVES = ("depth", "toffoli", "cx", "qubits")


@pytest.mark.parametrize(("density", "level"), [(0.2, 2), (0.8, 2), (0.7, 4)])
def test_a_larger_budget_is_never_deeper_on_tables_where_bounds_prune(density, level):
    program = qfmc.compile(random_rows(4, 300, 10, density), 8, circuit="oracle", level=level).source_program
    depths = []
    for budget in (
        np.geomspace(optimize(program, objective="qubits").width, 3000, 8).round().astype(int).tolist()
    ):
        circuit = optimize(program, max_qubits=budget)
        assert circuit.width <= budget
        assert verify(program, circuit).require()
        depths.append(circuit.cost.depth)
    assert depths == sorted(depths, reverse=True)
    assert depths[0] > 50 * depths[-1]


def assert_each_objective_wins_at_its_own_measure(program, budget):
    """No other objective's circuit is over 2% better, and none at all is narrower than that of `qubits`."""
    costs = {name: optimize(program, objective=name, max_qubits=budget).cost for name in OBJECTIVES}
    for name, own in costs.items():
        figures = {
            other: cost.qubits if name == "qubits" else measure(name, cost) for other, cost in costs.items()
        }
        allowed = 1 if name == "qubits" else 1.02
        assert figures[name] <= allowed * min(figures.values()), (name, own, figures)


@settings(max_examples=max(6, settings().max_examples // 8))
@given(program=programs(), spare=st.sampled_from([0, 3, 12, 200]))
def test_no_objective_loses_at_its_own_measure(program, spare):
    assert_each_objective_wins_at_its_own_measure(
        program, optimize(program, objective="qubits").width + 8 + spare
    )


@settings(max_examples=max(5, settings().max_examples // 8))
@given(
    rows=st.builds(
        random_rows, st.integers(0, 999), st.integers(40, 300), st.integers(6, 12), st.floats(0.3, 0.9)
    ),
    budget=st.sampled_from([45, 70, 150, 400, 2000]),
)
def test_no_objective_loses_at_its_own_measure_where_bounds_prune(rows, budget):
    assert_each_objective_wins_at_its_own_measure(
        qfmc.compile(rows, 2, circuit="oracle").source_program, budget
    )


@pytest.mark.parametrize("budget", [150, 400])
def test_chess_is_shallowest_under_the_depth_objective(public_data, budget):
    program = qfmc.compile(public_data / "chess.dat", "80%", circuit="oracle").source_program
    assert_each_objective_wins_at_its_own_measure(program, budget)


@pytest.mark.parametrize("density", [0.3, 0.8])
def test_the_search_finds_what_building_every_plan_finds(density):
    program = qfmc.compile(random_rows(6, 60, 9, density), 3, circuit="oracle").program
    candidates = Candidates(program, Menu())
    cost_of = cache(lambda plan: lower(program, plan).cost)
    for budget in 30, 55, 135, 300:
        offered = (
            each for each in chain(*chain(*candidates.series(budget))) if each.estimate.qubits < budget + 1
        )
        costs = (cost_of(each.offers[-1][1].plan) for each in offered)
        best = min(cost.depth for cost in costs if cost.qubits <= budget)
        assert optimize(program, passes="lower", max_qubits=budget).cost.depth == best


def test_more_effort_builds_more_and_is_no_deeper():
    program = qfmc.compile(random_rows(3, 300, 12, 0.5), 9, circuit="oracle", effort=1).source_program
    results = [qfmc.compile(program, max_qubits=120, effort=effort) for effort in (2, None, 400)]
    built, depths = ([each.outcome.search.built for each in results], [each.cost.depth for each in results])
    assert built[0] <= 2 and built[1] < built[2]
    assert depths == sorted(depths, reverse=True)


def test_plans_that_share_a_decode_get_the_gates_that_they_would_alone():
    program = qfmc.compile(random_rows(3, 300, 12, 0.5), 9, circuit="oracle", effort=1).program
    search = Lower(effort=400).search(program, lambda circuit: [circuit])
    search.choose("depth", 120)
    assert len(search.built._stages) < search.statistics.built
    for built in search.built:
        shared, alone = (
            built.circuit.gates(),
            lower(program, built.default, plans=built.candidate.plans).gates(),
        )
        assert np.array_equal(shared.qubits, alone.qubits) and np.array_equal(shared.origins, alone.origins)


def least_budget(program, **options):
    with pytest.raises(qfmc.BudgetError) as refusal:
        optimize(program, max_qubits=1, **options)
    return refusal.value.least


def test_three_inequalities_in_one_mirror_fit_nine_qubits():
    b = Builder()
    x, y, z = (b.input(name, 2) for name in "xyz")
    with b.within():
        conditions = [b.holds(x, "!=", y), b.holds(y, "!=", z), b.holds(x, "!=", z)]
    with b.apply():
        b.flag(conditions)
    assert least_budget(b.build()) == 9
    assert verify(b.build(), optimize(b.build(), max_qubits=9)).require()


@st.composite
def conjunctions(draw):
    """Oracles as users write them: a few conditions on the inputs, all of which must hold."""
    b, some = Builder(), draw(st.randoms(use_true_random=True))
    inputs, flag = [b.input(name, some.randint(2, 5)) for name in "xyz"], b.output("flag")

    def condition():
        x, y = some.sample(inputs, 2)
        weights, table = (
            [some.randint(1, 5) for _ in x],
            [some.choices([0, 1], k=4) for _ in range(1 << len(x))],
        )
        return some.choice(
            [
                lambda: b.holds(x, some.choice(["<", "<=", "==", "!="]), y),
                lambda: b.compare(x, some.randrange(1, 1 << len(x))),
                lambda: b.compare(b.popcount(x, weights), some.randint(2, sum(weights))),
                lambda: b.compare(b.popcount(b.load(x, table)), 2),
                lambda: b.exclude(x, some.sample(range(1 << len(x)), 2)),
            ]
        )()

    with b.within():
        conditions = [condition() for _ in range(some.randint(1, 4))]
    with b.apply():
        b.flag(conditions, flag)
    return b.build()


@settings(max_examples=max(8, settings().max_examples // 5))
@given(program=conjunctions(), optimization=st.integers(0, 2))
def test_no_pin_is_narrower_than_the_least_budget(program, optimization):
    least = least_budget(program, optimization=optimization)
    assert optimize(program, optimization=optimization, max_qubits=least).width <= least
    kinds = {Load, Tally, *map(type, blocks_of(program.body))}
    pins = [(kind.keyword, each.name) for kind in kinds for each in kind.lowerings if not each.rotates]
    for name, value in [*sorted(pins), ("scratch", 0), ("block", 1)]:
        with pytest.raises(qfmc.InputError, match=r"no circuit fits|no lowering of"):
            optimize(program, optimization=optimization, lowering={name: value}, max_qubits=least - 1)


@pytest.mark.parametrize("rows", [[["a", "b"]], [["a", "b"], ["a", "b"], ["a"]]])
@pytest.mark.parametrize("tally", ["whole", "stream", "in_index", "rounds"])
@pytest.mark.parametrize(
    "setting", [{"block": 1}, {"block": 5}, {"scratch": 0}, {"span": 1}, {"popcount": "blocked"}]
)
@pytest.mark.filterwarnings("ignore::qfmc.QfmcWarning")
def test_pins_on_a_table_with_hardly_a_column_give_a_right_oracle_or_a_refusal(rows, tally, setting):
    try:
        oracle = qfmc.compile(rows, 1, circuit="oracle", lowering={"tally": tally, **setting})
    except qfmc.InputError as error:
        assert tally != "whole" and "leave one out" in str(error)
    else:
        assert qfmc.sim.marks(oracle).tolist() == [True, False]


def test_without_thorough_one_plan_is_built():
    program = qfmc.compile(random_rows(1, 200, 9, 0.5), 5, circuit="oracle").program
    search = Lower(thorough=False).search(program, lambda circuit: [circuit])
    assert verify(program, search.choose("depth", None).circuit)
    assert search.statistics.built == 1


def test_gates_with_many_controls_share_the_work_qubits_of_a_budget():
    b = Builder()
    bits = b.input("q", 10)
    for target in range(4):
        b.flag(bits[4:], bits[target])
        b.flag(bits[:7], bits[9 - target % 3])
    program = b.build()
    narrow, roomy = (optimize(program, max_qubits=budget) for budget in (11, 15))
    assert verify(program, roomy) and 1.5 * roomy.cost.depth < narrow.cost.depth


def test_without_thorough_a_tall_table_is_loaded_by_pages():
    b = Builder()
    b.load(b.input("row", 10), np.random.default_rng(0).integers(0, 2, (1024, 1)), into=b.output("bit"))
    circuit = optimize(b.build(), lowering={"thorough": False})
    assert verify(b.build(), circuit) and circuit.cost.toffolis < 1024 // 4


def test_without_a_budget_the_width_follows_the_table():
    compiled = qfmc.compile(random_rows(5, 400, 150, 0.5), 10, circuit="oracle")
    assert (
        compiled.cost.qubits <= Candidates(compiled.program, Menu()).default_budget <= 17 * (150 + 400 + 20)
    )


def test_the_budget_is_put_to_use():
    data = qfmc.read(random_rows(3, 900, 14, 0.5))
    for budget in 100, 150, 300:
        assert qfmc.compile(data, 9, circuit="oracle", max_qubits=budget).cost.qubits >= 0.97 * budget


def test_a_large_and_a_small_popcount_are_lowered_differently():
    b = Builder()
    many, few, flag = b.input("many", 600), b.input("few", 15), b.output("flag")
    with b.within():
        conditions = [b.compare(b.popcount(few), 7), b.compare(b.popcount(many), 300)]
    with b.apply():
        b.flag(conditions, flag)
    outcome = Pipeline.parse("O2").with_lowering(max_qubits=800).run(b.build())
    chosen = {
        len(block.sources[0]): plan.popcount
        for block, plan in outcome.plans.items()
        if isinstance(block, Popcount)
    }
    assert chosen == {15: "tree", 600: "counting_tree"}
    assert verify(b.build(), outcome.circuit, samples=4096, proof_seconds=0).require()


@pytest.fixture
def spy():
    """Registers `kind.spy`, which does what a built-in lowering does, and counts its calls."""
    calls, keys = [], []

    def register(kind, like):
        keys.append(f"{kind}.spy")
        LOWERINGS.register(
            keys[-1], lambda *arguments: calls.append(kind) or LOWERINGS[f"{kind}.{like}"](*arguments)
        )
        return calls

    yield register
    for key in keys:
        LOWERINGS.unregister(key)


@pytest.mark.parametrize(
    ("kind", "like"), [("compare", "ripple"), ("load", "unary"), ("popcount", "tree"), ("decode", "narrow")]
)
@pytest.mark.parametrize(
    "others", [{}, {"popcount": "blocked", "block": 8}, {"popcount": "sequential"}, {"load": "unary"}]
)
@pytest.mark.parametrize(("optimization", "transactions"), [(0, 9), (2, 9), (2, 200)])
def test_a_pinned_lowering_is_in_the_circuit(spy, kind, like, others, optimization, transactions):
    if kind in others:
        others = {}
    calls, rows = spy(kind, like), random_rows(1, transactions, 7, 0.6)
    pins = {**others, kind: "spy", "thorough": False}
    compiled = qfmc.compile(rows, 3, circuit="oracle", optimization=optimization, lowering=pins)
    calls.clear()
    lower(compiled.program, compiled.outcome.plan, plans=compiled.outcome.plans)
    assert kind in calls
    assert compiled.outcome.plan.get(kind) == "spy"
    assert compiled.verify().require()


def test_a_pinned_comparison_is_honoured_in_a_stream(spy):
    calls = spy("compare", "narrow")
    compiled = qfmc.compile(
        random_rows(1, 400, 9, 0.5), 70, circuit="oracle", max_qubits=90, lowering={"compare": "spy"}
    )
    assert calls
    assert compiled.outcome.plan.get("tally") == "stream"
    assert compiled.verify().require()


def test_a_pinned_setting_rules_out_the_lowerings_without_it():
    free, pinned = (
        qfmc.compile("example:tic-tac-toe", circuit="oracle", lowering=pins) for pins in ({}, {"block": 64})
    )
    assert pinned.outcome.plan.block == 64
    assert pinned.cost.depth > 4 * free.cost.depth


def test_a_pin_without_effect_says_why():
    b = Builder()
    b.compare(b.input("value", 5), 9, b.output("flag"))
    with pytest.warns(
        qfmc.QfmcWarning, match=r"load=unary has no effect: no lowering here \(compare=prefix\) has a load"
    ):
        optimize(b.build(), lowering={"load": "unary", "compare": "prefix"})
    with pytest.warns(qfmc.QfmcWarning, match="span=4 has no effect"):
        qfmc.compile("example:paper", lowering={"load": "unary", "decode": "narrow", "span": 4})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        optimize(b.build(), uncompute="measure")
        qfmc.mine("example:shop", lowering={"popcount": "tree"})


def test_pins_that_exclude_each_other_are_refused():
    for pins in {"tally": "rounds", "popcount": "tree"}, {"tally": "stream", "load": "shared"}:
        with pytest.raises(
            qfmc.InputError, match=r"no lowering of `tally .*` goes with all of .*; leave one out"
        ):
            qfmc.compile("example:tic-tac-toe", lowering=pins)


class Free(Lowering):
    """As good as any for a threshold of 16, and wasteful for all others."""

    name = "free"

    def bound(self, block, plan):
        return Bound(qubits=1, depth=1, cx=1)

    def __call__(self, tape, value, threshold):
        return (
            LOWERINGS["compare.ripple"](tape, value, threshold)
            if threshold == 16
            else self.wasteful(tape, value, threshold)
        )

    def wasteful(self, tape, value, threshold):
        for _ in range(50):
            tape.cx(value[0], tape.qubit())
        return LOWERINGS["compare.ripple"](tape, value, threshold)


@pytest.mark.parametrize(
    ("threshold", "asked", "wins"), [(16, "+free", True), (16, None, False), (9, "+free", False)]
)
def test_a_users_lowering_takes_part_only_when_asked_and_wins_only_if_better(threshold, asked, wins):
    b = Builder()
    b.compare(b.input("value", 5), threshold, b.output("flag"))
    LOWERINGS.register("compare.free", Free())
    try:
        pipeline = Pipeline.parse("lower" if asked is None else f"lower{{compare={asked}}}")
        search = pipeline.passes[0].search(b.build(), lambda circuit: [circuit])
        chosen = search.choose("depth", None)
    finally:
        LOWERINGS.unregister("compare.free")
    tried = {built.candidate.offers[-1][1].plan.compare: built.circuit.cost.depth for built in search.built}
    assert ("free" in tried) == (asked is not None)
    assert (tried.get("free") == chosen.circuit.cost.depth) == wins
