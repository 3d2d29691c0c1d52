"""How large a program may be. Each limit is checked before the memory is spent."""

from qfmc.errors import LimitError

REGISTER_WIDTH = 1 << 24
"""Above any table that fits in memory as gates."""
NUMBER_WIDTH = 62
"""The widest register that is read as a number: an address, a count or a compared value."""
CONSTANT_BITS = 1 << 13
"""The widest constant to add: its decimal digits are still few enough for Python to print and read."""
NESTING = 32
"""Far below Python's limit on recursion, and each level can double the gates."""
APPLIED_BLOCKS = 10**8
"""Blocks once every repeat and every implied inverse is spelled out."""
TABLE_CELLS = 1 << 33
"""A gigabyte, packed."""
CANDIDATES = 1 << 27
"""An array with a number for each takes a gigabyte."""
STORED_GATES = 10**8
"""At 17 bytes a gate, and a few copies while a pass runs."""
APPLIED_GATES = 2 * 10**9
"""With repeats spelled out: some 40 GB of OpenQASM."""
LIFTED_GATES = 2 * 10**6
"""Gates written as IR text, which takes a statement for each."""


def require_within(what: str, amount: int, limit: int, fix: str) -> None:
    """Raise `LimitError` if `amount` is past `limit`, naming `what` it counts and the `fix`."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else "over 10^18"
        raise LimitError(f"{what} is {shown}, and the limit is {limit:,}; {fix}")
