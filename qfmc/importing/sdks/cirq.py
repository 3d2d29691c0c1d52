"""Read a `cirq.Circuit`."""

from typing import Any

from qfmc.errors import InputError
from qfmc.importing.gate_list import GateList
from qfmc.importing.matrices import SMALL, missing_phase, require_few_qubits, steps_of, unitary
from qfmc.importing.refusals import NOT_UNITARY, UNBOUND, Unheld
from qfmc.importing.sdks.walking import add_if_plain, add_steps, descend, instruction, numbered


def from_cirq(circuit: Any) -> GateList:
    """A `LineQubit` keeps its number; other qubits are numbered in their sorted order."""
    import cirq

    qubits = sorted(circuit.all_qubits())
    if any(qubit.dimension != 2 for qubit in qubits):
        raise InputError("the circuit has qudits; qfmc holds only qubits")
    numbers = numbered(qubits, [qubit.x if isinstance(qubit, cirq.LineQubit) else None for qubit in qubits])
    gates = GateList(max(numbers.values(), default=-1) + 1)

    def add(operation: Any, controls: list[int], depth: int) -> None:
        descend(gates, depth)
        operation, wires = operation.untagged, [numbers[qubit] for qubit in operation.qubits]
        if cirq.is_parameterized(operation):
            raise Unheld(UNBOUND)
        gate = operation.gate
        if isinstance(gate, cirq.ResetChannel):
            return gates.reset(wires[0])
        if isinstance(gate, cirq.ControlledGate) and len(values := list(gate.control_values.expand())) == 1:
            count = gate.num_controls()
            with gates.negated([wire for wire, value in zip(wires, values[0], strict=False) if not value]):
                return add(
                    gate.sub_gate.on(*operation.qubits[count:]), [*controls, *wires[:count]], depth + 1
                )
        if not cirq.has_unitary(operation):
            raise Unheld(NOT_UNITARY)
        matrix = cirq.unitary(operation) if len(wires) <= SMALL else None
        if matrix is not None and add_if_plain(gates, matrix, wires, controls):
            return
        parts = cirq.decompose_once(operation, None)
        if parts is None or not all(set(part.qubits) <= set(operation.qubits) for part in parts):
            require_few_qubits(len(wires))
            return add_steps(gates, steps_of(unitary(cirq.unitary(operation))), wires, controls)
        if matrix is not None:
            spelled = cirq.Circuit(parts).unitary(operation.qubits, operation.qubits)
            gates.phase(missing_phase(matrix, spelled), controls)
        for part in parts:
            add(part, controls, depth + 1)

    for position, operation in enumerate(circuit.all_operations()):
        with instruction(operation.gate or operation, position):
            if isinstance(operation.gate, cirq.MeasurementGate):
                if any(operation.gate.invert_mask) or operation.gate.confusion_map:
                    raise Unheld("it changes the bits that it reads; use X gates before a plain measurement")
                for qubit in reversed(operation.qubits):  # Cirq lists the most significant first
                    gates.measure(numbers[qubit])
            else:
                add(operation, [], 0)
    return gates
