import pytest
from hypothesis import given

from qfmc import backends
from qfmc.ir import Circuit, Gates, Loop, Mirror, Op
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
