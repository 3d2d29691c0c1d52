"""The paper's hardware experiment, and compiling for a device."""

import pytest
from braket.devices import LocalSimulator
from qiskit import transpile

import qfmc
from qfmc.ir import Op
from qfmc.sim import distribution
from tests.strategies import baskets, brute_force, random_rows


@pytest.mark.parametrize(
    ("rows", "threshold", "their_qubits", "their_cx"),
    [("AB AB AB A AC AC", 1, 8, 201), ("AB AB AC AC BC BC", 2, 8, 178), ("AB AB AC AC A A B C", 2, 9, 424)],
)
def test_a_check_takes_half_the_authors_cx_with_one_logic_for_all_candidates(
    rows, threshold, their_qubits, their_cx
):
    known, logics = brute_force(baskets(rows), threshold), []
    for candidate in "AB", "AC", "BC":
        check = qfmc.compile(baskets(rows), threshold, circuit="check", candidate=list(candidate))
        transpiled = transpile(check.emit("qiskit"), basis_gates=["cx", "u"], optimization_level=3)
        assert check.cost.qubits <= their_qubits
        assert transpiled.count_ops()["cx"] <= their_cx / 2
        assert distribution(check.circuit) == pytest.approx({int(frozenset(candidate) in known): 1})
        preparation = check.circuit.body[0]
        assert set(preparation.ops) <= {Op.X}
        logics.append(list(check.circuit.gates())[len(preparation) :])
    assert logics[0] == logics[1] == logics[2]


@pytest.mark.parametrize("device", ["ionq-forte", "iqm-garnet"])
def test_counts_decode_through_the_devices_layout(device):
    for candidate, frequent in ("A,B", True), ("B,C", False):
        check = qfmc.compile(
            baskets("AB AB AC AC"), 2, circuit="check", candidate=candidate, device=device, verbatim=True
        )
        assert check.decode(LocalSimulator().run(check.emit("braket"), shots=20).result()) == {frequent: 20}
        assert check.assess(100).fits
        assert check.report(100)["device"]["price_usd"] > 0


def test_the_device_sets_the_budget():
    assert qfmc.compile("example:paper", device="iqm-garnet").cost.qubits <= 20
    with pytest.raises(qfmc.BudgetError, match="has 20 qubits and the narrowest circuit needs"):
        qfmc.compile(random_rows(0, 300, 20, 0.5), "10%", device="iqm-garnet")


def test_estimates_keep_counted_estimated_and_measured_apart():
    one = qfmc.estimate(qfmc.compile("example:paper"))
    run = qfmc.mine("example:tic-tac-toe", "20%", circuit_costs=True)
    whole = qfmc.estimate(run)
    assert one.t_count == 4 * one.cost.toffolis
    assert one.gate_duration.seconds == pytest.approx(25e-9 * one.cost.depth)
    assert whole.cost.toffolis > sum(level.calls.total * level.cost.toffolis for level in run.levels) > 0
    assert whole.fault_tolerant.physical_qubits > whole.cost.qubits
    assert {"counted", "estimated", "measured"} <= whole.as_dict().keys()
    with pytest.raises(qfmc.InputError, match="circuit_costs=True"):
        qfmc.estimate(qfmc.mine("example:paper", engine="blocks"))
