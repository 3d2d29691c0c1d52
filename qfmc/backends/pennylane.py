"""PennyLane: a quantum function to call inside a QNode, or a module that defines it."""

from collections.abc import Iterable, Iterator
from typing import Any

from qfmc.backends.backend import Backend
from qfmc.backends.script import Rows, rows, script, table
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["BACKEND", "QuantumFunction", "sample"]


class QuantumFunction:
    """Call it inside a QNode to apply the gates, then return `qml.counts(wires=circuit.measured)`."""

    def __init__(self, gates: Rows, wires: Iterable[Any], measured: list[int]) -> None:
        self._gates, self._measured = list(gates), measured
        self.wires = list(wires)
        self.measured = [self.wires[qubit] for qubit in reversed(measured)]
        """The wires to measure, most significant first."""
        self.mcm_method = (
            "one-shot" if any(name in ("unand", "erase") for name, _, _ in self._gates) else None
        )
        """For the QNode: deferring mid-circuit measurements would cost a qubit each."""

    def on(self, wires: Iterable[Any]) -> "QuantumFunction":
        """The same function on other wires."""
        labels = list(wires)
        if len(labels) != len(self.wires):
            raise ValueError(f"the circuit needs {len(self.wires)} wires, not {len(labels)}")
        return QuantumFunction(self._gates, labels, self._measured)

    def __call__(self) -> None:
        import pennylane as qml

        fixed = {"x": qml.X, "cx": qml.CNOT, "ccx": qml.Toffoli, "z": qml.Z, "h": qml.Hadamard}
        fixed |= {"s": qml.S, "sdg": qml.adjoint(qml.S), "t": qml.T, "tdg": qml.adjoint(qml.T)}
        angled = {"p": qml.PhaseShift, "rx": qml.RX, "ry": qml.RY, "u": qml.U3}
        # A device without fixed wires numbers them as it meets them, and leaves out those it never meets.
        for wire in self.wires:
            qml.Identity(wire)
        outcomes = {}
        for name, qubits, angles in self._gates:
            operands = [self.wires[qubit] for qubit in qubits]
            if name in ("unand", "erase", "mend"):  # an unand is the other two in one
                *controls, target = operands
                if name != "mend":
                    qml.Hadamard(target)
                    outcomes[target] = qml.measure(target, reset=True)
                if controls:
                    qml.cond(outcomes[target], qml.CZ)(controls)
            elif name == "gphase":
                qml.GlobalPhase(-angles[0])  # which is exp(-i angle)
            elif angles:
                angled[name](*angles, operands)
            else:
                fixed[name](operands)

    def __repr__(self) -> str:
        return f"<quantum function: {len(self._gates):,} gates on {len(self.wires):,} wires>"


def sample(circuit: QuantumFunction, shots: int, device: Any = None) -> dict[str, int]:
    """Counts of the measured wires, or of all wires if there are none; from Lightning by default."""
    import pennylane as qml

    def counts() -> Any:
        circuit()
        return qml.counts(wires=circuit.measured or circuit.wires[::-1])

    device = qml.device("lightning.qubit", wires=circuit.wires) if device is None else device
    node = qml.set_shots(qml.QNode(counts, device, diff_method=None, mcm_method=circuit.mcm_method), shots)
    return {str(bits): int(count) for bits, count in node().items()}


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """A Python module that defines the quantum function with PennyLane alone, in pieces."""
    arguments = {"wires": range(circuit.width), "measured": list(circuit.measured)}
    return script(table(circuit), comments, "PennyLane", QuantumFunction, arguments, sample)


def build(circuit: Circuit) -> QuantumFunction:
    """The circuit as a function to call inside a QNode."""
    require("pennylane", "pennylane")
    return QuantumFunction(rows(circuit), range(circuit.width), list(circuit.measured))


BACKEND = Backend(source, build, suffix=".py", feed_forward=True, erasures=True)
"""The target `pennylane`."""
