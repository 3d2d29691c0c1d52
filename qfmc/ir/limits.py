"""How large a program may be. Each limit is checked before the memory is spent."""

from qfmc.errors import LimitError

REGISTER_WIDTH = 1 << 24
NUMBER_WIDTH = 62
"""The widest register that is read as a number: an address, a count or a compared value."""
NESTING = 32
APPLIED_BLOCKS = 10**8
"""Blocks once every repeat and every implied inverse is spelled out."""
TABLE_CELLS = 1 << 33
CANDIDATES = 1 << 27
STORED_GATES = 10**8
APPLIED_GATES = 2 * 10**9
LIFTED_GATES = 2 * 10**6
"""Gates written as IR text, which takes a statement for each."""


def require_within(what: str, amount: int, limit: int, fix: str) -> None:
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else "over 10^18"
        raise LimitError(f"{what} is {shown}, and the limit is {limit:,}; {fix}")
