"""Every pass, lowering and budget keeps the function, the phase and clean work qubits."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qfmc
from qfmc.ir import BLOCKS, lift, parse
from qfmc.passes import LOWERINGS, PASSES, BlockPass, GatePass, Pipeline, Plan, optimize, verify
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.pipeline import PIPELINES
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.program import lower
from tests.strategies import databases, oracle_program, programs

BLOCK_PASSES = [name for name, kind in PASSES.items() if issubclass(kind, BlockPass)]
BLOCK_PASSES += ["trade_and_for_xor{always=true}", "decode_by_ranges{ratio=0}"]
GATE_PASSES = [
    name for name, kind in PASSES.items() if issubclass(kind, GatePass) and not issubclass(kind, ConvertGates)
]
GATE_PASSES += ["rebalance_cx{least=2}"]
# For the tests of lowerings and gate sets, whose mirrors the passes for plain gates would spell out.
USUAL_PASSES = [name for name in GATE_PASSES if name.partition("{")[0] in PIPELINES["O2"].split(",")]
FEWER = settings(max_examples=max(12, settings().max_examples // 4))


def names_of(kind):
    return st.sampled_from([key.partition(".")[2] for key in LOWERINGS if key.startswith(f"{kind}.")])


# Any built-in lowering with any settings, so a new one is tested as soon as its block lists it.
plans = st.fixed_dictionaries(
    {
        **{kind: names_of(kind) for kind, block in BLOCKS.items() if block.is_planned and block.lowerings},
        "span": st.sampled_from([1, 2, 5, UNLIMITED]),
        "block": st.sampled_from([1, 2, 3, 5, 12, UNLIMITED]),
        "scratch": st.sampled_from([0, 1, 2, UNLIMITED]),
        "adder": st.sampled_from(["lean", "fast", "fresh"]),
        "reuse": st.booleans(),
        "fuse_compare": st.booleans(),
        "select": st.sampled_from(["lines", "classes", "grid", "walk"]),
        "biases": st.sampled_from(["folded", "bits"]),
        "copies": st.sampled_from([0, 1, 7]),
        "lanes": st.sampled_from([1, 2, 3]),
    },
    optional={
        "page": st.sampled_from([1, 2, 4]),
        "rounds": st.sampled_from([1, 2, 3, 8]),
        "height": st.sampled_from([1, 2, 3]),
    },
).map(Plan.of)


@st.composite
def oracles(draw):
    """QFM's own programs, at levels 2 to 4."""
    rows, threshold = draw(databases())
    try:
        return oracle_program(rows, threshold, level=draw(st.integers(2, 4)))
    except qfmc.InputError:
        assume(False)


any_program = programs() | oracles()


def through(program, names, plan):
    passes = Pipeline.parse(",".join(names)).passes
    for step in passes:
        program = step.run(program) if isinstance(step, BlockPass) else program
    circuit = lower(program, plan)
    for step in passes:
        circuit = step.run(circuit) if isinstance(step, GatePass) else circuit
    return program, circuit


@pytest.mark.parametrize("name", BLOCK_PASSES + GATE_PASSES)
@FEWER
@given(program=any_program, plan=plans)
def test_each_pass_alone(name, program, plan):
    rewritten, circuit = through(program, [name], plan)
    assert verify(program, rewritten, exact_phase=True).require()
    assert verify(program, circuit, exact_phase=True).require()


@settings(max_examples=2 * settings().max_examples)
@given(
    program=any_program,
    blocks=st.lists(st.sampled_from(BLOCK_PASSES), max_size=8),
    gates=st.lists(st.sampled_from(GATE_PASSES), max_size=8),
    plan=plans,
)
def test_passes_in_any_order_with_any_lowering(program, blocks, gates, plan):
    rewritten, circuit = through(program, blocks + gates, plan)
    assert parse(str(rewritten)) == rewritten
    assert verify(program, circuit, exact_phase=True).require()


@settings(max_examples=2 * settings().max_examples)
@given(program=any_program, plan=plans, xor=st.booleans())
def test_every_lowering_of_fused_blocks(program, plan, xor):
    fused = ["fuse_loads", "fuse_compare", "project_classes", *["trade_and_for_xor{always=true}"] * xor]
    assert verify(program, through(program, fused + USUAL_PASSES, plan)[1], exact_phase=True).require()


@FEWER
@given(
    program=any_program,
    plan=plans,
    conversion=st.sampled_from(["gate_set=cx", "uncompute=measure", "gate_set=toffoli uncompute=measure"]),
)
def test_gate_sets(program, plan, conversion):
    assume(
        "gate_set" in conversion or "phases" not in (plan.popcount, plan.get("tally"))
    )  # Clifford+T refuses those
    circuit = through(
        program, ["fuse_loads", "fuse_compare", *USUAL_PASSES, f"convert_gates{{{conversion}}}"], plan
    )[1]
    assume(circuit.length < 4000)
    assert circuit.cost.toffolis == 0 or "toffoli" in conversion
    assert verify(program, circuit, samples=16, exact_phase=True).require()


@settings(max_examples=max(6, settings().max_examples // 8))
@given(program=any_program, objective=st.sampled_from(["depth", "toffoli", "cx"]), level=st.integers(0, 2))
def test_every_budget_is_kept_and_more_is_never_worse(program, objective, level):
    with pytest.raises(qfmc.BudgetError) as refusal:
        optimize(program, optimization=level, max_qubits=1)
    least = refusal.value.least
    with pytest.raises(qfmc.BudgetError, match=f"--max-qubits {least}$"):
        optimize(program, optimization=level, max_qubits=least - 1)
    figures = []
    for budget in least, least + 2, least + 9, 3 * least, 30 * least:
        circuit = optimize(program, optimization=level, objective=objective, max_qubits=budget)
        assert circuit.width <= budget
        assert verify(program, circuit, exact_phase=True).require()
        cost = circuit.cost
        figures.append(
            {"depth": cost.depth, "toffoli": cost.toffolis, "cx": cost.cx + 3 * cost.toffolis}[objective]
        )
    assert figures == sorted(figures, reverse=True)


@FEWER
@given(program=programs(), plan=plans)
def test_gates_survive_their_text_form(program, plan):
    circuit = lower(program, replace(plan, reuse=True))
    assume(circuit.length < 3000)
    lifted = parse(str(lift(circuit)))
    assert lower(lifted, Plan()).cost == circuit.cost
    assert verify(program, lifted, samples=64, exact_phase=True).require()
