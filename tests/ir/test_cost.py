import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qfmc
from qfmc import backends
from qfmc.ir import Circuit, Gates, Loop, Mirror, Op
from qfmc.ir.circuit import runs
from qfmc.ir.cost import measure_cost
from qfmc.passes import optimize
from tests.strategies import programs


def test_fan_out_is_not_free_and_claims_are():
    fan = Gates.join([Gates.of(Op.CX, 0, [1, 2, 3]), Gates.of(Op.CLEAN, 4)])
    cost = Circuit(5, {"a": (0,)}, (Loop((Mirror(fan, (Gates.of(Op.CCX, 2, 3, 4),)),), 2),)).cost
    assert (cost.depth, cost.gates, cost.toffolis, cost.toffoli_depth, cost.cx) == (14, 14, 2, 2, 12)


@given(programs())
def test_cost_agrees_with_qiskit(program):
    circuit = optimize(program, lowering={"thorough": "false"})
    theirs = backends.emit(circuit, "qiskit")
    toffoli_depth = theirs.depth(lambda instruction: instruction.name == "ccx")
    figures = (
        theirs.num_qubits,
        theirs.depth(),
        theirs.size(),
        theirs.count_ops().get("ccx", 0),
        toffoli_depth,
    )
    assert tuple(circuit.cost.as_dict().values())[:5] == figures


@pytest.mark.parametrize("op", [Op.S, Op.T, Op.P])
def test_the_inverse_reverses_order_and_phase(op):
    gates = Gates.join([Gates.of(Op.H, 0), Gates.of(op, 0, angle=0.5 if op == Op.P else None)])
    undone = {Op.S: (Op.SDG, (0,), 0), Op.T: (Op.TDG, (0,), 0), Op.P: (Op.P, (0,), -0.5)}[op]
    assert list(gates.inverse()) == [undone, (Op.H, (0,), 0)]


WIDTH = 7
OPERANDS = [(Op.X, 1), (Op.T, 1), (Op.CLEAN, 1), (Op.CX, 2), (Op.CX, 2), (Op.CCX, 3)]
GATE = st.builds(
    lambda kind, qubits: Gates.of(kind[0], *qubits[: kind[1]]),
    st.sampled_from(OPERANDS),
    st.permutations(range(WIDTH)),
)
RUN = st.lists(GATE, max_size=6).map(Gates.join)


def bodies(nesting):
    if not nesting:
        return st.tuples(RUN)
    inner = bodies(nesting - 1)
    node = RUN | st.builds(Mirror, RUN, inner) | st.builds(Loop, inner, st.integers(0, 12))
    return st.lists(node, max_size=2).map(tuple)


def spelled_out(circuit):
    return measure_cost(circuit.width, runs(circuit.body))


def chain(*pairs):
    return Gates.join(Gates.of(Op.CX, *pair) for pair in pairs)


@settings(max_examples=max(200, settings().max_examples))
@given(RUN, bodies(2), st.integers(0, 20), RUN)
def test_a_loop_costs_what_its_turns_cost(before, body, times, after):
    circuit = Circuit(WIDTH, {}, (before, Loop(body, times), after))
    assert circuit.cost == spelled_out(circuit)


@given(bodies(3), st.booleans())
def test_chunks_spell_loops_out(body, claims):
    applied = Gates.join(gates.inverse() if inverted else gates for gates, inverted in runs(body))
    expected = [gate for gate in applied if claims or gate[0] != Op.CLEAN]
    assert list(Circuit(WIDTH, {}, body).gates(claims)) == expected


UNEVEN_TURNS = {
    "two and three layers in turn": chain((3, 5), (0, 4), (5, 0), (2, 4), (2, 3)),
    "groups at different rates": Gates.join(
        [chain((0, 1), (0, 1), (0, 1), (2, 3)), Gates.of(Op.CCX, 4, 5, 6)]
    ),
    "a delay that moves one qubit a turn": chain((5, 6), (4, 5), (3, 4), (2, 3), (1, 2), *[(0, 1)] * 3),
}


@pytest.mark.parametrize("turn", UNEVEN_TURNS.values(), ids=UNEVEN_TURNS)
def test_uneven_turns_are_costed_exactly_and_not_one_by_one(turn):
    def looped(times):
        return Circuit(WIDTH, {}, (Gates.of(Op.X, [6] * 9), Loop((turn,), times), Gates.of(Op.X, [3] * 4)))

    for times in range(40):
        assert looped(times).cost == spelled_out(looped(times))
    start, later = (spelled_out(looped(times)).as_dict() for times in (40, 42))
    expected = {name: figure + 10**15 * (later[name] - figure) for name, figure in start.items()}
    assert looped(40 + 2 * 10**15).cost.as_dict() == expected


def test_nested_loops_in_a_mirror_are_not_spelled_out():
    inner = Mirror(Gates.of(Op.CX, 0, 1), (Loop((Gates.of(Op.CCX, 1, 2, 3),), 10**8),))
    cost = Circuit(4, {}, (Loop((inner,), 10**9),)).cost
    assert (cost.depth, cost.toffoli_depth, cost.cx) == (10**17 + 2 * 10**9, 10**17, 2 * 10**9)


def test_a_cost_too_large_to_count_is_refused():
    with pytest.raises(qfmc.LimitError, match="repeat less"):
        _ = Circuit(1, {}, (Loop((Gates.of(Op.X, 0),), 10**30),)).cost
    assert Circuit(1, {}, (Loop((Gates.of(Op.CLEAN, 0),), 10**30),)).cost.gates == 0


def test_a_search_of_many_rounds_costs_what_its_turns_cost():
    circuit = qfmc.compile("example:shop", iterations=101).circuit
    assert circuit.cost == spelled_out(circuit)
