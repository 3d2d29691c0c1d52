"""Limits and fees that vendors state in their guides and that no capability document holds.

docs/devices.md names the page behind each.
"""

__all__ = [
    "ANKAA_3_MAX_GATES",
    "BRAKET_MAX_PROGRAM_BYTES",
    "BRAKET_TASK_PRICE",
    "IBM_MAX_SHOTS",
    "IBM_MAX_TWO_QUBIT_GATES",
    "IONQ_MAX_GATES",
]

BRAKET_MAX_PROGRAM_BYTES = 5_000_000
"""The size of one task's OpenQASM text."""
BRAKET_TASK_PRICE = 0.30
"""US dollars for each task on a QPU, before its shots."""
IONQ_MAX_GATES = 2_000
"""On demand. A reservation allows 5,000."""
ANKAA_3_MAX_GATES = 20_000
"""In one circuit on Rigetti's Ankaa-3."""
IBM_MAX_SHOTS = 10_000_000
"""In one job."""
IBM_MAX_TWO_QUBIT_GATES = 5_000_000
"""In one circuit."""
