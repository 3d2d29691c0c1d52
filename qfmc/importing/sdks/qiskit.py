"""Read a Qiskit `QuantumCircuit`."""

from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from typing import Any

from qfmc.importing import named_gates
from qfmc.importing.entries import Entry
from qfmc.importing.gate_list import GateList
from qfmc.importing.matrices import SMALL
from qfmc.importing.refusals import NOT_UNITARY, UNBOUND, Unheld
from qfmc.importing.sdks.walking import add_if_plain, descend, instruction

_FLIPS = ("x", "cx", "ccx")
"""Nearly all the gates of a reversible circuit, which are read without a matrix."""
_BASIS = [*_FLIPS, "h", "p", "cp", "u"]
"""What Qiskit is asked to spell out an operation in that has no definition, such as a lazy power or a Clifford."""
_AS_IN_OPENQASM = {"if_else": "if", "for_loop": "for", "while_loop": "while"}


def from_qiskit(circuit: Any, follows_layout: bool = False) -> GateList:
    """The gates of `circuit`, whose qubits keep their numbers.

    With `follows_layout`, a transpiled circuit is read as the circuit that it was made from: each qubit has the number
    that it had there, and swaps at the end undo what routing has moved.
    """
    order, ends = list(range(circuit.num_qubits)), list(range(circuit.num_qubits))
    if follows_layout and circuit.layout is not None:
        order, ends = circuit.layout.initial_index_layout(), circuit.layout.final_index_layout(False)
    numbers = {circuit.qubits[place]: number for number, place in enumerate(order)}
    reader = QiskitReader(GateList(circuit.num_qubits))
    # With a layout, qubit i ends where the one that is numbered holders[i] began.
    holders = [numbers[circuit.qubits[place]] for place in ends]
    for position, step in enumerate(circuit.data):
        qubits = [numbers[qubit] for qubit in step.qubits]
        with instruction(_AS_IN_OPENQASM.get(step.name, step.name), position):
            if isinstance(step.operation, reader.qiskit.Measure):
                reader.gates.measure(qubits[0], circuit.find_bit(step.clbits[0]).index)
            else:
                reader.add(step.operation, qubits)
    with instruction("global_phase", len(circuit.data)):
        reader.add_phase(circuit, [])
    reader.gates.gather(holders)
    return reader.gates


class QiskitReader:
    """Adds Qiskit's operations to `gates`."""

    def __init__(self, gates: GateList) -> None:
        import qiskit.circuit.library

        self.gates, self.qiskit = gates, qiskit.circuit

    def add(
        self, operation: Any, qubits: Sequence[int], controls: Sequence[int] = (), depth: int = 0
    ) -> None:
        """Add `operation` where all `controls` are 1. Its class tells what it is, since a user's may have any name."""
        gates, qiskit, library = self.gates, self.qiskit, self.qiskit.library
        descend(gates, depth)
        if (
            isinstance(operation, library.XGate | library.CXGate | library.CCXGate)
            and operation.name in _FLIPS
        ):
            return gates.x(qubits[-1], [*controls, *qubits[:-1]])
        if isinstance(operation, qiskit.Barrier | qiskit.Delay):
            return
        if isinstance(operation, qiskit.Reset) and not controls:
            return gates.reset(qubits[0])
        if operation.num_clbits or isinstance(operation, qiskit.ControlFlowOp):
            raise Unheld(NOT_UNITARY)
        if any(getattr(each, "parameters", None) for each in getattr(operation, "params", ())):
            raise Unheld(UNBOUND)
        if (peeled := self._peeled(operation, len(qubits))) is not None:
            base, count, state = peeled
            with gates.negated(
                [qubit for place, qubit in enumerate(qubits[:count]) if not state >> place & 1]
            ):
                return self.add(base, qubits[count:], [*controls, *qubits[:count]], depth + 1)
        if gates.add_named(self._as_blocks(operation, qubits, controls)):
            return
        is_small = len(qubits) <= SMALL and self._has_own_matrix(operation)
        if is_small and add_if_plain(gates, operation.to_matrix(), qubits[::-1], controls):
            return
        definition = getattr(operation, "definition", None)
        definition = self._synthesized(operation, len(qubits)) if definition is None else definition
        self.add_phase(definition, controls)
        places = dict(zip(definition.qubits, qubits, strict=True))
        for inner in definition.data:
            self.add(inner.operation, [places[qubit] for qubit in inner.qubits], controls, depth + 1)

    def add_phase(self, circuit: Any, controls: Sequence[int]) -> None:
        """Add the global phase of `circuit`, which under `controls` is a relative one."""
        if getattr(circuit.global_phase, "parameters", None):
            raise Unheld(UNBOUND)
        self.gates.phase(float(circuit.global_phase), controls)

    def _as_blocks(self, operation: Any, qubits: Sequence[int], controls: Sequence[int]) -> Entry | None:
        """A gate of Qiskit's arithmetic library; None for any other, a user's subclass of one too.

        A `FullAdderGate` is left out: `add` has no carry in, and its definition is raised to a block that has.
        """
        library, kind = self.qiskit.library, type(operation)
        if kind in (library.HalfAdderGate, library.ModularAdderGate):
            size = operation.num_state_qubits
            return named_gates.addition([qubits[:size]], qubits[size:], controls)
        if kind is library.MultiplierGate:
            size = operation.num_state_qubits
            return named_gates.multiplication(
                qubits[:size], qubits[size : 2 * size], qubits[2 * size :], controls
            )
        if kind is library.IntegerComparatorGate and len(qubits) > 1:
            return named_gates.comparison(
                qubits[:-1], ceil(operation.value), operation.geq, qubits[-1], controls
            )
        if kind is library.WeightedSumGate and operation.num_state_qubits:
            size, weights = operation.num_state_qubits, operation.params
            if len(weights) != size or any(weight < 0 or weight % 1 for weight in weights):
                raise Unheld("it needs a whole weight of 0 or more for each of its qubits")
            return named_gates.weighted_sum(qubits[:size], list(map(int, weights)), qubits[size:], controls)
        return None

    def _peeled(self, operation: Any, width: int) -> tuple[Any, int, int] | None:
        """The operation under the controls, their number, and their values as bits; None if there are no controls."""
        qiskit = self.qiskit
        if isinstance(operation, qiskit.AnnotatedOperation) and operation.modifiers:
            *inner, last = operation.modifiers
            if isinstance(last, qiskit.ControlModifier):
                base = qiskit.AnnotatedOperation(operation.base_op, inner) if inner else operation.base_op
                return base, last.num_ctrl_qubits, last.ctrl_state
        if isinstance(operation, qiskit.ControlledGate):
            # Some are more than their base: they have work qubits or, as a CU has, a phase as a fourth angle.
            base, count = operation.base_gate, operation.num_ctrl_qubits
            has_phase = isinstance(base, qiskit.library.UGate) and len(operation.params) > 3
            if count + base.num_qubits == width and not has_phase:
                return base, count, operation.ctrl_state
        return None

    def _has_own_matrix(self, operation: Any) -> bool:
        """Whether it is a gate that states its matrix, and does not work it out from a definition."""
        return isinstance(operation, self.qiskit.Gate) and hasattr(operation, "__array__")

    def _synthesized(self, operation: Any, width: int) -> Any:
        from qiskit import QiskitError, QuantumCircuit, transpile

        whole = QuantumCircuit(width)
        whole.append(operation, whole.qubits)
        # Qiskit goes by names, so it would take a user's gate that has no definition for its own of that name.
        if type(operation) not in (self.qiskit.Gate, self.qiskit.Instruction):
            with suppress(QiskitError):
                return transpile(whole, basis_gates=_BASIS, optimization_level=0, qubits_initially_zero=False)
        raise Unheld("it has no definition; give it one")
