"""Raising never changes what a circuit does, and never makes it worse."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, synthesis

import qfmc
from qfmc.ir import Add, Register
from qfmc.passes import PASSES, Pipeline, optimize, verify
from qfmc.raising.effects import Effect
from qfmc.raising.rows import Wires
from tests.raising import circuits
from tests.raising.circuits import CLIFFORD_T, amid_others, spelled

SMALL = [
    lambda: circuits.cuccaro(3),
    lambda: circuits.vedral(3),
    lambda: circuits.gidney(3),
    lambda: circuits.comparator(4),
    lambda: circuits.cx_ladder(8),
    lambda: circuits.toffoli_ladder(4),
    lambda: circuits.clean_chain(5),
    lambda: (synthesis.adder_modular_v17(4), []),
    lambda: (synthesis.synth_mcx_n_dirty_i15(4), []),
    lambda: (synthesis.synth_mcx_n_clean_m15(5), [6, 7]),
]
WITHOUT_RAISING = Pipeline(Pipeline.parse("gates").passes[1:])


@st.composite
def near_blocks(draw):
    """A block's gates, perhaps in Clifford+T, perhaps with one missing, and perhaps among others."""
    circuit, clean = draw(st.sampled_from(SMALL))()
    circuit = spelled(circuit, CLIFFORD_T) if draw(st.booleans()) else circuit.copy()
    if draw(st.booleans()):
        del circuit.data[draw(st.integers(0, len(circuit.data) - 1))]
    if draw(st.booleans()):
        circuit, clean = amid_others((circuit, clean), draw(st.integers(0, 1000)))
    return qfmc.load(circuit, clean=clean if draw(st.booleans()) else None)


@given(near_blocks())
def test_the_raised_program_does_the_same_on_every_input(program):
    result = PASSES["raise_blocks"]().run(program)
    assert verify(program, result, exact_phase=True, proof_seconds=0).require().exhaustive


@settings(max_examples=max(15, settings().max_examples // 3))
@given(near_blocks(), st.sampled_from([None, 2, 12]), st.sampled_from(["depth", "toffoli"]))
def test_no_result_is_worse_than_the_gates_as_they_came(program, spare, objective):
    width = program.registers[0].width
    options = {"objective": objective, "max_qubits": spare and width + spare}
    ours, plain = optimize(program, **options), optimize(program, passes=WITHOUT_RAISING, **options)
    assert verify(program, ours, exact_phase=True).proved and ours.width <= width + (spare or 0)
    if objective == "depth":
        assert ours.cost.depth <= plain.cost.depth
    if objective == "toffoli" or not spare:
        assert ours.cost.toffolis + ours.cost.t_gates <= plain.cost.toffolis + plain.cost.t_gates


@pytest.mark.parametrize("change", ["drop", "add"])
def test_a_circuit_one_gate_away_from_an_adder_comes_out_right(change):
    adder, _ = circuits.cuccaro(6)
    for position in range(0, len(adder.data), 2):
        near = adder.copy()
        if change == "drop":
            del near.data[position]
        else:
            near.data.insert(position, adder.data[(7 * position + 2) % len(adder.data)])
        program = qfmc.load(near)
        result = PASSES["raise_blocks"]().run(program)
        assert verify(program, result).require().exhaustive and not verify(qfmc.load(adder), result)


def test_a_guess_that_is_wrong_on_one_input_in_billions_is_not_proved():
    adder, _ = circuits.cuccaro(16, "fixed")
    near = adder.copy()
    near.mcx(list(range(31)), 31)
    q = Register("q", 33, "input").bits
    wires, guess = Wires([q.register]), Add((q[:16],), (q[16:32],))
    for circuit, is_adder in (adder, True), (near, False):
        effect = Effect(wires.rows(qfmc.load(circuit).body), 33, {32: 0})
        assert effect.is_done_by(wires.rows([guess])) == is_adder


def test_without_a_budget_many_control_gates_take_no_further_qubit():
    circuit = QuantumCircuit(8)
    for turn in range(40):
        qubits = [(turn + step * (1 + 2 * (turn % 4))) % 8 for step in range(4 + turn % 4)]
        circuit.mcx(qubits[:-1], qubits[-1])
    program = qfmc.load(circuit)
    narrow, roomy = qfmc.compile(program), qfmc.compile(program, max_qubits=24)
    assert narrow.cost.qubits == 8 and narrow.verify().proved
    assert narrow.notes() == [
        f"--max-qubits 24 would give depth {roomy.cost.depth}, on {roomy.cost.qubits} qubits"
    ]
    assert roomy.notes() == []


def test_a_gate_on_every_qubit_takes_the_one_more_that_it_must():
    circuit = QuantumCircuit(6)
    circuit.mcx(list(range(5)), 5)
    assert optimize(qfmc.load(circuit)).width == 7
    with pytest.raises(qfmc.InputError, match="--max-qubits 7"):
        optimize(qfmc.load(circuit), max_qubits=6)


@pytest.mark.parametrize("gate_set", ["toffoli", "clifford+t"])
def test_a_larger_budget_is_not_deeper(gate_set):
    program = qfmc.load(circuits.borrowed_chain(8)[0])
    depths = [optimize(program, gate_set=gate_set, max_qubits=15 + spare).cost.depth for spare in range(8)]
    assert depths == sorted(depths, reverse=True) and depths[-1] < depths[0] / 3


def test_each_pass_is_verified_on_the_way():
    compiled = qfmc.compile(qfmc.load(circuits.cuccaro(8)[0]), max_qubits=40, verify_each=True)
    assert compiled.outcome.raised and all(step.verdict.proved for step in compiled.outcome.steps)


def test_a_phase_that_is_left_over_goes_after_the_clean_qubits_are_named():
    circuit = QuantumCircuit(4)
    circuit.t(0)
    circuit.ccx(0, 1, 2)
    program = qfmc.load(spelled(circuit, CLIFFORD_T), clean=[3])
    result = PASSES["raise_blocks"]().run(program)
    assert [block.name for block in result.body] == ["clean", "t", "ccx"]


def test_a_built_program_on_a_register_named_q_is_still_made_shallow():
    depths = []
    for name in "q", "r":
        builder = qfmc.Builder()
        bits = builder.input(name, 12)
        with builder.within():
            enough = builder.compare(builder.popcount(bits), 7)
        with builder.apply():
            builder.flag(enough)
        depths.append(optimize(builder.build()).cost.depth)
    assert depths[0] == depths[1]
