"""Gate sets against state vectors and an outside equivalence checker."""

from dataclasses import replace

import numpy as np
import pytest
from mqt import qcec
from mqt.core.ir import QuantumComputation
from qiskit.quantum_info import Statevector, random_statevector
from qiskit_aer import AerSimulator

import qfmc
from qfmc import backends
from qfmc.ir import Builder, Op
from qfmc.passes import optimize
from qfmc.sim import marks
from tests.strategies import baskets

DATA = baskets("ABD ABC BC ABCD CD AB")


def oracle(**options):
    return qfmc.compile(DATA, 3, circuit="oracle", **options)


@pytest.mark.parametrize("gate_set", ["clifford+t", "cx"])
@pytest.mark.parametrize("budget", [11, 14])
def test_relative_phases_cancel_on_a_state_vector(gate_set, budget):
    compiled = oracle(gate_set=gate_set, max_qubits=budget)
    start = random_statevector(16, seed=1).data
    marked = marks(compiled.source_program)
    wanted = start[[state ^ 8 * marked[state & 7] for state in range(16)]]
    zeros = np.zeros((1 << compiled.cost.qubits) - 16)
    end = Statevector(np.append(start, zeros)).evolve(compiled.emit("qiskit"))
    assert np.allclose(end.data, np.append(wanted, zeros), atol=1e-9)
    allowed = {"x", "h", "s", "sdg", "t", "tdg", "z", "cx"} | ({"p"} if gate_set == "cx" else set())
    assert set(compiled.emit("qiskit").count_ops()) <= allowed
    assert compiled.report()["cost_model"] == gate_set


def test_a_toffoli_costs_four_t_inside_within_and_seven_outside():
    b = Builder()
    a, out = b.input("a", 3), b.output("out")
    with b.within():
        both = b.and_(a[0], a[1])
    with b.apply():
        b.ccx(both, a[2], out)
    cost = optimize(b.build(), gate_set="clifford+t").cost
    assert (cost.t_gates, cost.cx) == (4 + 7 + 4, 3 + 6 + 3)


def test_clifford_t_refuses_arbitrary_rotations():
    with pytest.raises(qfmc.InputError, match="use --gate-set cx"):
        qfmc.compile(DATA, circuit="count", item="A", gate_set="clifford+t")


def test_measured_uncomputation_halves_the_t_count():
    options = {"circuit": "oracle", "gate_set": "clifford+t", "objective": "toffoli"}
    unitary, measured = (
        qfmc.compile("example:tic-tac-toe", uncompute=how, **options) for how in ("unitary", "measure")
    )
    assert measured.cost.t_gates <= 0.51 * unitary.cost.t_gates
    assert "measured uncomputation" in measured.summary()


def test_measured_uncomputation_keeps_interference():
    compiled = qfmc.compile("example:shop", uncompute="measure", max_qubits=14)
    assert compiled.circuit.uses(Op.UNAND)
    result = AerSimulator(seed_simulator=1).run(compiled.emit("qiskit"), shots=24).result()
    frequent = {itemset.items for itemset in qfmc.mine("example:shop") if len(itemset.items) == 2}
    assert set(compiled.decode(result)) == frequent
    with pytest.raises(qfmc.InputError, match="braket cannot"):
        compiled.emit("braket")


def for_qcec(circuit, width):
    computation = QuantumComputation.from_qasm_str(backends.emit(replace(circuit, width=width), "qasm3"))
    computation.set_circuit_qubits_ancillary(circuit.first_work_qubit, width - 1)
    return computation


@pytest.mark.parametrize(
    "options", [{"max_qubits": 11}, {"max_qubits": 20}, {"gate_set": "clifford+t", "max_qubits": 12}]
)
def test_qcec_agrees(options):
    reference, ours = oracle(optimization=0, objective="qubits").circuit, oracle(**options).circuit
    other = qfmc.compile(DATA, 2, circuit="oracle", **options).circuit
    width = max(reference.width, ours.width, other.width)
    settings = {"run_zx_checker": False, "run_simulation_checker": False, "parallel": False}
    results = [qcec.verify(for_qcec(reference, width), for_qcec(c, width), **settings) for c in (ours, other)]
    assert [result.considered_equivalent() for result in results] == [True, False]
