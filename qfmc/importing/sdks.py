"""Read the circuit objects of Qiskit, Cirq, PennyLane and Braket.

Each reader peels off a gate's controls, tries its matrix if it is small, and else follows its definition.
"""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.gate_list import NOT_REVERSIBLE_LOGIC, GateList, Unheld
from qfmc.importing.matrices import MOST_QUBITS, add_matrix
from qfmc.ir.limits import require_within

_UNBOUND = "it has a parameter without a value; bind it first"
_PLAIN_QISKIT = ("x", "cx", "ccx")
"""Nearly all the gates of a reversible circuit, which are read without a matrix."""
_QISKIT_BASIS = [*_PLAIN_QISKIT, "h", "p", "cp"]
"""What Qiskit spells out its lazy controls, powers and inverses in, since they have no definition."""


def _nth(position: int) -> str:
    return f"instruction {position + 1}"


def from_qiskit(circuit: Any, place: Callable[[int], str] = _nth) -> GateList:
    """A `QuantumCircuit`. `place` says where the instruction at a position stands, for an error."""
    from qiskit import QuantumCircuit, transpile
    from qiskit.circuit import AnnotatedOperation, ControlledGate, Gate, library

    gates = GateList(circuit.num_qubits)
    plain = (library.XGate, library.CXGate, library.CCXGate)
    known = library.get_standard_gate_name_mapping().values()
    standard = (library.UnitaryGate, *(gate.base_class for gate in known if isinstance(gate, Gate)))

    def add(operation: Any, qubits: list[int], controls: list[int], depth: int) -> None:
        _descend(gates, depth)
        if operation.name in ("barrier", "delay"):
            return
        if isinstance(operation, Gate) and operation.is_parameterized():
            raise Unheld(_UNBOUND)
        if isinstance(operation, plain) and operation.name in _PLAIN_QISKIT:
            return gates.x(qubits[-1], [*controls, *qubits[:-1]])
        # Some controlled gates are more than their base: they have work qubits, or a phase of their own.
        if isinstance(operation, ControlledGate) and not isinstance(operation, library.CUGate):
            count, base = operation.num_ctrl_qubits, operation.base_gate
            if count + base.num_qubits == len(qubits):
                with gates.negated(
                    [q for i, q in enumerate(qubits[:count]) if not operation.ctrl_state >> i & 1]
                ):
                    return add(base, qubits[count:], [*controls, *qubits[:count]], depth + 1)
        if isinstance(operation, standard) and 0 < len(qubits) <= MOST_QUBITS:
            if add_matrix(gates, operation.to_matrix(), qubits[::-1], controls):
                return
            if len(qubits) == 1:
                raise Unheld(NOT_REVERSIBLE_LOGIC)
        if isinstance(operation, AnnotatedOperation):
            whole = QuantumCircuit(len(qubits))
            whole.append(operation, whole.qubits)
            definition = transpile(
                whole, basis_gates=_QISKIT_BASIS, optimization_level=0, qubits_initially_zero=False
            )
        else:
            definition = getattr(operation, "definition", None)
        if definition is None or definition.num_clbits:
            raise Unheld(NOT_REVERSIBLE_LOGIC)
        gates.phase(float(definition.global_phase), controls)
        for inner in definition.data:
            add(
                inner.operation,
                [qubits[definition.find_bit(q).index] for q in inner.qubits],
                controls,
                depth + 1,
            )

    numbers = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    for position, instruction in enumerate(circuit.data):
        qubits = [numbers[qubit] for qubit in instruction.qubits]
        try:
            if instruction.name == "measure":
                gates.measure(qubits[0], circuit.find_bit(instruction.clbits[0]).index)
            else:
                add(instruction.operation, qubits, [], 0)
        except Unheld as error:
            name = {"if_else": "if", "for_loop": "for", "while_loop": "while"}.get(instruction.name)
            raise error.at(name or instruction.name, place(position)) from None
    return gates


def from_cirq(circuit: Any) -> GateList:
    """A `cirq.Circuit`. A `LineQubit` keeps its number; other qubits are numbered in their sorted order."""
    import cirq

    qubits = sorted(circuit.all_qubits())
    if any(qubit.dimension != 2 for qubit in qubits):
        raise InputError("the circuit has qudits; qfmc holds only qubits")
    numbers = _numbered(qubits, [qubit.x if isinstance(qubit, cirq.LineQubit) else None for qubit in qubits])
    gates = GateList(max(numbers.values(), default=-1) + 1)

    def add(operation: Any, controls: list[int], depth: int) -> None:
        _descend(gates, depth)
        operation, wires = operation.untagged, [numbers[qubit] for qubit in operation.qubits]
        if cirq.is_parameterized(operation):
            raise Unheld(_UNBOUND)
        gate = operation.gate
        if isinstance(gate, cirq.ControlledGate) and len(values := list(gate.control_values.expand())) == 1:
            count = gate.num_controls()
            with gates.negated([wire for wire, value in zip(wires, values[0], strict=False) if not value]):
                return add(
                    gate.sub_gate.on(*operation.qubits[count:]), [*controls, *wires[:count]], depth + 1
                )
        if not cirq.has_unitary(operation):
            raise Unheld(NOT_REVERSIBLE_LOGIC)
        if not wires:
            return gates.phase(_angle_of(cirq.unitary(operation)), controls)
        if len(wires) <= MOST_QUBITS and add_matrix(gates, cirq.unitary(operation), wires, controls):
            return
        is_single = len(wires) == 1 and gate is not None
        parts = None if is_single else cirq.decompose_once(operation, None)
        if parts is None or not all(set(part.qubits) <= set(operation.qubits) for part in parts):
            raise Unheld(NOT_REVERSIBLE_LOGIC)
        for part in parts:
            add(part, controls, depth + 1)

    for position, operation in enumerate(circuit.all_operations()):
        try:
            if isinstance(operation.gate, cirq.MeasurementGate):
                if any(operation.gate.invert_mask) or operation.gate.confusion_map:
                    raise Unheld("it changes the bits that it reads; use X gates before a plain measurement")
                for qubit in reversed(operation.qubits):  # Cirq lists the most significant first
                    gates.measure(numbers[qubit])
            else:
                add(operation, [], 0)
        except Unheld as error:
            raise error.at(str(operation.gate or operation), _nth(position)) from None
    return gates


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
    numbers = _numbered(wires, wires)
    gates = GateList(max(numbers.values(), default=-1) + 1)

    def add(operation: Any, controls: list[int], depth: int) -> None:
        _descend(gates, depth)
        qubits = [numbers[wire] for wire in operation.wires]
        if isinstance(operation, qml.Barrier | qml.Identity | qml.Snapshot):
            return
        if isinstance(operation, qml.GlobalPhase):
            return gates.phase(-float(operation.data[0]), controls)
        if isinstance(operation, qml.ops.op_math.Controlled):
            own = [numbers[wire] for wire in operation.control_wires]
            with gates.negated(
                [q for q, value in zip(own, operation.control_values, strict=True) if not value]
            ):
                return add(operation.base, [*controls, *own], depth + 1)
        if isinstance(operation, qml.ops.op_math.Conditional) or operation.batch_size is not None:
            raise Unheld(NOT_REVERSIBLE_LOGIC)
        if len(qubits) <= MOST_QUBITS and operation.has_matrix:
            if add_matrix(gates, operation.matrix(), qubits, controls):
                return
            if len(qubits) == 1:
                raise Unheld(NOT_REVERSIBLE_LOGIC)
        if not operation.has_decomposition:
            raise Unheld(NOT_REVERSIBLE_LOGIC)
        for part in operation.decomposition():
            add(part, controls, depth + 1)

    with qml.QueuingManager.stop_recording():
        for position, operation in enumerate([*tape.operations, *tape.measurements]):
            try:
                if position < len(tape.operations):
                    add(operation, [], 0)
                elif operation.obs is not None:
                    raise Unheld("it measures an observable; use sample, counts or probs on wires")
                elif not isinstance(operation, qml.measurements.StateMP):
                    for wire in list(operation.wires or wires)[::-1]:  # the most significant comes first
                        gates.measure(numbers[wire])
            except Unheld as error:
                raise error.at(getattr(operation, "name", None) or repr(operation), _nth(position)) from None
    return gates


def from_braket(circuit: Any) -> GateList:
    """A `braket.circuits.Circuit`. Qubits keep their numbers, and result types are left out."""
    from braket.circuits import Gate
    from braket.circuits.compiler_directive import CompilerDirective
    from braket.circuits.measure import Measure

    gates = GateList(max(map(int, circuit.qubits), default=-1) + 1)
    for position, instruction in enumerate(circuit.instructions):
        operator = instruction.operator
        qubits, controls = (list(map(int, each)) for each in (instruction.target, instruction.control))
        try:
            if isinstance(operator, Measure):
                gates.measure(qubits[0])
            elif not isinstance(operator, CompilerDirective):
                if not isinstance(operator, Gate) or len(qubits) > MOST_QUBITS or instruction.power % 1:
                    raise Unheld(NOT_REVERSIBLE_LOGIC)
                if any(hasattr(each, "expression") for each in getattr(operator, "parameters", ())):
                    raise Unheld(_UNBOUND)
                matrix = np.linalg.matrix_power(operator.to_matrix(), int(instruction.power))
                states = zip(controls, instruction.control_state.as_tuple, strict=True)
                with gates.negated([qubit for qubit, value in states if not value]):
                    if not qubits:
                        gates.phase(_angle_of(matrix), controls)
                    elif not add_matrix(gates, matrix, qubits, controls):
                        raise Unheld(NOT_REVERSIBLE_LOGIC)
        except Unheld as error:
            raise error.at(operator.name, _nth(position)) from None
    return gates


def _angle_of(matrix: Any) -> float:
    return float(np.angle(matrix[0, 0]))


def _numbered(wires: Sequence[Any], own: Sequence[Any]) -> dict[Any, int]:
    """Each wire's `own` number if all have one, and else its position."""
    keeps = all(isinstance(number, Integral) and int(number) >= 0 for number in own)
    numbers: Iterable[int] = map(int, own) if keeps else range(len(wires))
    return dict(zip(wires, numbers, strict=True))


def _descend(gates: GateList, depth: int) -> None:
    gates.spend()
    require_within("the nesting of gate definitions", depth, limits.NESTING, "flatten the circuit")
