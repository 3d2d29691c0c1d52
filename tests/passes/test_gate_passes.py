import networkx
import pytest

import qfmc
from qfmc.ir import lift, parse
from qfmc.passes import Pipeline, critical_path, dependency_graph, live_qubits, verify


def run(passes, statements, width=4):
    program = parse(f"qfmc 1\ninput q[{width}]\n" + statements.replace("; ", "\n"))
    circuit = Pipeline.parse(f"lower{{thorough=false}},{passes}").run(program).circuit
    assert verify(program, circuit, exact_phase=True).require()
    return circuit


def gates(circuit):
    lines = str(lift(circuit)).splitlines()[2:]
    return "; ".join(
        line.strip() for line in lines if not line.strip().startswith(("work", "release", "clean"))
    )


@pytest.mark.parametrize(
    ("passes", "before", "after"),
    [
        (
            "cancel_inverses",
            "cx q[0] -> q[1]; cx q[0] -> q[2]; t -> q[0]; cx q[0] -> q[1]",
            "cx q[0] -> q[2]; t -> q[0]",
        ),
        ("cancel_inverses", "h -> q[0]; s -> q[0]; sdg -> q[0]; h -> q[0]", ""),
        ("cancel_inverses", "ccx q[0], q[1] -> q[2]; x -> q[2]; ccx q[1], q[0] -> q[2]", "x -> q[2]"),
        (
            "cancel_inverses",
            "cx q[0] -> q[1]; x -> q[0]; cx q[0] -> q[1]",
            "cx q[0] -> q[1]; x -> q[0]; cx q[0] -> q[1]",
        ),
        (
            "cancel_inverses",
            "p -> q[0] angle=0.5; p -> q[0] angle=0.5",
            "p -> q[0] angle=0.5; p -> q[0] angle=0.5",
        ),
        ("propagate_constants", "work w[1]; ccx w, q[0] -> q[1]; z -> w", ""),
        (
            "propagate_constants,cancel_inverses",
            "work w[1]; x -> w; ccx w, q[0] -> q[1]; x -> w",
            "cx q[0] -> q[1]",
        ),
        (
            "drop_dead_gates",
            "within {; cx q[0] -> q[1]; cx q[1] -> q[2]; } apply {; z -> q[1]; }",
            "within {; cx q[0] -> q[1]; } apply {; z -> q[1]; }",
        ),
    ],
)
def test_rewrites(passes, before, after):
    assert gates(run(passes, before)) == after


def test_a_loop_does_not_keep_what_only_its_first_repeat_knows():
    circuit = run("propagate_constants", "work w[1]; repeat 2 {; cx w -> q[0]; x -> w; }")
    assert circuit.cost.cx == 2


def test_scheduling_finds_the_edge_colouring():
    complete = "; ".join(f"cx q[{control}] -> q[4:8]" for control in range(4))
    assert run("cancel_inverses", complete, 8).cost.depth == 7
    assert run("schedule", complete, 8).cost.depth == 4


@pytest.mark.parametrize(
    "chain", ["cx q[0] -> q[1:17]", "; ".join(f"cx q[{i}] -> q[0]" for i in range(1, 17))]
)
def test_chains_become_trees(chain):
    assert run("rebalance_cx", chain, 17).cost.depth == 2 * 4 + 1


def test_qubits_are_reused_only_where_no_gate_waits():
    use = "work {0}[1]; cx q[{1}] -> {0}; z -> {0}; cx q[{1}] -> {0}; release {0}"
    in_turn = run("reuse_qubits", f"{use.format('a', 0)}; {use.format('b', 0)}")
    side_by_side = run("reuse_qubits", f"{use.format('a', 0)}; {use.format('b', 1)}")
    assert (in_turn.width, in_turn.cost.depth) == (5, 6)
    assert (side_by_side.width, side_by_side.cost.depth) == (6, 3)


def test_the_critical_path_and_the_graph_account_for_the_depth():
    circuit = qfmc.compile("example:paper", optimization=0, lowering={"compare": "prefix"}).circuit
    graph, path = dependency_graph(circuit), critical_path(circuit)
    assert len(graph) == circuit.cost.gates
    assert networkx.dag_longest_path_length(graph) + 1 == sum(path.values()) == circuit.cost.depth
    assert {"decode", "load", "and", "popcount", "flag", "reflect"} <= {name.split()[0] for name in path}
    live = live_qubits(circuit)
    assert len(live) == circuit.cost.depth
    assert 3 <= live.min() < live.max() <= circuit.width
