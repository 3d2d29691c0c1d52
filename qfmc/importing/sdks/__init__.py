"""Read the circuit objects of Qiskit, Cirq, PennyLane and Braket. Importing this loads no SDK.

Each reader peels off a gate's controls, and tries its matrix if it is small. If that is not a plain gate, it follows
the SDK's definition of the gate, and only without one does it take the matrix apart.
"""

from qfmc.importing.sdks.braket import from_braket
from qfmc.importing.sdks.cirq import from_cirq
from qfmc.importing.sdks.pennylane import from_pennylane
from qfmc.importing.sdks.qiskit import from_qiskit

__all__ = ["from_braket", "from_cirq", "from_pennylane", "from_qiskit"]
