"""Read a PennyLane tape, QNode or quantum function."""

from typing import Any

import numpy as np

from qfmc.errors import InputError
from qfmc.importing import named_gates
from qfmc.importing.entries import Entry
from qfmc.importing.gate_list import GateList
from qfmc.importing.matrices import SMALL, missing_phase, require_few_qubits, steps_of, unitary
from qfmc.importing.refusals import NOT_UNITARY, Unheld
from qfmc.importing.sdks.walking import add_if_plain, add_steps, descend, instruction, numbered


def from_pennylane(circuit: Any) -> GateList:
    """A tape, or a QNode or quantum function without arguments. Wires that are numbers keep them."""
    import pennylane as qml

    tape = circuit
    if not isinstance(circuit, qml.tape.QuantumScript):
        try:
            tape = qml.tape.make_qscript(circuit.func if isinstance(circuit, qml.QNode) else circuit)()
        except TypeError as error:
            raise InputError(
                f"cannot call the quantum function ({error}); give one without arguments, or its tape"
            ) from None
    declared = circuit.device.wires if isinstance(circuit, qml.QNode) else None
    wires = list(declared or tape.wires)
    if stray := [wire for wire in tape.wires if wire not in wires]:
        raise InputError(f"wire {stray[0]!r} is not on the QNode's device; add it there")
    numbers = numbered(wires, wires)
    gates = GateList(max(numbers.values(), default=-1) + 1)

    def add(operation: Any, controls: list[int], depth: int) -> None:
        descend(gates, depth)
        if isinstance(operation, qml.Barrier | qml.Identity | qml.Snapshot):
            return
        if isinstance(operation, qml.GlobalPhase):
            return gates.phase(-float(operation.data[0]), controls)
        if not all(wire in numbers for wire in operation.wires):
            raise Unheld("it uses work wires that the circuit does not have; run it in a QNode that has them")
        qubits = [numbers[wire] for wire in operation.wires]
        if isinstance(operation, qml.ops.op_math.Controlled):
            own = [numbers[wire] for wire in operation.control_wires]
            with gates.negated(
                [q for q, value in zip(own, operation.control_values, strict=True) if not value]
            ):
                return add(operation.base, [*controls, *own], depth + 1)
        if isinstance(operation, qml.ops.op_math.Conditional) or operation.batch_size is not None:
            raise Unheld(NOT_UNITARY)
        if gates.add_named(_as_blocks(operation, numbers, controls)):
            return
        matrix = operation.matrix() if len(qubits) <= SMALL and operation.has_matrix else None
        if matrix is not None and add_if_plain(gates, matrix, qubits, controls):
            return
        if not operation.has_decomposition:
            if not operation.has_matrix:
                raise Unheld(NOT_UNITARY)
            require_few_qubits(len(qubits))
            return add_steps(gates, steps_of(unitary(operation.matrix())), qubits, controls)
        parts = operation.decomposition()
        if matrix is not None:
            spelled = qml.matrix(qml.tape.QuantumScript(parts), wire_order=operation.wires)
            gates.phase(missing_phase(matrix, spelled), controls)
        for part in parts:
            add(part, controls, depth + 1)

    with qml.QueuingManager.stop_recording():
        for position, operation in enumerate([*tape.operations, *tape.measurements]):
            with instruction(getattr(operation, "name", None) or operation, position):
                if position < len(tape.operations):
                    add(operation, [], 0)
                elif operation.obs is not None:
                    raise Unheld("it measures an observable; use sample, counts or probs on wires")
                elif not isinstance(operation, qml.measurements.StateMP):
                    for wire in list(operation.wires or wires)[::-1]:  # the most significant comes first
                        gates.measure(numbers[wire])
    return gates


def _as_blocks(operation: Any, numbers: dict[Any, int], controls: list[int]) -> Entry | None:
    """One of PennyLane's templates for arithmetic modulo a power of two, or a lookup; None for any other operation.

    Its work wires are left alone, since the blocks get their own.
    """
    import pennylane as qml

    given, kind = operation.hyperparameters, type(operation)

    def qubits(name: str) -> list[int]:
        return [numbers[wire] for wire in given[f"{name}_wires"]][::-1]  # the most significant comes first

    if kind is qml.SemiAdder:
        return named_gates.addition([qubits("x")], qubits("y"), controls)
    if kind is qml.Adder and given["mod"] == 1 << len(qubits("x")):
        return named_gates.constant_addition(int(given["k"]), qubits("x"), controls)
    if kind is qml.OutAdder and given["mod"] == 1 << len(qubits("output")):
        return named_gates.addition([qubits("x"), qubits("y")], qubits("output"), controls)
    if kind is qml.OutMultiplier and given["mod"] == 1 << len(qubits("output")):
        return named_gates.multiplication(qubits("x"), qubits("y"), qubits("output"), controls)
    if kind is qml.IntegerComparator:
        (target,) = qubits("target")
        return named_gates.comparison(qubits("control"), given["value"], given["geq"], target, controls)
    if kind is qml.QROM and given["clean"] and qubits("control") and operation.data:
        return named_gates.lookup(
            qubits("control"), np.array(operation.data[0], np.uint8), qubits("target")[::-1], controls
        )
    return None
