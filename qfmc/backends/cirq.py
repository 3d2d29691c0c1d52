"""Cirq: a `cirq.Circuit` on line qubits, a module that builds it, or Cirq's JSON."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from qfmc.backends.backend import Backend
from qfmc.backends.script import Rows, rows, script, table
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["BACKEND"]


def build_circuit(gates: Rows, width: int, measured: list[int]) -> Any:
    """A circuit that measures under the key `result`, most significant qubit first."""
    from math import pi

    import cirq

    def u(theta: float, phi: float, lam: float) -> Any:
        before, after = (cirq.unitary(cirq.Z ** (angle / pi)) for angle in (lam, phi))
        return cirq.MatrixGate(after @ cirq.unitary(cirq.ry(theta)) @ before)

    def gphase(angle: float) -> Any:
        return cirq.GlobalPhaseGate(1j ** (2 * angle / pi))

    angled: dict[str, Any] = {"p": lambda angle: cirq.Z ** (angle / pi), "rx": cirq.rx, "ry": cirq.ry}
    angled |= {"u": u, "gphase": gphase}
    fixed = {"x": cirq.X, "cx": cirq.CX, "ccx": cirq.CCX, "z": cirq.Z, "h": cirq.H}
    fixed |= {"s": cirq.S, "sdg": cirq.S**-1, "t": cirq.T, "tdg": cirq.T**-1}
    line = cirq.LineQubit.range(width)
    operations, idle, keys = [], set(range(width)), {}
    for position, (name, qubits, angles) in enumerate(gates):
        idle.difference_update(qubits)
        operands = [line[qubit] for qubit in qubits]
        if name in ("unand", "erase", "mend"):  # an unand is the other two in one
            *controls, target = operands
            fixes = [cirq.CZ(*controls)] if controls else []
            if name != "mend":
                keys[target] = f"unand{position}"  # Result.histogram fails if any key is used twice
                operations += [cirq.H(target), cirq.measure(target, key=keys[target])]
                fixes.append(cirq.X(target))
            operations += [fix.with_classical_controls(keys[target]) for fix in fixes]
        else:
            operations.append((angled[name](*angles) if angles else fixed[name]).on(*operands))
    # A circuit has only the qubits that some operation touches.
    circuit = cirq.Circuit(cirq.I.on_each(line[qubit] for qubit in sorted(idle)), operations)
    if measured:
        circuit.append(cirq.Moment(cirq.measure([line[qubit] for qubit in reversed(measured)], key="result")))
    return circuit


def sample(circuit: Any, shots: int) -> dict[str, int]:
    """Counts from Cirq's simulator: of the measured qubits, or of all qubits if the circuit measures none."""
    import cirq

    if "result" not in circuit.all_measurement_key_names():
        circuit = circuit + cirq.Moment(cirq.measure(sorted(circuit.all_qubits())[::-1], key="result"))
    result = cirq.Simulator().run(circuit, repetitions=shots)
    return dict(result.histogram(key="result", fold_func=lambda bits: "".join(map(str, bits))))


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """A Python module that builds the circuit with Cirq alone, in pieces."""
    arguments = {"width": circuit.width, "measured": list(circuit.measured)}
    return script(table(circuit), comments, "Cirq", build_circuit, arguments, sample)


def build(circuit: Circuit) -> Any:
    """The circuit as a `cirq.Circuit`."""
    require("cirq", "cirq")
    return build_circuit(rows(circuit), circuit.width, list(circuit.measured))


def save_json(built: Any, stream: BinaryIO) -> None:
    """Write a `cirq.Circuit` as the JSON that `cirq.read_json` reads."""
    stream.write(require("cirq", "cirq").to_json(built, indent=None).encode())


BACKEND = Backend(source, build, suffix=".py", formats={".json": save_json}, feed_forward=True, erasures=True)
"""The target `cirq`."""
