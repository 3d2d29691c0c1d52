"""qfmc as a pass of Qiskit's transpiler. Importing this imports Qiskit.

The pass cuts a circuit into *regions* of gates that qfmc can improve, and leaves all else as it is: rotations, gates
with unbound parameters, measurements, resets, barriers and control flow. Each region is compiled alone. Its work qubits
end clean, so all regions share one register of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qfmc.backends import qiskit as qiskit_target
from qfmc.compiler.driver import run
from qfmc.compiler.options import Options
from qfmc.errors import BudgetError, InputError
from qfmc.extras import require
from qfmc.importing.gate_list import GateList
from qfmc.importing.programs import as_program
from qfmc.importing.sdks.qiskit import QiskitReader
from qfmc.ir import Circuit, Op
from qfmc.search.objectives import score

_qiskit = require("qiskit", "qiskit")
_WIDEST_GATE = 3
"""The qubits of a Toffoli gate. A wider gate has no cost to compare with until something has taken it apart."""


class QfmcPass(_qiskit.transpiler.TransformationPass):  # type: ignore[name-defined,misc]
    """What `qfmc.backends.qiskit_pass` returns."""

    def __init__(
        self, max_qubits: int | None, objective: str | None, gate_set: str | None, effort: int | None
    ) -> None:
        super().__init__()
        self._options = Options(max_qubits=max_qubits, objective=objective, gate_set=gate_set, effort=effort)

    def run(self, dag: Any) -> Any:
        """The circuit with its regions improved, and with an `AncillaRegister` if they use more qubits."""
        budget = self._options.max_qubits
        if self.property_set["layout"] is not None:
            raise InputError(
                "qfmc's pass adds qubits and ignores couplers; run it before the layout is chosen"
            )
        if budget is not None and budget < dag.num_qubits():
            raise BudgetError(
                f"the circuit has {dag.num_qubits()} qubits, so max_qubits must be at least that",
                dag.num_qubits(),
            )
        parts = [
            (nodes, self._improved(nodes, dag) if is_region else None) for is_region, nodes in _stages(dag)
        ]
        result = dag.copy_empty_like()
        width = max((circuit.width for _, circuit in parts if circuit is not None), default=0)
        if width > dag.num_qubits():
            name = "work"
            while name in dag.qregs or name in dag.cregs:
                name += "_"
            result.add_qreg(_qiskit.AncillaRegister(width - dag.num_qubits(), name))
        for nodes, circuit in parts:
            if circuit is None:
                for node in nodes:
                    result.apply_operation_back(node.op, node.qargs, node.cargs)
            else:
                built = _qiskit.converters.circuit_to_dag(qiskit_target.build(circuit))
                result.compose(built, result.qubits[: circuit.width])
        return result

    def _improved(self, nodes: list[Any], dag: Any) -> Circuit | None:
        """A region's circuit, on all the qubits of `dag` and then its own; None if it is best left as it is."""
        reader, given = QiskitReader(GateList(dag.num_qubits())), _qiskit.QuantumCircuit(dag.qubits)
        for node in nodes:
            reader.add(node.op, [dag.find_bit(qubit).index for qubit in node.qargs])
            given.append(node.op, node.qargs)
        program = as_program(reader.gates)
        try:
            circuit = run(program, self._options).circuit
        except BudgetError:  # a gate on every qubit has none to borrow, and Qiskit can do it with rotations
            return None
        has_wide_gate = any(len(node.qargs) > _WIDEST_GATE for node in nodes)
        if has_wide_gate or self._options.chosen_gate_set != "toffoli":
            return circuit
        # Qiskit counts a CZ or a swap as one gate, and so may find its own gates shallower than qfmc finds them.
        before = run(program, Options(optimization=0)).cost
        before = replace(
            before, depth=min(before.depth, given.depth()), gates=min(before.gates, given.size())
        )
        objective = self._options.objective or "depth"
        return circuit if score(objective, circuit.cost) < score(objective, before) else None


def _stages(dag: Any) -> Iterator[tuple[bool, list[Any]]]:
    """The nodes in groups that may run one after another, each with whether it is a region.

    Regions and the groups between them take turns. A node joins the earliest group of its kind that it can.
    """
    reached: defaultdict[Any, int] = defaultdict(int)
    stages: defaultdict[int, list[Any]] = defaultdict(list)
    for node in dag.topological_op_nodes():
        stage = max((reached[before] for before in dag.op_predecessors(node)), default=0)
        if (stage % 2 == 1) != _is_for_qfmc(node.op):
            stage += 1
        reached[node] = stage
        stages[stage].append(node)
    return ((stage % 2 == 1, stages[stage]) for stage in sorted(stages))


def _is_for_qfmc(operation: Any) -> bool:
    """Whether it is a unitary gate that comes to Clifford+T and Toffoli gates, or has a gate with more controls."""
    if not operation.num_qubits or isinstance(operation, _qiskit.circuit.Barrier | _qiskit.circuit.Delay):
        return False
    reader = QiskitReader(GateList(operation.num_qubits))
    try:
        reader.add(operation, range(operation.num_qubits))
    except InputError:
        return False
    entries, _, _ = reader.gates.finished()
    if reader.gates.reset_first:
        return False
    has_many_controls = any(len(entry.qubits) > _WIDEST_GATE or entry.named for entry in entries)
    # An RY(pi/4) is in Clifford+T, but only as five gates.
    is_spelled_out = operation.num_qubits == 1 and len(entries) > 1
    return has_many_controls or not (is_spelled_out or any(entry.op in (Op.P, Op.U) for entry in entries))
