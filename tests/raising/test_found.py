"""What is found in plain gates, and how shallow it then is."""

import pytest
from qiskit import QuantumCircuit, synthesis

import qfmc
from qfmc.ir import Add, Flag, Op, parse
from qfmc.passes import PASSES, optimize, verify
from tests.raising import circuits
from tests.raising.circuits import CLIFFORD_T, amid_others, spelled

KINDS = {
    "cuccaro": (lambda: circuits.cuccaro(16), "add"),
    "cuccaro, carry out": (lambda: circuits.cuccaro(16, "half"), "add"),
    "vedral": (lambda: circuits.vedral(16), "add"),
    "gidney": (lambda: circuits.gidney(16), "add"),
    "remaud": (lambda: (synthesis.adder_ripple_r25(24), []), "add"),
    "vandaele": (lambda: (synthesis.adder_modular_v17(10), []), "add"),
    "controlled": (lambda: circuits.controlled(circuits.cuccaro(12)), "add"),
    "increment": (lambda: circuits.increment(16), "add"),
    "comparator": (lambda: circuits.comparator(24), "compare"),
    "cx ladder": (lambda: circuits.cx_ladder(32), "ladder"),
    "toffoli ladder": (lambda: circuits.toffoli_ladder(24), "ladder"),
    "clean chain": (lambda: circuits.clean_chain(16), "flag"),
    "borrowed chain": (lambda: circuits.borrowed_chain(12), "flag"),
    "relative phases": (lambda: (synthesis.synth_mcx_n_dirty_i15(12), []), "flag"),
    "conditionally clean": (lambda: (synthesis.synth_mcx_1_clean_kg24(12), [13]), "flag"),
    "conditionally borrowed": (lambda: (synthesis.synth_mcx_2_dirty_kg24(12), []), "flag"),
}


def raised(circuit, clean=()):
    """The program, what the pass makes of it, and the label and the qubits of each block in that."""
    program = qfmc.load(circuit, clean=clean)
    result = PASSES["raise_blocks"]().run(program)
    blocks = [block for block in result.body if block.is_planned]
    return program, result, [(block.describe()[0], sum(map(len, block.operands))) for block in blocks]


def depth(circuit, clean=(), **options):
    compiled = qfmc.compile(qfmc.load(circuit, clean=clean), **options)
    assert compiled.verify().proved
    return compiled.cost.depth


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("where", ["alone", "inverted", "amid others"])
def test_each_kind_is_found_whole(name, where):
    make, label = KINDS[name]
    circuit, clean = make()
    least = 0.4 * circuit.num_qubits if label == "flag" else 0.8 * (circuit.num_qubits - len(clean))
    if where == "amid others":
        # A Hadamard beside a Toffoli in Clifford+T would cancel one of its own, and so hide it.
        names = ("x", "cx", "ccx", "t") if "h" in circuit.count_ops() else ("x", "cx", "ccx", "t", "h")
        circuit, clean = amid_others((circuit, clean), names=names)
    program, result, blocks = raised(circuit.inverse() if where == "inverted" else circuit, clean)
    labels = {label, "subtract", "subtract 1", "add 1"} if label == "add" else {label}
    assert any(found in labels and size >= least for found, size in blocks), blocks
    assert parse(str(result)) == result
    if where == "alone":
        assert verify(program, result, exact_phase=True).proved


@pytest.mark.parametrize(
    ("basis", "level"), [(CLIFFORD_T, 0), (["cx", "u"], 1), (["cx", "rz", "sx", "x"], 1)]
)
@pytest.mark.parametrize("name", ["cuccaro", "vedral", "comparator"])
def test_toffolis_are_found_in_other_gates(name, basis, level):
    circuit, clean = KINDS[name][0]()
    program, result, blocks = raised(spelled(circuit, basis, level), clean)
    assert [label for label, _ in blocks] == [KINDS[name][1]]
    assert all(getattr(block, "op", Op.X) in (Op.X, Op.CX, Op.CLEAN) for block in result.body)
    assert verify(program, result, exact_phase=True).proved


def test_three_controls_with_a_relative_phase_are_seen_through():
    circuit = synthesis.synth_mcx_n_clean_m15(30)
    program, result, blocks = raised(circuit, range(31, circuit.num_qubits))
    assert blocks == [("flag", 31)] and verify(program, result, exact_phase=True).proved


def test_a_relative_phase_that_nothing_undoes_stays():
    circuit = QuantumCircuit(3)
    circuit.rccx(0, 1, 2)
    program, result, _ = raised(circuit)
    assert result == program


def test_an_adder_is_named_with_its_operands_in_their_order():
    circuit = QuantumCircuit(13)
    circuit.compose(circuits.cuccaro(6, "fixed")[0], [12, 3, 7, 0, 9, 5, 1, 11, 2, 10, 4, 8, 6], inplace=True)
    _, result, _ = raised(circuit.inverse(), [6])
    assert str(result).splitlines()[-1] == "add q[12, 3, 7, 0, 9, 5] -> q[1, 11, 2, 10, 4, 8] subtract=true"


def test_adders_are_found_on_both_sides_of_a_mirror():
    first, _ = circuits.cuccaro(12)
    both = first.compose(first, [0, *range(13, 25), *range(1, 13), 25])
    circuit = both.copy()
    circuit.cz(4, 20)
    _, _, blocks = raised(circuit.compose(both.inverse()))
    assert [label for label, size in blocks if size >= 24] == ["add"] * 4


def test_a_second_round_joins_many_control_gates_into_an_adder():
    bits, circuit = 6, QuantumCircuit(17)
    for low in reversed(range(bits)):
        for target in reversed(range(low, bits)):
            controls = [low, *range(bits + low, bits + target)]
            if len(controls) < 3:
                circuit.mcx(controls, bits + target)
                continue
            holders = [controls[0], *range(12, 10 + len(controls)), bits + target]
            wires = [qubit for pair in zip(holders, [*controls[1:], None], strict=True) for qubit in pair][
                :-1
            ]
            circuit.compose(circuits.clean_chain(len(controls))[0], wires, inplace=True)
    program, result, _ = raised(circuit, range(12, 17))
    assert [type(block) for block in result.body if block.is_planned] == [Add]
    assert optimize(program, objective="toffoli").cost.toffolis <= 2 * bits - 2


@pytest.mark.parametrize(
    ("make", "budget", "most"),
    [
        (lambda: (circuits.cuccaro(64, "fixed")[0], []), 258, 36),
        (lambda: circuits.vedral(32), 190, 32),
        (lambda: circuits.comparator(32), 128, 19),
        (lambda: (synthesis.synth_mcx_n_dirty_i15(32), []), 126, 9),
        (lambda: circuits.cx_ladder(64), None, 11),
        (lambda: circuits.borrowed_chain(10), 38, 7),
        (lambda: circuits.increment(32), 96, 25),
    ],
)
def test_spare_qubits_give_logarithmic_depth(make, budget, most):
    assert depth(*make(), max_qubits=budget) <= most


def test_a_circuits_own_clean_qubits_serve_its_blocks():
    compiled = qfmc.compile(qfmc.load(circuits.clean_chain(16)[0], clean=circuits.clean_chain(16)[1]))
    assert (compiled.cost.qubits, compiled.cost.depth) == (31, 7) and compiled.verify().proved
    assert [type(block) for block in compiled.outcome.raised] == [Flag]


def test_blocks_are_found_in_several_registers():
    builder = qfmc.Builder()
    builder.add_to(builder.input("total", 16), builder.input("addend", 16))
    ripple = optimize(builder.build(), lowering={"add": "ripple"})
    shallow = qfmc.compile(ripple, max_qubits=2 * ripple.width)
    assert shallow.cost.depth < ripple.cost.depth / 2 and verify(builder.build(), shallow).proved
