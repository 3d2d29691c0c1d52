"""How large an imported circuit may be. Each limit is checked before the memory is spent."""

from qfmc.errors import LimitError
from qfmc.ir.limits import require_within

TEXT_BYTES = 32 << 20
"""Room for the most gates at the length of a usual line. Its words take many times as much memory."""
QUBITS = 1 << 16
"""The most qubits, and the most classical bits. An SDK makes an object for each."""
GATES = 500_000
"""With every definition, broadcast, power and loop spelled out. Each gate becomes a statement, of about a kilobyte."""
STEPS = 8 * GATES
"""Of work that need not come to any gate, such as following a definition that is empty. A gate takes one step
for each of its qubits."""
CONTROLS = 256
"""Of one gate. A flag with more is better written as a block of the IR."""
NESTING = 32
"""Of definitions within definitions, and of brackets: far below Python's limit on recursion."""
MATRIX_QUBITS = 5
"""Of a gate that only its matrix describes. Five take some 500 steps, and each qubit more four times as many."""


def require_text(size: int) -> None:
    """Refuse a text of more than `TEXT_BYTES`. A file that is being unpacked may be longer than `size` yet."""
    if size > TEXT_BYTES:
        raise LimitError(
            f"the length of the text is past the limit of {TEXT_BYTES:,} bytes; import a smaller circuit"
        )


def require_steps(count: int) -> None:
    """Refuse a circuit that has taken more than `STEPS` to read."""
    require_within("the number of steps to spell out the gates", count, STEPS, "import a part of the circuit")


def require_gates(count: int) -> None:
    """Refuse a circuit that has more than `GATES`, or will have."""
    require_within("the number of gates", count, GATES, "import a part of the circuit")


def require_qubits(count: int) -> None:
    """Refuse a circuit with more than `QUBITS` qubits, or classical bits."""
    require_within("the number of bits", count, QUBITS, "import a smaller circuit")
