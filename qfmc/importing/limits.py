"""How large an imported circuit may be. Each limit is checked before the memory is spent."""

TEXT_BYTES = 32 << 20
"""Room for the most gates at the length of a usual line. Parsers hold many times their text."""
QUBITS = 1 << 16
"""The most qubits, and the most classical bits. An SDK makes an object for each."""
GATES = 500_000
"""With every definition spelled out. Each gate becomes a statement, of about a kilobyte."""
CONTROLS = 256
"""Of one gate. Checking that they differ takes their square."""
NESTING = 32
"""Of definitions within definitions, and of brackets: far below Python's limit on recursion."""
