"""The limits on input. Past one, reading stops with a `LimitError` that names it."""

from typing import Final

from qfmc.errors import LimitError

MAX_FILE_BYTES: Final = 2**30
"""The size of a file or of standard input. A compressed file counts as what it expands to."""

MAX_DOCUMENT_BYTES: Final = 2**28
"""The size of a JSON document, which is parsed whole into many times its size."""

MAX_LINE_BYTES: Final = 2**24
"""The length of one line of FIMI or delimited text."""

MAX_NAME_CHARACTERS: Final = 10_000
"""The length of one item's name."""

MAX_ITEMS: Final = 10_000_000
"""The number of different items, or of different cell values in a table."""

MAX_CELLS: Final = 250_000_000
"""The number of cells in a table, or of items over all transactions. It bounds the transactions too."""


def check_size(size: int) -> None:
    """Refuse content past the size limit."""
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"the data, once unpacked, is larger than {MAX_FILE_BYTES:,} bytes, the limit; use a part of it"
        )


def check_cells(count: int) -> None:
    """Refuse input with more cells than the limit."""
    if count > MAX_CELLS:
        raise LimitError(f"the data has more than {MAX_CELLS:,} cells, the limit; use a part of it")


def check_items(count: int) -> None:
    """Refuse input with more different values than the limit."""
    if count > MAX_ITEMS:
        raise LimitError(
            f"the data has more than {MAX_ITEMS:,} different values, the limit; "
            "leave out ids, times and amounts"
        )
