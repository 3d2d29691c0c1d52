"""qfmc inside Qiskit's own transpiler."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager

import qfmc
from qfmc.backends import qiskit_pass
from tests.importing.unitaries import assert_same


def improved(circuit, **options):
    return PassManager([qiskit_pass(**options)]).run(circuit)


def a_search(width):
    circuit = QuantumCircuit(width, global_phase=0.2)
    circuit.ry(0.3, range(width))
    circuit.mcx(list(range(width - 1)), width - 1)
    circuit.cp(0.7, 0, 1)
    circuit.mcrx(0.4, list(range(1, width)), 0)
    circuit.ry(-0.3, range(width))
    return circuit


@pytest.mark.parametrize(
    "options", [{"max_qubits": 8}, {"max_qubits": 7, "gate_set": "cx", "objective": "cx"}]
)
def test_it_keeps_the_matrix_and_adds_clean_ancillas(options):
    circuit = a_search(6)
    result = improved(circuit, **options)
    assert circuit.num_qubits < result.num_qubits <= options["max_qubits"]
    assert result.num_ancillas == result.num_qubits - 6 and result.qregs[0] == circuit.qregs[0]
    assert_same(Operator(result).data[:64, :64], Operator(circuit).data, exactly=True)
    assert result.count_ops()["ry"] >= 12 and result.count_ops()["cp"] == 1


def test_spare_qubits_buy_depth():
    circuit = QuantumCircuit(17)
    circuit.mcx(list(range(16)), 16)
    few, many = (improved(circuit, max_qubits=budget) for budget in (18, 40))
    assert many.depth() == 7 < few.depth()
    depths = [
        transpile(each, basis_gates=["u", "cx"], qubits_initially_zero=False).depth()
        for each in (many, circuit)
    ]
    assert 4 * depths[0] < depths[1]


def test_what_it_cannot_improve_stays_as_it_is():
    circuit = QuantumCircuit(4, 1)
    circuit.rx(Parameter("a"), 0)
    circuit.cz(0, 1)
    circuit.swap(2, 3)
    circuit.barrier()
    circuit.mcx([0, 1, 2], 3)  # with no qubit to borrow
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.reset(0)
    assert improved(circuit, max_qubits=4) == circuit


def test_no_gate_cancels_across_what_is_left_in_place():
    for between in "barrier", "reset", "measure":
        circuit = QuantumCircuit(3, 1)
        circuit.ccx(0, 1, 2)
        getattr(circuit, between)(*[2, 0][: 2 if between == "measure" else 1])
        circuit.ccx(0, 1, 2)
        circuit.cx([0, 0], [1, 1])
        assert improved(circuit, max_qubits=3).count_ops() == {"ccx": 2, between: 1}


def test_it_runs_before_the_layout_of_a_preset_pass_manager():
    circuit = a_search(5)
    circuit.measure_all()
    manager = generate_preset_pass_manager(1, basis_gates=["u", "cx"], coupling_map=CouplingMap.from_line(8))
    manager.pre_init = PassManager([qiskit_pass(max_qubits=7)])
    result = manager.run(circuit)
    read = [
        result.find_bit(step.qubits[0]).index
        for step in sorted(
            result.get_instructions("measure"), key=lambda step: result.find_bit(step.clbits[0]).index
        )
    ]
    assert result.layout.final_index_layout()[:5] == read
    chances = Statevector(result.remove_final_measurements(inplace=False)).probabilities(read)
    assert chances == pytest.approx(Statevector(a_search(5)).probabilities())
    manager.pre_init, manager.post_routing = None, PassManager([qiskit_pass(max_qubits=8)])
    with pytest.raises(qfmc.InputError, match="before the layout"):
        manager.run(circuit)


def test_a_budget_below_the_circuit_is_refused():
    with pytest.raises(qfmc.BudgetError, match="has 5 qubits"):
        improved(a_search(5), max_qubits=4)
