"""Read a `braket.circuits.Circuit`."""

from typing import Any

from qfmc.importing.gate_list import GateList
from qfmc.importing.matrices import plain_steps, power, steps_of, unitary
from qfmc.importing.openqasm.library import Dialect, library
from qfmc.importing.refusals import NOT_UNITARY, UNBOUND, Unheld
from qfmc.importing.sdks.walking import add_steps, instruction
from qfmc.importing.steps import Steps


def from_braket(circuit: Any) -> GateList:
    """Qubits keep their numbers, and result types are left out."""
    from braket.circuits import Gate
    from braket.circuits.compiler_directive import CompilerDirective
    from braket.circuits.measure import Measure

    gates = GateList(max(map(int, circuit.qubits), default=-1) + 1)
    for position, step in enumerate(circuit.instructions):
        operator = step.operator
        qubits, controls = (list(map(int, each)) for each in (step.target, step.control))
        with instruction(operator.name, position):
            if isinstance(operator, Measure):
                gates.measure(qubits[0], -position)  # Braket prints the first first, as the most significant
            elif operator.name == "Reset":
                gates.reset(qubits[0])
            elif isinstance(operator, Gate):
                steps = _steps(operator)
                steps = steps if step.power == 1 else power(steps, len(qubits), step.power)
                states = zip(controls, step.control_state.as_tuple, strict=True)
                with gates.negated([qubit for qubit, value in states if not value]):
                    add_steps(gates, steps, qubits, controls)
            elif not isinstance(operator, CompilerDirective):
                raise Unheld(NOT_UNITARY)
    return gates


def _steps(gate: Any) -> Steps:
    """Braket has no definitions, so one of its own gates that is not plain is spelled as in its OpenQASM."""
    parameters = getattr(gate, "parameters", ())
    if any(hasattr(each, "expression") for each in parameters):
        raise Unheld(UNBOUND)
    try:
        matrix = unitary(gate.to_matrix())
    except NotImplementedError:
        raise Unheld("it has no matrix; write it in gates that have one") from None
    if (plain := plain_steps(matrix)) is not None:
        return plain
    known = library(Dialect.BRAKET).get(gate.name.lower())
    if known is not None and type(gate).__module__.startswith("braket."):
        return known.steps(*map(float, parameters))
    return steps_of(matrix)
